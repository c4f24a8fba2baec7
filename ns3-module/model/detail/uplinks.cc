// SPDX-License-Identifier: GPL-2.0-only

#include "uplinks.h"

#include "core-settings.h"
#include "host.h"

#include "ns3/ipv4-route.h"
#include "ns3/wifi-net-device.h"

namespace ns3::fieldrouting
{
namespace
{

constexpr uint32_t LOOPBACK = 0;

} // namespace

bridge::Network
ToBridge(Ipv4Address address, Ipv4Mask mask)
{
    return {ToBridge(address), ToBridge(Ipv4Address(mask.Get()))};
}

Uplinks::Uplinks(RoutingProtocol& protocol, bridge::IpCore& router)
    : m_protocol(protocol),
      m_router(router)
{
}

bool
Uplinks::IsInMesh(uint32_t interface) const
{
    const auto ipv4 = m_protocol.m_ipv4;
    if (m_protocol.m_meshMask == Ipv4Mask::GetZero())
    {
        return DynamicCast<WifiNetDevice>(ipv4->GetNetDevice(interface)) != nullptr;
    }
    return ipv4->GetNAddresses(interface) > 0 &&
           m_protocol.m_meshMask.IsMatch(m_protocol.m_meshBase,
                                         ipv4->GetAddress(interface, 0).GetLocal());
}

void
Uplinks::ListSubnets()
{
    const auto ipv4 = m_protocol.m_ipv4;
    std::vector<bridge::Subnet> subnets;
    if (m_protocol.m_meshMask != Ipv4Mask::GetZero())
    {
        const auto mesh = ToBridge(m_protocol.m_meshBase, m_protocol.m_meshMask);
        OrFail([&] { bridge::check_network(mesh); });
        subnets.push_back({mesh.address, m_protocol.m_meshMask.GetPrefixLength(), true, true});
    }
    for (uint32_t interface = LOOPBACK + 1; interface < ipv4->GetNInterfaces(); ++interface)
    {
        for (uint32_t i = 0; i < ipv4->GetNAddresses(interface); ++i)
        {
            const Ipv4InterfaceAddress own = ipv4->GetAddress(interface, i);
            subnets.push_back({ToBridge(own.GetLocal()),
                               own.GetMask().GetPrefixLength(),
                               IsInMesh(interface),
                               ipv4->IsUp(interface)});
        }
    }
    m_router.set_subnets(Host::Now(), AsSlice(subnets));
}

void
Uplinks::CheckRoutes()
{
    for (const auto& [network, mask] : m_protocol.m_networks)
    {
        const Ipv4Address firstHost(network.Get() | (mask.GetInverse() & 1));
        const auto route = AskSiblings(firstHost, nullptr);
        // The core knows by itself what is on the node's own wires.
        const bool exists = route && !route->GetGateway().IsAny() && !IsInMesh(InterfaceOf(*route));
        m_router.note_host_route(Host::Now(), ToBridge(network, mask), exists);
    }
}

uint32_t
Uplinks::InterfaceOf(const Ipv4Route& route) const
{
    return m_protocol.m_ipv4->GetInterfaceForDevice(route.GetOutputDevice());
}

Ptr<Ipv4Route>
Uplinks::AskSiblings(Ipv4Address destination, Ptr<NetDevice> device) const
{
    Ipv4Header header;
    header.SetDestination(destination);
    for (const auto& sibling : m_protocol.GetSiblings())
    {
        Socket::SocketErrno error;
        const auto route = DynamicCast<RoutingProtocol>(sibling)
                               ? nullptr
                               : sibling->RouteOutput(nullptr, header, device, error);
        // Global routing keeps its routes over an interface that is down.
        if (route && InterfaceOf(*route) != LOOPBACK &&
            m_protocol.m_ipv4->IsUp(InterfaceOf(*route)))
        {
            return route;
        }
    }
    return nullptr;
}

Ptr<Ipv4Route>
Uplinks::FindExit(Ipv4Address destination, Ptr<NetDevice> device) const
{
    if (const auto route = AskSiblings(destination, device))
    {
        return route;
    }
    const auto ipv4 = m_protocol.m_ipv4;
    for (const uint32_t interface : m_protocol.m_interfaces)
    {
        for (uint32_t i = 0; i < ipv4->GetNAddresses(interface); ++i)
        {
            const Ipv4InterfaceAddress own = ipv4->GetAddress(interface, i);
            if (own.GetMask().IsMatch(own.GetLocal(), destination) && !IsInMesh(interface) &&
                (!device || device == ipv4->GetNetDevice(interface)))
            {
                return m_protocol.MakeRoute(destination, own.GetLocal(), interface);
            }
        }
    }
    return nullptr;
}

} // namespace ns3::fieldrouting
