// SPDX-License-Identifier: GPL-2.0-only

#include "compare-flags.h"

#include "field-routing-bridge/src/scenario.rs.h"

#include "ns3/field-flags.h"
#include "ns3/ns3-compat.h"
#include "ns3/rng-seed-manager.h"

#include <stdexcept>

namespace ns3::fieldrouting
{
namespace
{

// Campaign managers such as sem pass every default that --PrintHelp shows, so each default has to
// mean the same as leaving its flag out.
constexpr auto FROM_PRESET = "preset";
constexpr auto NO_FILE = "none";

bool
StoreSetting(CompareFlags* flags, std::string name, CommandLineText value)
{
    if (value != FROM_PRESET)
    {
        flags->names.push_back(name);
        flags->values.push_back(value);
    }
    return true;
}

bool
StorePath(std::string* stored, std::string flag, CommandLineText path)
{
    if (path.empty())
    {
        throw std::invalid_argument(flag +
                                    (flag == "follow" ? " needs a value" : " needs a file name"));
    }
    *stored = path == NO_FILE ? "" : path;
    return true;
}

bool
StoreJson(CompareFlags* flags, CommandLineText value)
{
    flags->json = value.empty() || value == "true" || value == "True" || value == "1";
    if (!flags->json && value != "false" && value != "False" && value != "0")
    {
        throw std::invalid_argument("json must be true or false, not \"" + value + "\"");
    }
    return true;
}

} // namespace

CompareFlags
ParseCompareFlags(int argc, char** argv)
{
    CompareFlags flags;
    CommandLine commandLine("field-routing-compare");
    commandLine.Usage(
        "Runs one routing protocol on one scenario. RngRun picks movement and traffic.");
    for (const auto& setting : bridge::list_settings())
    {
        const std::string name(setting.name);
        commandLine.AddValue(name,
                             std::string(setting.text),
                             MakeBoundCallback(&StoreSetting, &flags, name),
                             name == "scenario" ? std::string(bridge::default_scenario())
                                                : FROM_PRESET);
    }
    commandLine.AddValue("json",
                         "Print the result as one line of JSON",
                         MakeBoundCallback(&StoreJson, &flags),
                         "false");
    const auto addPath = [&](std::string flag, const char* help, std::string* path) {
        commandLine.AddValue(flag, help, MakeBoundCallback(&StorePath, path, flag), NO_FILE);
    };
    addPath("record",
            "File for the positions, field and packet paths of the first minute",
            &flags.record);
    addPath("follow",
            "A packet's id, or latest-and-lost: record then holds that story, as text",
            &flags.follow);
    addPath("details",
            "File for the results of each class, flow and node, as JSON",
            &flags.details);
    addPath("packets", "File for the fate of every packet, as CSV", &flags.packets);
    addPath("pcap", "Write each node's frames to this prefix and -NODE.pcap", &flags.pcap);
    ParseFlagsOrThrow(commandLine, argc, argv);
    if (!flags.follow.empty() && flags.record.empty())
    {
        throw std::invalid_argument("follow needs --record=FILE, for the story");
    }
    flags.seed = RngSeedManager::GetRun() ^ (uint64_t{RngSeedManager::GetSeed() - 1} << 32);
    return flags;
}

} // namespace ns3::fieldrouting
