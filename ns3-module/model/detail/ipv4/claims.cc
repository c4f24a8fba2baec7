// SPDX-License-Identifier: GPL-2.0-only

// Which destinations are a RoutingProtocol's, beside the other protocols of its node.

#include "../core-settings.h"
#include "../ip-carrier.h"
#include "uplinks.h"

#include "ns3/ipv4-list-routing.h"
#include "ns3/ipv4-route.h"
#include "ns3/ipv4-static-routing.h"

#include <algorithm>

namespace ns3::fieldrouting
{

bool
RoutingProtocol::Knows(Ipv4Address destination) const
{
    return m_core && m_core->router->knows(ToBridge(destination));
}

bool
RoutingProtocol::Reserves(Ipv4Address) const
{
    return false;
}

bridge::Gateway
RoutingProtocol::GetGateway(Ipv4Address destination) const
{
    return m_core ? m_core->router->gateway_to(ToBridge(destination)) : bridge::Gateway::None;
}

bridge::Standing
RoutingProtocol::GetStanding(Ipv4Address destination, bool isWrapped) const
{
    if (!m_core)
    {
        return bridge::standing_before_start(m_table, Reserves(destination));
    }
    // Static routes are slow to search, and the core weighs them only against gateways.
    const int staticLength = GetGateway(destination) == bridge::Gateway::None
                                 ? -1
                                 : Uplinks(*this).GetStaticLength(destination);
    return m_core->router->standing(ToBridge(destination),
                                    Reserves(destination),
                                    isWrapped,
                                    staticLength);
}

bridge::Claim
RoutingProtocol::GetClaim(Ipv4Address destination, bool isWrapped) const
{
    std::vector<bridge::Standing> standings;
    const auto siblings = GetSiblings();
    if (!siblings.empty())
    {
        standings.push_back(GetStanding(destination, isWrapped));
    }
    for (const auto& sibling : siblings)
    {
        if (const auto ours = DynamicCast<RoutingProtocol>(sibling))
        {
            standings.push_back(ours->GetStanding(destination, isWrapped));
        }
    }
    return bridge::claim(ToBridge(destination), AsSlice(standings));
}

bool
RoutingProtocol::Claims(Ipv4Address destination) const
{
    const auto claim = GetClaim(destination);
    return claim.is_final ? claim.if_unrouted : ClaimsUnknown(destination);
}

bool
RoutingProtocol::ClaimsDatagram(const Ipv4Header& header) const
{
    if (Claims(header.GetDestination()))
    {
        return true;
    }
    if (!bridge::is_wrapped(header.GetProtocol()))
    {
        return false;
    }
    const auto claim = GetClaim(header.GetDestination(), true);
    return claim.is_final && claim.if_unrouted;
}

// The other protocols are asked only if their answer matters.
bool
RoutingProtocol::ClaimsUnknown(Ipv4Address destination) const
{
    const auto claim = GetClaim(destination);
    return claim.if_reachable ||
           (claim.if_unrouted && !IsRoutedElsewhere(destination, !claim.if_routed));
}

bool
RoutingProtocol::IsOnExcludedLink(Ipv4Address destination) const
{
    const auto link = m_excluded.empty() ? std::nullopt : Uplinks(*this).FindLink(destination);
    // A field does not count, as it lingers from before the link was excluded.
    return link && m_excluded.count(*link) > 0 && !Reserves(destination) &&
           GetClaim(destination).if_unrouted;
}

std::vector<Ptr<Ipv4RoutingProtocol>>
RoutingProtocol::GetSiblings() const
{
    std::vector<Ptr<Ipv4RoutingProtocol>> siblings;
    if (const auto list = DynamicCast<Ipv4ListRouting>(m_ipv4->GetRoutingProtocol()))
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

bool
RoutingProtocol::HasForeignDynamicSibling() const
{
    const auto siblings = GetSiblings();
    return std::any_of(siblings.begin(), siblings.end(), [](auto sibling) {
        // By name, as the header of global routing differs between releases.
        const TypeId type = sibling->GetInstanceTypeId();
        return type.GetGroupName() != GetTypeId().GetGroupName() &&
               !DynamicCast<Ipv4StaticRouting>(sibling) &&
               type.GetName() != "ns3::Ipv4GlobalRouting";
    });
}

bool
RoutingProtocol::IsRoutedElsewhere(Ipv4Address destination, bool trustOnLink) const
{
    Ipv4Header header;
    header.SetDestination(destination);
    for (const auto& sibling : GetSiblings())
    {
        Socket::SocketErrno error;
        const auto route = DynamicCast<RoutingProtocol>(sibling)
                               ? nullptr
                               : sibling->RouteOutput(nullptr, header, nullptr, error);
        if (route && (trustOnLink || Uplinks(*this).IsBelievable(*route, destination)))
        {
            return true;
        }
    }
    return false;
}

} // namespace ns3::fieldrouting
