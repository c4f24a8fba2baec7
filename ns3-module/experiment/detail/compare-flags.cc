// SPDX-License-Identifier: GPL-2.0-only

#include "compare-flags.h"

#include "field-routing-bridge/src/scenario.rs.h"

#include "ns3/command-line.h"
#include "ns3/config.h"
#include "ns3/ns3-compat.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/string.h"

#include <charconv>
#include <limits>
#include <set>
#include <stdexcept>

namespace ns3::fieldrouting
{
namespace
{

// Campaign managers such as sem pass every default that --PrintHelp shows, so each default has to
// mean the same as leaving its flag out.
constexpr auto FROM_PRESET = "preset";
constexpr auto NO_RECORDING = "none";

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
StoreRecord(CompareFlags* flags, CommandLineText path)
{
    if (path.empty())
    {
        throw std::invalid_argument("record needs a file name");
    }
    flags->record = path == NO_RECORDING ? "" : path;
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

/// ns-3 would wrap a negative number round, and abort on a seed outside its generator's range.
void
CheckWhole(const std::string& name, const std::string& text, uint64_t low, uint64_t high)
{
    uint64_t number = 0;
    const char* end = text.data() + text.size();
    const auto [stop, error] = std::from_chars(text.data(), end, number);
    if (error != std::errc() || stop != end || number < low || number > high)
    {
        throw std::invalid_argument(name + " must be a whole number from " + std::to_string(low) +
                                    " to " + std::to_string(high) + ", not \"" + text + "\"");
    }
}

/// CommandLine answers a bad flag with its whole help text, and ignores a stray word.
void
CheckArgument(const std::string& argument, const std::set<std::string>& knownFlags)
{
    if (argument.rfind('-', 0) != 0)
    {
        throw std::invalid_argument("unexpected \"" + argument + "\"; write flags as --name=value");
    }
    const std::string flag = argument.substr(argument.rfind("--", 0) == 0 ? 2 : 1);
    const size_t equals = flag.find('=');
    const std::string name = flag.substr(0, equals);
    const std::string value = equals == std::string::npos ? "" : flag.substr(equals + 1);
    if (name == "RngRun")
    {
        CheckWhole(name, value, 0, std::numeric_limits<uint64_t>::max());
    }
    else if (name == "RngSeed")
    {
        CheckWhole(name, value, 1, 4294944442);
    }
    else if (knownFlags.count(name) == 0 && !Config::SetGlobalFailSafe(name, StringValue(value)) &&
             !Config::SetDefaultFailSafe(name, StringValue(value)))
    {
        throw std::invalid_argument("unknown flag or bad value: " + argument + " (see --help)");
    }
}

} // namespace

CompareFlags
ParseCompareFlags(int argc, char** argv)
{
    CompareFlags flags;
    std::set<std::string> knownFlags{"json",
                                     "record",
                                     "help",
                                     "version",
                                     "PrintHelp",
                                     "PrintVersion",
                                     "PrintGlobals",
                                     "PrintGroup",
                                     "PrintGroups",
                                     "PrintTypeIds",
                                     "PrintAttributes"};
    CommandLine commandLine("field-routing-compare");
    commandLine.Usage(
        "Runs one routing protocol on one scenario. RngRun picks movement and traffic.");
    for (const auto& setting : bridge::list_settings())
    {
        const std::string name(setting.name);
        knownFlags.insert(name);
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
    commandLine.AddValue("record",
                         "File for the positions, field and packet paths of the first minute",
                         MakeBoundCallback(&StoreRecord, &flags),
                         NO_RECORDING);

    for (int i = 1; i < argc; ++i)
    {
        CheckArgument(argv[i], knownFlags);
    }
    commandLine.Parse(argc, argv);
    flags.seed = RngSeedManager::GetRun() ^ (uint64_t{RngSeedManager::GetSeed() - 1} << 32);
    return flags;
}

} // namespace ns3::fieldrouting
