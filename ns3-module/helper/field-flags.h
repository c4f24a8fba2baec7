// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_FLAGS_H
#define FIELD_FLAGS_H

#include "ns3/command-line.h"

namespace ns3::fieldrouting
{

/// As CommandLine::Parse, which answers a bad flag with its whole help text and ignores a stray
/// word. This names the mistake in one line, and exits.
void ParseFlags(CommandLine& commandLine, int argc, char** argv);

/// As ParseFlags, but throws that line as a std::invalid_argument.
void ParseFlagsOrThrow(CommandLine& commandLine, int argc, char** argv);

/// Exits with one line unless the flag's value is from `least` to `most`.
void RequireRange(const std::string& flag, double value, double least, double most);

} // namespace ns3::fieldrouting

#endif // FIELD_FLAGS_H
