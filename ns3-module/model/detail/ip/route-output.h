// SPDX-License-Identifier: GPL-2.0-only

// How a RoutingOver answers a socket that asks for a route.

#ifndef FIELD_ROUTING_ROUTE_OUTPUT_H
#define FIELD_ROUTING_ROUTE_OUTPUT_H

#include "../core-settings.h"
#include "../ip-carrier.h"
#include "../warn.h"
#include "face-over.h"
#include "uplinks.h"

#include "ns3/simulator.h"

#include <algorithm>

namespace ns3::fieldrouting
{

template <typename V>
Ptr<L3Route<V>>
RoutingOver<V>::RouteOutput(Ptr<Packet> packet,
                            const L3Header<V>& header,
                            Ptr<NetDevice> device,
                            Socket::SocketErrno& error)
{
    const L3Address<V> destination = header.GetDestination();
    error = Socket::ERROR_NOTERROR;
    if (m_ip->GetInterfaceForAddress(destination) >= 0)
    {
        return MakeRoute(destination, destination, LOOPBACK);
    }
    if (const auto route = m_face->FindRouteOnLink(destination, device))
    {
        return route;
    }
    const Uplinks<V> uplinks(*this);
    if (const auto tunnel = m_core ? m_core->tunnels.FindMaker(packet) : std::nullopt)
    {
        NoteTunnel(*tunnel, destination);
    }
    if (m_farEnds.count(destination) > 0 || IsOnExcludedLink(destination))
    {
        const auto exit = uplinks.FindExit(destination, device);
        error = exit ? Socket::ERROR_NOTERROR : Socket::ERROR_NOROUTETOHOST;
        return exit;
    }
    const bool isCarried = CarriesMulticast(destination);
    const auto siblings = GetSiblings();
    const auto carries = [destination](auto sibling) {
        const auto ours = DynamicCast<RoutingOver>(sibling);
        return ours && ours->CarriesMulticast(destination);
    };
    if (destination.IsMulticast() && !isCarried && !IsLocalMulticast(destination) &&
        std::none_of(siblings.begin(), siblings.end(), carries) && !HasForeignDynamicSibling() &&
        !IsRoutedElsewhere(destination, true))
    {
        WarnOnce("multicast is not routed to a group with no known member, and goes one hop at "
                 "most: install FDMR, and call JoinMulticast a second or two before sending");
    }
    const auto gateway = GetGateway(destination);
    std::vector<uint32_t> interfaces;
    std::vector<bridge::Outlet> outlets;
    for (const uint32_t interface : m_interfaces)
    {
        const auto own = GetAddresses(*m_ip, interface);
        if (!own.empty() && (!device || device == m_ip->GetNetDevice(interface)))
        {
            interfaces.push_back(interface);
            outlets.push_back({uplinks.Describe(interface, own[0]), BroadcastOf(own[0])});
        }
    }
    const auto [isOneHop, outlet] =
        bridge::departure(ToBridge(destination), AsSlice(outlets), siblings.empty(), gateway);
    Ptr<L3Route<V>> route;
    if (outlet < outlets.size())
    {
        const L3Address<V> source = ToNs3<V>(outlets[outlet].subnet.address);
        if (isCarried)
        {
            return MakeRoute(destination, source, LOOPBACK);
        }
        if (isOneHop)
        {
            return MakeRoute(destination, source, interfaces[outlet]);
        }
        // The core needs the finished datagram, which only RouteInput sees.
        route = MakeRoute(destination, source, LOOPBACK);
    }
    if (gateway == bridge::Gateway::ThisNode)
    {
        route = uplinks.FindExit(destination, device);
    }
    if (route && Claims(destination))
    {
        // IpForward=false covers loopback too, where a list would then drop the node's own packets.
        m_ip->SetForwarding(LOOPBACK, true);
        if (packet)
        {
            DataPath::Bind(*packet,
                           m_face->nodeId,
                           device ? m_ip->GetInterfaceForDevice(device) : 0);
        }
        return route;
    }
    error = Socket::ERROR_NOROUTETOHOST;
    return nullptr;
}

template <typename V>
bool
RoutingOver<V>::CarriesMulticast(L3Address<V> group) const
{
    return m_core && group.IsMulticast() && !IsLocalMulticast(group) &&
           m_core->router->carries_multicast(ToBridge(group));
}

template <typename V>
Ptr<L3Route<V>>
RoutingOver<V>::MakeRoute(L3Address<V> destination, L3Address<V> source, uint32_t interface) const
{
    const auto route = Create<L3Route<V>>();
    route->SetDestination(destination);
    route->SetSource(source);
    route->SetGateway(interface == LOOPBACK ? V::Address::GetLoopback() : V::Address::GetAny());
    route->SetOutputDevice(m_ip->GetNetDevice(interface));
    return route;
}

// The far end is a neighbour, so the tunnel's own packets would be routed into it, without end.
template <typename V>
void
RoutingOver<V>::NoteTunnel(uint32_t interface, L3Address<V> farEnd)
{
    if (!GetClaim(farEnd).if_unrouted)
    {
        return;
    }
    const Uplinks<V> uplinks(*this);
    const auto exit = uplinks.FindExit(farEnd);
    const bool goesOutside = m_farEnds.erase(farEnd) > 0 || IsOnExcludedLink(farEnd) ||
                             GetGateway(farEnd) == bridge::Gateway::ThisNode || !Claims(farEnd);
    if (goesOutside && exit && uplinks.InterfaceOf(*exit) != interface &&
        !uplinks.IsInMesh(uplinks.InterfaceOf(*exit)))
    {
        m_farEnds.insert(farEnd);
    }
    else if (m_tunnels.insert(interface).second)
    {
        WarnOnce("a tunnel crosses the mesh, and routes through it would loop, so the protocol "
                 "leaves it out: say so with ExcludeInterface at both ends");
        // Later, as the core is in the middle of sending on it.
        Simulator::ScheduleNow(&RoutingOver::ExcludeInterface,
                               Ptr<RoutingOver<V>>(this),
                               interface);
    }
}

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_ROUTE_OUTPUT_H
