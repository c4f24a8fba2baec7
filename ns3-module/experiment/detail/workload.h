// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_WORKLOAD_H
#define FIELD_ROUTING_WORKLOAD_H

#include "network.h"

#include <memory>
#include <set>

namespace ns3::fieldrouting
{

/**
 * The applications of an experiment. The plan says when each packet or request is due; a workload
 * sends it, and tells the run when it counts as delivered.
 */
class Workload
{
  public:
    virtual ~Workload() = default;

    /// The packet is due now, and has been counted as offered.
    virtual void Send(bridge::PlannedSend send) = 0;

    /// The run has ended: the last chance to report to it.
    virtual void Finish()
    {
    }
};

/// Where the members listen.
constexpr uint16_t PORT = 9;

/// The members of all groups.
std::set<uint32_t> GetReceivers(const bridge::Run& run);

/// Sends each packet as a UDP datagram. The network must outlive it.
std::unique_ptr<Workload> CreateUdpWorkload(Network& network);

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_WORKLOAD_H
