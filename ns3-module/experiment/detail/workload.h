// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_WORKLOAD_H
#define FIELD_ROUTING_WORKLOAD_H

#include "network.h"

#include <memory>
#include <set>

namespace ns3::fieldrouting
{

class PacketLedger;

/**
 * The applications of an experiment. The plan says when each packet or request is due; a workload
 * sends it, and tells the run when it counts as delivered.
 */
class Workload
{
  public:
    virtual ~Workload() = default;

    /// Gives a node its applications, before the run or as it recovers.
    virtual void Start(const Life& life) = 0;

    /// The node has stopped, and with it its applications.
    virtual void Stop(const Life&)
    {
    }

    /// The packet is due now, and has been counted as offered. Its source is running.
    virtual void Send(const Life& source, bridge::PlannedSend send) = 0;
};

/// Where the members listen.
constexpr uint16_t PORT = 9;

/// Each node to which a flow may send, with that flow's class of traffic.
using Receivers = std::set<std::pair<uint32_t, uint32_t>>;
Receivers GetReceivers(const bridge::Run& run);

/// Sends each packet as a UDP datagram. The network and the ledger must outlive it.
std::unique_ptr<Workload> CreateUdpWorkload(Network& network, PacketLedger& ledger);

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_WORKLOAD_H
