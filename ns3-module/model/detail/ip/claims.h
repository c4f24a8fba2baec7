// SPDX-License-Identifier: GPL-2.0-only

// Which destinations are a RoutingOver's, beside the other protocols of its node.

#ifndef FIELD_ROUTING_CLAIMS_H
#define FIELD_ROUTING_CLAIMS_H

#include "../core-settings.h"
#include "../ip-carrier.h"
#include "uplinks.h"

#include <algorithm>

namespace ns3::fieldrouting
{

template <typename V>
bool
RoutingOver<V>::Knows(L3Address<V> destination) const
{
    return m_core && m_core->router->knows(ToBridge(destination));
}

template <typename V>
bool
RoutingOver<V>::Reserves(L3Address<V>) const
{
    return false;
}

template <typename V>
bridge::Gateway
RoutingOver<V>::GetGateway(L3Address<V> destination) const
{
    return m_core ? m_core->router->gateway_to(ToBridge(destination)) : bridge::Gateway::None;
}

template <typename V>
bridge::Standing
RoutingOver<V>::GetStanding(L3Address<V> destination, bool isWrapped) const
{
    if (!m_core)
    {
        return bridge::standing_before_start(m_table, Reserves(destination));
    }
    // Static routes are slow to search, and the core weighs them only against gateways.
    const int staticLength = GetGateway(destination) == bridge::Gateway::None
                                 ? -1
                                 : Uplinks<V>(*this).GetStaticLength(destination);
    return m_core->router->standing(ToBridge(destination),
                                    Reserves(destination),
                                    isWrapped,
                                    staticLength);
}

template <typename V>
bridge::Claim
RoutingOver<V>::GetClaim(L3Address<V> destination, bool isWrapped) const
{
    std::vector<bridge::Standing> standings;
    const auto siblings = GetSiblings();
    if (!siblings.empty())
    {
        standings.push_back(GetStanding(destination, isWrapped));
    }
    for (const auto& sibling : siblings)
    {
        if (const auto ours = DynamicCast<RoutingOver<V>>(sibling))
        {
            standings.push_back(ours->GetStanding(destination, isWrapped));
        }
    }
    return bridge::claim(ToBridge(destination), AsSlice(standings));
}

template <typename V>
bool
RoutingOver<V>::Claims(L3Address<V> destination) const
{
    const auto claim = GetClaim(destination);
    return claim.is_final ? claim.if_unrouted : ClaimsUnknown(destination);
}

template <typename V>
bool
RoutingOver<V>::ClaimsDatagram(const L3Header<V>& header) const
{
    if (Claims(header.GetDestination()))
    {
        return true;
    }
    if (!bridge::is_wrapped(ProtocolOf(header)))
    {
        return false;
    }
    const auto claim = GetClaim(header.GetDestination(), true);
    return claim.is_final && claim.if_unrouted;
}

// The other protocols are asked only if their answer matters.
template <typename V>
bool
RoutingOver<V>::ClaimsUnknown(L3Address<V> destination) const
{
    const auto claim = GetClaim(destination);
    return claim.if_reachable ||
           (claim.if_unrouted && !IsRoutedElsewhere(destination, !claim.if_routed));
}

template <typename V>
bool
RoutingOver<V>::IsOnExcludedLink(L3Address<V> destination) const
{
    const auto link = m_excluded.empty() ? std::nullopt : Uplinks<V>(*this).FindLink(destination);
    // A field does not count, as it lingers from before the link was excluded.
    return link && m_excluded.count(*link) > 0 && !Reserves(destination) &&
           GetClaim(destination).if_unrouted;
}

template <typename V>
std::vector<Ptr<L3Routing<V>>>
RoutingOver<V>::GetSiblings() const
{
    std::vector<Ptr<L3Routing<V>>> siblings;
    if (const auto list = DynamicCast<L3List<V>>(m_ip->GetRoutingProtocol()))
    {
        for (uint32_t i = 0; i < list->GetNRoutingProtocols(); ++i)
        {
            int16_t priority;
            if (const auto protocol = list->GetRoutingProtocol(i, priority); protocol != this)
            {
                siblings.push_back(protocol);
            }
        }
    }
    return siblings;
}

template <typename V>
bool
RoutingOver<V>::HasForeignDynamicSibling() const
{
    const auto siblings = GetSiblings();
    return std::any_of(siblings.begin(), siblings.end(), [](auto sibling) {
        // By name, as the header of global routing differs between releases.
        const TypeId type = sibling->GetInstanceTypeId();
        return type.GetGroupName() != GetTypeId().GetGroupName() &&
               !DynamicCast<L3Static<V>>(sibling) && type.GetName() != "ns3::Ipv4GlobalRouting";
    });
}

template <typename V>
bool
RoutingOver<V>::IsRoutedElsewhere(L3Address<V> destination, bool trustOnLink) const
{
    L3Header<V> header;
    header.SetDestination(destination);
    for (const auto& sibling : GetSiblings())
    {
        Socket::SocketErrno error;
        const auto route = DynamicCast<RoutingOver<V>>(sibling)
                               ? nullptr
                               : sibling->RouteOutput(nullptr, header, nullptr, error);
        if (route && (trustOnLink || Uplinks<V>(*this).IsBelievable(*route, destination)))
        {
            return true;
        }
    }
    return false;
}

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_CLAIMS_H
