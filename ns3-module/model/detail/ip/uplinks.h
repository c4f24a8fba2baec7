// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_UPLINKS_H
#define FIELD_ROUTING_UPLINKS_H

#include "../core-settings.h"
#include "../devices.h"
#include "../host.h"
#include "../ip-face.h"
#include "../wifi-quirks.h"
#include "conversions.h"

#include "ns3/field-routing-protocol.h"

#include <optional>

namespace ns3::fieldrouting
{

/// What a node has outside the mesh: its wires, and the routes of its other protocols.
template <typename V>
class Uplinks
{
  public:
    explicit Uplinks(const RoutingOver<V>& protocol);

    /// Tells the core the node's subnets.
    void ListSubnets(bridge::IpCore& router) const;
    /// Tells the core the other protocols' route to each announced network.
    void ListRoutes(bridge::IpCore& router) const;

    bridge::Subnet Describe(uint32_t interface, const L3InterfaceAddress<V>& own) const;
    bool IsInMesh(uint32_t interface) const;
    uint32_t InterfaceOf(const L3Route<V>& route) const;

    /// The interface that is up with the longest subnet around `destination`. An excluded one
    /// loses a tie.
    std::optional<uint32_t> FindLink(L3Address<V> destination,
                                     Ptr<NetDevice> device = nullptr) const;
    /// The way out to `destination`, by `device` or with none by any. Null if there is no way.
    Ptr<L3Route<V>> FindExit(L3Address<V> destination, Ptr<NetDevice> device = nullptr) const;

    /// Whether another protocol's `route` is more than static routing's belief that all of a
    /// radio's subnet is one hop away.
    bool IsBelievable(const L3Route<V>& route, L3Address<V> destination) const;
    /// The prefix length of the static route to `destination` if the user has given it, or else -1.
    int GetStaticLength(L3Address<V> destination) const;

  private:
    Ptr<L3Route<V>> AskSiblings(L3Address<V> destination, Ptr<NetDevice> device) const;
    bool AnnouncesClients(uint32_t interface) const;

    const RoutingOver<V>& m_protocol;
};

/// Whether it is the route that static routing adds by itself for an interface's subnet.
template <typename Entry, typename Ip>
bool
IsAutomatic(const Entry& entry, const Ip& ip)
{
    for (const auto& own : GetAddresses(ip, entry.GetInterface()))
    {
        if (!entry.IsGateway() && MaskOf(own) == MaskOf(entry) &&
            MaskOf(own).IsMatch(own.GetAddress(), entry.GetDestNetwork()))
        {
            return true;
        }
    }
    return false;
}

template <typename V>
Uplinks<V>::Uplinks(const RoutingOver<V>& protocol)
    : m_protocol(protocol)
{
}

template <typename V>
bool
Uplinks<V>::IsInMesh(uint32_t interface) const
{
    const auto ip = m_protocol.m_ip;
    if (m_protocol.m_excluded.count(interface) > 0)
    {
        return false;
    }
    if (m_protocol.m_meshMask == V::Mask::GetZero())
    {
        return IsRadio(ip->GetNetDevice(interface)) && !AnnouncesClients(interface);
    }
    const auto own = GetAddresses(*ip, interface);
    return !own.empty() &&
           m_protocol.m_meshMask.IsMatch(m_protocol.m_meshBase, own[0].GetAddress());
}

// A wider network may hold the mesh too, so it counts only at an access point.
template <typename V>
bool
Uplinks<V>::AnnouncesClients(uint32_t interface) const
{
    const auto ip = m_protocol.m_ip;
    for (const auto& [network, mask] : m_protocol.m_networks)
    {
        for (const auto& own : GetAddresses(*ip, interface))
        {
            const auto length = mask.GetPrefixLength();
            const bool isOfClients =
                IsAccessPoint(ip->GetNetDevice(interface))
                    ? length > 0 && length <= MaskOf(own).GetPrefixLength()
                    : mask == MaskOf(own) && m_protocol.m_face->heardOn.count(interface) == 0;
            if (isOfClients && mask.IsMatch(network, own.GetAddress()))
            {
                return true;
            }
        }
    }
    return false;
}

template <typename V>
void
Uplinks<V>::ListSubnets(bridge::IpCore& router) const
{
    const auto ip = m_protocol.m_ip;
    std::vector<bridge::Subnet> subnets;
    if (m_protocol.m_meshMask != V::Mask::GetZero())
    {
        const auto mesh = ToBridge(m_protocol.m_meshBase, m_protocol.m_meshMask);
        OrFail([&] { bridge::check_network(mesh); });
        subnets.push_back({mesh.address, m_protocol.m_meshMask.GetPrefixLength(), true, true});
    }
    for (uint32_t interface = LOOPBACK + 1; interface < ip->GetNInterfaces(); ++interface)
    {
        for (const auto& own : GetAddresses(*ip, interface))
        {
            subnets.push_back(Describe(interface, own));
        }
    }
    router.set_subnets(Host::Now(), AsSlice(subnets));
}

template <typename V>
bridge::Subnet
Uplinks<V>::Describe(uint32_t interface, const L3InterfaceAddress<V>& own) const
{
    return {ToBridge(own.GetAddress()),
            MaskOf(own).GetPrefixLength(),
            IsInMesh(interface),
            m_protocol.m_ip->IsUp(interface)};
}

// ns-3's protocols do not list their routes, so the one to a network's first host stands for all.
template <typename V>
void
Uplinks<V>::ListRoutes(bridge::IpCore& router) const
{
    for (const auto& [address, mask] : m_protocol.m_networks)
    {
        const auto network = ToBridge(address, mask);
        std::vector<bridge::HostRoute> routes;
        if (const auto route = AskSiblings(FirstHost(address, mask), nullptr))
        {
            routes.push_back({network, IsInMesh(InterfaceOf(*route)), route->GetGateway().IsAny()});
        }
        router.note_host_routes(Host::Now(), network, AsSlice(routes));
    }
}

template <typename V>
uint32_t
Uplinks<V>::InterfaceOf(const L3Route<V>& route) const
{
    return m_protocol.m_ip->GetInterfaceForDevice(route.GetOutputDevice());
}

template <typename V>
Ptr<L3Route<V>>
Uplinks<V>::AskSiblings(L3Address<V> destination, Ptr<NetDevice> device) const
{
    L3Header<V> header;
    header.SetDestination(destination);
    for (const auto& sibling : m_protocol.GetSiblings())
    {
        Socket::SocketErrno error;
        const auto route = DynamicCast<RoutingOver<V>>(sibling)
                               ? nullptr
                               : sibling->RouteOutput(nullptr, header, device, error);
        // Global routing keeps its routes over an interface that is down.
        if (route && InterfaceOf(*route) != LOOPBACK && m_protocol.m_ip->IsUp(InterfaceOf(*route)))
        {
            return route;
        }
    }
    return nullptr;
}

template <typename V>
std::optional<uint32_t>
Uplinks<V>::FindLink(L3Address<V> destination, Ptr<NetDevice> device) const
{
    const auto ip = m_protocol.m_ip;
    std::optional<uint32_t> link;
    std::pair<int, bool> best{-1, false};
    for (uint32_t interface = LOOPBACK + 1; interface < ip->GetNInterfaces(); ++interface)
    {
        const bool suits =
            ip->IsUp(interface) && (!device || device == ip->GetNetDevice(interface));
        for (const auto& own : GetAddresses(*ip, interface))
        {
            const std::pair<int, bool> rank{MaskOf(own).GetPrefixLength(),
                                            m_protocol.m_excluded.count(interface) == 0};
            if (suits && MaskOf(own).IsMatch(own.GetAddress(), destination) && rank > best)
            {
                link = interface;
                best = rank;
            }
        }
    }
    return link;
}

template <typename V>
Ptr<L3Route<V>>
Uplinks<V>::FindExit(L3Address<V> destination, Ptr<NetDevice> device) const
{
    if (const auto route = AskSiblings(destination, device))
    {
        return route;
    }
    const auto link = FindLink(destination, device);
    return link ? m_protocol.MakeRoute(destination,
                                       m_protocol.m_ip->SourceAddressSelection(*link, destination),
                                       *link)
                : nullptr;
}

template <typename V>
bool
Uplinks<V>::IsBelievable(const L3Route<V>& route, L3Address<V> destination) const
{
    const auto device = route.GetOutputDevice();
    if (!route.GetGateway().IsAny() || !IsRadio(device))
    {
        return true;
    }
    // All of an access point's cell is one hop away, and here nobody else in it routes.
    const uint32_t interface = InterfaceOf(route);
    return m_protocol.m_excluded.count(interface) > 0 ||
           (IsInCell(device) && m_protocol.m_face->heardOn.count(interface) == 0) ||
           GetStaticLength(destination) >= 0;
}

template <typename V>
int
Uplinks<V>::GetStaticLength(L3Address<V> destination) const
{
    std::pair<int, bool> best{-1, false};
    for (const auto& sibling : m_protocol.GetSiblings())
    {
        const auto routes = DynamicCast<L3Static<V>>(sibling);
        for (uint32_t i = 0; routes && i < routes->GetNRoutes(); ++i)
        {
            const auto entry = routes->GetRoute(i);
            if (const L3Mask<V> mask = MaskOf(entry);
                mask.IsMatch(entry.GetDestNetwork(), destination))
            {
                best =
                    std::max(best, {mask.GetPrefixLength(), IsAutomatic(entry, *m_protocol.m_ip)});
            }
        }
    }
    const auto [length, isAutomatic] = best;
    return isAutomatic ? -1 : length;
}

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_UPLINKS_H
