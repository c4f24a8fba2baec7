// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_RUN_REPORT_H
#define FIELD_ROUTING_RUN_REPORT_H

#include <cstdint>
#include <map>
#include <string>

namespace ns3::fieldrouting
{

/// What can be said only of a whole run. Simulator::Destroy says it, after the nodes have gone.
struct RunReport
{
    static RunReport& Get();
    ~RunReport();

    uint64_t sent{0};
    uint64_t unrouted{0};                    ///< Dropped for want of a route.
    std::map<std::string, uint64_t> heldFor; ///< By destination, at the end.
    /// For each type of device that is no known link: whether any has heard a neighbour.
    std::map<std::string, bool> hasHeard;
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_RUN_REPORT_H
