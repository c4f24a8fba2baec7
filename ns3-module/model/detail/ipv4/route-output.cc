// SPDX-License-Identifier: GPL-2.0-only

// How a RoutingProtocol answers a socket that asks for a route.

#include "../core-settings.h"
#include "../ip-carrier.h"
#include "../warn.h"
#include "ipv4-face.h"
#include "uplinks.h"

#include "ns3/ipv4-route.h"
#include "ns3/simulator.h"

namespace ns3::fieldrouting
{

Ptr<Ipv4Route>
RoutingProtocol::RouteOutput(Ptr<Packet> packet,
                             const Ipv4Header& header,
                             Ptr<NetDevice> device,
                             Socket::SocketErrno& error)
{
    const Ipv4Address destination = header.GetDestination();
    error = Socket::ERROR_NOTERROR;
    if (m_ipv4->GetInterfaceForAddress(destination) >= 0)
    {
        return MakeRoute(destination, destination, LOOPBACK);
    }
    const Uplinks uplinks(*this);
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
    if (destination.IsMulticast() && !destination.IsLocalMulticast() &&
        !HasForeignDynamicSibling() && !IsRoutedElsewhere(destination, true))
    {
        WarnOnce("multicast is not routed, and goes one hop at most: send to each receiver, or "
                 "give static multicast routes in an Ipv4ListRouting");
    }
    const auto gateway = GetGateway(destination);
    std::vector<uint32_t> interfaces;
    std::vector<bridge::Outlet> outlets;
    for (const uint32_t interface : m_interfaces)
    {
        if (!device || device == m_ipv4->GetNetDevice(interface))
        {
            const Ipv4InterfaceAddress own = m_ipv4->GetAddress(interface, 0);
            interfaces.push_back(interface);
            outlets.push_back({uplinks.Describe(interface, own), ToBridge(own.GetBroadcast())});
        }
    }
    const auto [isOneHop, outlet] =
        bridge::departure(ToBridge(destination), AsSlice(outlets), GetSiblings().empty(), gateway);
    Ptr<Ipv4Route> route;
    if (outlet < outlets.size())
    {
        const Ipv4Address source = ToIpv4(outlets[outlet].subnet.address);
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
        m_ipv4->SetForwarding(LOOPBACK, true);
        if (packet)
        {
            DataPath::Bind(*packet,
                           m_face->nodeId,
                           device ? m_ipv4->GetInterfaceForDevice(device) : 0);
        }
        return route;
    }
    error = Socket::ERROR_NOROUTETOHOST;
    return nullptr;
}

Ptr<Ipv4Route>
RoutingProtocol::MakeRoute(Ipv4Address destination, Ipv4Address source, uint32_t interface) const
{
    const auto route = Create<Ipv4Route>();
    route->SetDestination(destination);
    route->SetSource(source);
    route->SetGateway(interface == LOOPBACK ? Ipv4Address::GetLoopback() : Ipv4Address::GetAny());
    route->SetOutputDevice(m_ipv4->GetNetDevice(interface));
    return route;
}

// The far end is a neighbour, so the tunnel's own packets would be routed into it, without end.
void
RoutingProtocol::NoteTunnel(uint32_t interface, Ipv4Address farEnd)
{
    if (!GetClaim(farEnd).if_unrouted)
    {
        return;
    }
    const Uplinks uplinks(*this);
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
        Simulator::ScheduleNow(&RoutingProtocol::ExcludeInterface,
                               Ptr<RoutingProtocol>(this),
                               interface);
    }
}

} // namespace ns3::fieldrouting
