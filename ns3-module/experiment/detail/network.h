// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_NETWORK_H
#define FIELD_ROUTING_NETWORK_H

#include "field-routing-bridge/src/scenario.rs.h"

#include "ns3/ipv4-interface-container.h"
#include "ns3/net-device-container.h"
#include "ns3/node-container.h"

namespace ns3::fieldrouting
{

/// The nodes of an experiment. Every container is in the order of the plan's node numbers.
struct Network
{
    bridge::Run& run;
    NodeContainer nodes;
    NetDeviceContainer devices;
    Ipv4InterfaceContainer interfaces;
    bool isAnycast{false}; ///< whether sources send to their group's address
};

/// The first random stream of each layer, fixed so that no layer's draws depend on another's.
constexpr int64_t RADIO_STREAMS = 0;
constexpr int64_t INTERNET_STREAMS = int64_t{1} << 32;
constexpr int64_t ROUTING_STREAMS = int64_t{2} << 32;

/// The index of each node's loopback interface.
constexpr uint32_t LOOPBACK = 0;

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_NETWORK_H
