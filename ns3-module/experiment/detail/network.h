// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_NETWORK_H
#define FIELD_ROUTING_NETWORK_H

#include "field-routing-bridge/src/scenario.rs.h"

#include "ns3/inet-socket-address.h"
#include "ns3/inet6-socket-address.h"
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
    Ptr<NetDevice> device;          ///< the one that the protocol sends by
    Ptr<WifiNetDevice> wifi{};      ///< the same, or null on 802.15.4
    const char* stoppedBy{nullptr}; ///< NODE_FAILED or NODE_DEAD
};

/// The drop reasons of packets at a node that an event has stopped, or whose battery is empty.
inline constexpr char NODE_FAILED[] = "node_failed";
inline constexpr char NODE_DEAD[] = "node_dead";

/// The nodes of an experiment.
struct Network
{
    bool FloodsBelowIp() const
    {
        return hasSensorRadios && run.family() == bridge::ProtocolFamily::Stock;
    }

    bridge::Run& run;
    std::deque<Life> lives;
    std::vector<Life*> nodes; ///< the latest life of each
    bool isAnycast{false};    ///< whether sources send to their group's address
    const bool isIpv6{run.text("ip") == "6"};
    const bool hasSensorRadios{run.text("radio") == "802154"};
};

/// The address of a node of the plan.
inline Ipv4Address
GetAddress(uint32_t index)
{
    return Ipv4Address((10U << 24) + index + 1);
}

/// The experiment names nodes and groups by IPv4 addresses. Under IPv6 those end an address in
/// fd00::/64, or for multicast in ff05::/16.
inline Ipv6Address
AsIpv6(Ipv4Address address)
{
    uint8_t bytes[16]{0xfd};
    if (address.IsMulticast())
    {
        bytes[0] = 0xff;
        bytes[1] = 0x05;
    }
    address.Serialize(&bytes[12]);
    return Ipv6Address(bytes);
}

inline Ipv4Address
AsIpv4(Ipv6Address address)
{
    uint8_t bytes[16];
    address.GetBytes(bytes);
    return Ipv4Address::Deserialize(&bytes[12]);
}

inline Address
GetSocketAddress(const Network& network, Ipv4Address address, uint16_t port)
{
    if (network.isIpv6)
    {
        return Inet6SocketAddress(address.IsAny() ? Ipv6Address::GetAny() : AsIpv6(address), port);
    }
    return InetSocketAddress(address, port);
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
