// SPDX-License-Identifier: GPL-2.0-only

#include "field-flags.h"

#include "ns3/config.h"
#include "ns3/field-core-attributes.h"
#include "ns3/string.h"

#include <charconv>
#include <cmath>
#include <set>
#include <sstream>
#include <stdexcept>

namespace ns3::fieldrouting
{
namespace
{

bool
IsNumber(const std::string& text)
{
    char* end = nullptr;
    return std::isfinite(std::strtod(text.c_str(), &end)) && !text.empty() && *end == '\0';
}

/// The default that a line of the help text ends with, in brackets.
std::string
DefaultIn(const std::string& line)
{
    const size_t open = line.rfind('[');
    return open == std::string::npos || line.back() != ']'
               ? ""
               : line.substr(open + 1, line.size() - open - 2);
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
                                    " to " + std::to_string(high) + ", not \"" + text + '"');
    }
}

// The help text is the only list of its flags that CommandLine gives out.
void
CheckArgument(const std::string& argument, const std::string& help)
{
    static const std::set<std::string> unlisted{"help", "version", "PrintGroup", "PrintAttributes"};
    if (argument.rfind('-', 0) != 0)
    {
        throw std::invalid_argument("unexpected \"" + argument + "\"; write flags as --name=value");
    }
    const std::string flag = argument.substr(argument.rfind("--", 0) == 0 ? 2 : 1);
    const size_t equals = flag.find('=');
    const std::string name = flag.substr(0, equals);
    const std::string value = equals == std::string::npos ? "" : flag.substr(equals + 1);
    if (const size_t listed = help.find("  --" + name + ':'); listed != std::string::npos)
    {
        const auto initial = DefaultIn(help.substr(listed, help.find('\n', listed) - listed));
        if (IsNumber(initial) && !IsNumber(value))
        {
            throw std::invalid_argument(name + " must be a number, not \"" + value + '"');
        }
    }
    else if (name == "RngRun")
    {
        CheckWhole(name, value, 0, UINT64_MAX);
    }
    else if (name == "RngSeed")
    {
        CheckWhole(name, value, 1, 4294944442);
    }
    else if (unlisted.count(name) == 0 && !Config::SetGlobalFailSafe(name, StringValue(value)) &&
             !Config::SetDefaultFailSafe(name, StringValue(value)))
    {
        throw std::invalid_argument("unknown flag or bad value: " + argument + " (see --help)");
    }
}

} // namespace

void
ParseFlagsOrThrow(CommandLine& commandLine, int argc, char** argv)
{
    std::ostringstream help;
    commandLine.PrintHelp(help);
    for (int i = 1; i < argc; ++i)
    {
        CheckArgument(argv[i], help.str());
    }
    commandLine.Parse(argc, argv);
}

void
ParseFlags(CommandLine& commandLine, int argc, char** argv)
{
    try
    {
        ParseFlagsOrThrow(commandLine, argc, argv);
    }
    catch (const std::invalid_argument& mistake)
    {
        Fail(mistake.what());
    }
}

void
RequireRange(const std::string& flag, double value, double least, double most)
{
    if (!(value >= least && value <= most))
    {
        std::ostringstream message;
        message << flag << " must be from " << least << " to " << most;
        Fail(message.str());
    }
}

} // namespace ns3::fieldrouting
