// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_NETWORK_H
#define FIELD_ROUTING_NETWORK_H

#include "field-routing-bridge/src/scenario.rs.h"

#include "ns3/ipv4-address.h"
#include "ns3/node.h"
#include "ns3/wifi-net-device.h"

#include <deque>
#include <vector>

namespace ns3::fieldrouting
{

/**
 * One of the plan's nodes, from its start or recovery until it stops.
 *
 * ns-3 can neither end a routing protocol nor make one forget. So a node that stops runs on where
 * no radio hears it and nothing counts it, and one that recovers is a new Node with its addresses.
 */
struct Life
{
    bool IsRunning() const
    {
        return stoppedBy == nullptr;
    }

    uint32_t number; ///< in Network::lives. That of a node's first life is its `index`.
    uint32_t index;  ///< of the node in the plan
    Ptr<Node> node;
    Ptr<WifiNetDevice> device;
    const char* stoppedBy{nullptr}; ///< NODE_FAILED or NODE_DEAD
};

/// The drop reasons of packets at a node that an event has stopped, or whose battery is empty.
inline constexpr char NODE_FAILED[] = "node_failed";
inline constexpr char NODE_DEAD[] = "node_dead";

/// The nodes of an experiment.
struct Network
{
    bridge::Run& run;
    std::deque<Life> lives;
    std::vector<Life*> nodes; ///< the latest life of each
    bool isAnycast{false};    ///< whether sources send to their group's address
};

/// The address of a node of the plan.
inline Ipv4Address
GetAddress(uint32_t index)
{
    return Ipv4Address((10U << 24) + index + 1);
}

/// The first random stream of each layer, fixed so that no layer's draws depend on another's.
constexpr int64_t RADIO_STREAMS = 0;
constexpr int64_t INTERNET_STREAMS = int64_t{1} << 32;
constexpr int64_t ROUTING_STREAMS = int64_t{2} << 32;
/// More than any layer takes for one node.
constexpr int64_t STREAMS_OF_A_LIFE = 64;

/// The index of each node's loopback interface.
constexpr uint32_t LOOPBACK = 0;

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_NETWORK_H
