// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_COMPARE_FLAGS_H
#define FIELD_ROUTING_COMPARE_FLAGS_H

#include <cstdint>
#include <string>
#include <vector>

namespace ns3::fieldrouting
{

/// The command line of field-routing-compare.
struct CompareFlags
{
    std::vector<std::string> names;  ///< the settings given, in order
    std::vector<std::string> values; ///< one for each name
    uint64_t seed{1};                ///< for movement and traffic; RngRun while RngSeed is 1
    bool json{false};
    std::string follow; ///< whose story `record` is to hold, or empty
    // Where to write what the flag of the same name asks for, or empty.
    std::string record;
    std::string details;
    std::string packets;
    std::string pcap;
};

/// Also applies ns-3's own flags. Throws std::invalid_argument for a flag that nobody takes.
CompareFlags ParseCompareFlags(int argc, char** argv);

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_COMPARE_FLAGS_H
