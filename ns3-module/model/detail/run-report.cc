// SPDX-License-Identifier: GPL-2.0-only

#include "run-report.h"

#include "warn.h"

#include "ns3/simulation-singleton.h"

#include <algorithm>

namespace ns3::fieldrouting
{
namespace
{

/// A few packets are held at any moment. These many, and one in so many sent, change a result.
constexpr uint64_t MANY_PACKETS = 10;
constexpr uint64_t ONE_IN = 20;

} // namespace

RunReport&
RunReport::Get()
{
    return *SimulationSingleton<RunReport>::Get();
}

RunReport::~RunReport()
{
    for (const auto& [type, heard] : hasHeard)
    {
        if (!heard)
        {
            WarnOnce("no neighbour was ever heard on any " + type +
                     ": it must carry broadcasts, or else leave it out with ExcludeInterface");
        }
    }
    uint64_t held = 0;
    for (const auto& [destination, count] : heldFor)
    {
        held += count;
    }
    if (held >= MANY_PACKETS && (held + unrouted) * ONE_IN >= sent)
    {
        const auto most = std::max_element(heldFor.begin(), heldFor.end(), [](auto& a, auto& b) {
            return a.second < b.second;
        });
        WarnOnce("the run ended with " + std::to_string(held) +
                 " packets still waiting for a route, " + std::to_string(most->second) +
                 " of them to " + most->first +
                 ": it is out of reach, a group that nobody has joined, or a host without FDMR, "
                 "which needs a static route or AnnounceNetwork");
    }
}

} // namespace ns3::fieldrouting
