// SPDX-License-Identifier: GPL-2.0-only

#include "field-flags.h"

#include "ns3/config.h"
#include "ns3/field-core-attributes.h"
#include "ns3/string.h"

#include <cmath>
#include <sstream>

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

// The help text is the only list of its flags that CommandLine gives out.
void
CheckArgument(const std::string& argument, const std::string& help)
{
    const size_t start = argument.find_first_not_of('-');
    if (start == 0 || start == std::string::npos)
    {
        Fail("unexpected \"" + argument + "\"; write flags as --name=value");
    }
    const size_t equals = std::min(argument.find('='), argument.size());
    const std::string name = argument.substr(start, equals - start);
    const std::string value = argument.substr(std::min(equals + 1, argument.size()));
    const size_t listed = help.find(" --" + name + ':');
    if (listed != std::string::npos)
    {
        const auto initial = DefaultIn(help.substr(listed, help.find('\n', listed) - listed));
        if (IsNumber(initial) && !IsNumber(value))
        {
            Fail(name + " must be a number, not \"" + value + '"');
        }
        return;
    }
    const bool isBuiltIn = name == "help" || name == "version" || name.rfind("Print", 0) == 0;
    if (name.rfind("Rng", 0) == 0 &&
        (value.empty() || value.find_first_not_of("0123456789") != std::string::npos))
    {
        Fail(name + " must be a whole number, not \"" + value + '"');
    }
    if (!isBuiltIn && !Config::SetGlobalFailSafe(name, StringValue(value)) &&
        !Config::SetDefaultFailSafe(name, StringValue(value)))
    {
        Fail("unknown flag or bad value: " + argument + " (see --help)");
    }
}

} // namespace

void
ParseFlags(CommandLine& commandLine, int argc, char** argv)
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
