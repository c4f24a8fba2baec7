// SPDX-License-Identifier: GPL-2.0-only

#include "uplinks.h"

#include "../core-settings.h"
#include "../host.h"
#include "../wifi-quirks.h"
#include "ipv4-face.h"

#include "ns3/ipv4-route.h"
#include "ns3/ipv4-routing-table-entry.h"
#include "ns3/ipv4-static-routing.h"
#include "ns3/wifi-net-device.h"

namespace ns3::fieldrouting
{
namespace
{

/// Whether it is the route that static routing adds by itself for an interface's subnet.
bool
IsAutomatic(const Ipv4RoutingTableEntry& entry, const Ipv4& ipv4)
{
    for (uint32_t i = 0; !entry.IsGateway() && i < ipv4.GetNAddresses(entry.GetInterface()); ++i)
    {
        const Ipv4InterfaceAddress own = ipv4.GetAddress(entry.GetInterface(), i);
        if (own.GetMask() == entry.GetDestNetworkMask() &&
            own.GetMask().IsMatch(own.GetLocal(), entry.GetDestNetwork()))
        {
            return true;
        }
    }
    return false;
}

} // namespace

Uplinks::Uplinks(const RoutingProtocol& protocol)
    : m_protocol(protocol)
{
}

bool
Uplinks::IsInMesh(uint32_t interface) const
{
    const auto ipv4 = m_protocol.m_ipv4;
    if (m_protocol.m_excluded.count(interface) > 0)
    {
        return false;
    }
    if (m_protocol.m_meshMask == Ipv4Mask::GetZero())
    {
        return DynamicCast<WifiNetDevice>(ipv4->GetNetDevice(interface)) &&
               !AnnouncesClients(interface);
    }
    return ipv4->GetNAddresses(interface) > 0 &&
           m_protocol.m_meshMask.IsMatch(m_protocol.m_meshBase,
                                         ipv4->GetAddress(interface, 0).GetLocal());
}

// A wider network may hold the mesh too, so it counts only at an access point.
bool
Uplinks::AnnouncesClients(uint32_t interface) const
{
    const auto ipv4 = m_protocol.m_ipv4;
    for (const auto& [network, mask] : m_protocol.m_networks)
    {
        for (uint32_t i = 0; i < ipv4->GetNAddresses(interface); ++i)
        {
            const Ipv4InterfaceAddress own = ipv4->GetAddress(interface, i);
            const auto length = mask.GetPrefixLength();
            const bool isOfClients =
                IsAccessPoint(ipv4->GetNetDevice(interface))
                    ? length > 0 && length <= own.GetMask().GetPrefixLength()
                    : mask == own.GetMask() && m_protocol.m_face->heardOn.count(interface) == 0;
            if (isOfClients && mask.IsMatch(network, own.GetLocal()))
            {
                return true;
            }
        }
    }
    return false;
}

void
Uplinks::ListSubnets(bridge::IpCore& router) const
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
            subnets.push_back(Describe(interface, ipv4->GetAddress(interface, i)));
        }
    }
    router.set_subnets(Host::Now(), AsSlice(subnets));
}

bridge::Subnet
Uplinks::Describe(uint32_t interface, const Ipv4InterfaceAddress& own) const
{
    return {ToBridge(own.GetLocal()),
            own.GetMask().GetPrefixLength(),
            IsInMesh(interface),
            m_protocol.m_ipv4->IsUp(interface)};
}

// ns-3's protocols do not list their routes, so the one to a network's first host stands for all.
void
Uplinks::ListRoutes(bridge::IpCore& router) const
{
    for (const auto& [address, mask] : m_protocol.m_networks)
    {
        const auto network = ToBridge(address, mask);
        const Ipv4Address firstHost(address.Get() | (mask.GetInverse() & 1));
        std::vector<bridge::HostRoute> routes;
        if (const auto route = AskSiblings(firstHost, nullptr))
        {
            routes.push_back({network, IsInMesh(InterfaceOf(*route)), route->GetGateway().IsAny()});
        }
        router.note_host_routes(Host::Now(), network, AsSlice(routes));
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

std::optional<uint32_t>
Uplinks::FindLink(Ipv4Address destination, Ptr<NetDevice> device) const
{
    const auto ipv4 = m_protocol.m_ipv4;
    std::optional<uint32_t> link;
    std::pair<int, bool> best{-1, false};
    for (uint32_t interface = LOOPBACK + 1; interface < ipv4->GetNInterfaces(); ++interface)
    {
        const bool suits =
            ipv4->IsUp(interface) && (!device || device == ipv4->GetNetDevice(interface));
        for (uint32_t i = 0; suits && i < ipv4->GetNAddresses(interface); ++i)
        {
            const Ipv4InterfaceAddress own = ipv4->GetAddress(interface, i);
            const std::pair<int, bool> rank{own.GetMask().GetPrefixLength(),
                                            m_protocol.m_excluded.count(interface) == 0};
            if (own.GetMask().IsMatch(own.GetLocal(), destination) && rank > best)
            {
                link = interface;
                best = rank;
            }
        }
    }
    return link;
}

Ptr<Ipv4Route>
Uplinks::FindExit(Ipv4Address destination, Ptr<NetDevice> device) const
{
    if (const auto route = AskSiblings(destination, device))
    {
        return route;
    }
    const auto link = FindLink(destination, device);
    return link
               ? m_protocol.MakeRoute(destination,
                                      m_protocol.m_ipv4->SourceAddressSelection(*link, destination),
                                      *link)
               : nullptr;
}

bool
Uplinks::IsBelievable(const Ipv4Route& route, Ipv4Address destination) const
{
    const auto device = route.GetOutputDevice();
    if (!route.GetGateway().IsAny() || !DynamicCast<WifiNetDevice>(device))
    {
        return true;
    }
    // All of an access point's cell is one hop away, and here nobody else in it routes.
    const uint32_t interface = InterfaceOf(route);
    return m_protocol.m_excluded.count(interface) > 0 ||
           (IsInCell(device) && m_protocol.m_face->heardOn.count(interface) == 0) ||
           GetStaticLength(destination) >= 0;
}

int
Uplinks::GetStaticLength(Ipv4Address destination) const
{
    std::pair<int, bool> best{-1, false};
    for (const auto& sibling : m_protocol.GetSiblings())
    {
        const auto routes = DynamicCast<Ipv4StaticRouting>(sibling);
        for (uint32_t i = 0; routes && i < routes->GetNRoutes(); ++i)
        {
            const auto entry = routes->GetRoute(i);
            if (const Ipv4Mask mask = entry.GetDestNetworkMask();
                mask.IsMatch(entry.GetDestNetwork(), destination))
            {
                best = std::max(best,
                                {mask.GetPrefixLength(), IsAutomatic(entry, *m_protocol.m_ipv4)});
            }
        }
    }
    const auto [length, isAutomatic] = best;
    return isAutomatic ? -1 : length;
}

} // namespace ns3::fieldrouting
