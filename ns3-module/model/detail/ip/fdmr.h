// SPDX-License-Identifier: GPL-2.0-only

// The members of FdmrOver.

#ifndef FIELD_ROUTING_FDMR_H
#define FIELD_ROUTING_FDMR_H

#include "../core-settings.h"
#include "../ip-carrier.h"
#include "uplinks.h"

#include "ns3/fdmr-routing-protocol.h"
#include "ns3/uinteger.h"

#include <algorithm>

namespace ns3::fieldrouting
{

template <typename V>
TypeId
FdmrOver<V>::GetTypeId()
{
    static TypeId tid = CoreAttributes::Declare(
        TypeId(std::string("ns3::fieldrouting::FdmrRoutingProtocol") + V::SUFFIX)
            .SetParent<RoutingOver<V>>()
            .SetGroupName("FieldRouting")
            .template AddConstructor<typename V::Fdmr>()
            .AddAttribute("Port",
                          "The UDP port of control frames.",
                          UintegerValue(16269),
                          MakeUintegerAccessor(&FdmrOver::m_port),
                          MakeUintegerChecker<uint16_t>(1))
            .AddAttribute("MeshBase",
                          "With MeshMask, the range of addresses of the mesh's own nodes. A packet "
                          "for one of them never follows a gateway's default route.",
                          typename V::AddressValue(V::Address::GetZero()),
                          MakeAccessorHelper<typename V::AddressValue>(&FdmrOver::m_meshBase),
                          V::ADDRESS_CHECKER())
            .AddAttribute("MeshMask",
                          "The mask of the range that starts at MeshBase. With all zeros, the "
                          "range is the subnets of the node's radio interfaces.",
                          typename V::MaskValue(V::Mask::GetZero()),
                          MakeAccessorHelper<typename V::MaskValue>(&FdmrOver::m_meshMask),
                          V::MASK_CHECKER()),
        "fdmr");
    return tid;
}

template <typename V>
FdmrOver<V>::FdmrOver()
    : V::Ours("fdmr")
{
}

template <typename V>
void
FdmrOver<V>::DeclareSource(L3Address<V> destination)
{
    m_sendingTo.insert(destination);
    if (m_core)
    {
        m_core->router->declare_source(ToBridge(destination));
    }
}

template <typename V>
void
FdmrOver<V>::AnnounceNetwork(L3Address<V> network, L3Mask<V> mask)
{
    if (std::count(m_networks.begin(), m_networks.end(), std::pair(network, mask)) == 0)
    {
        m_networks.emplace_back(network, mask);
    }
    std::vector<bridge::Network> all;
    for (const auto& announced : m_networks)
    {
        all.push_back(ToBridge(announced.first, announced.second));
    }
    OrFail([&] { bridge::check_networks(AsSlice(all)); });
    if (m_core)
    {
        m_core->router->announce_network(Host::Now(), ToBridge(network, mask));
        Uplinks<V>(*this).ListSubnets(*m_core->router);
        m_core->Settle();
    }
}

template <typename V>
void
FdmrOver<V>::WithdrawNetwork(L3Address<V> network, L3Mask<V> mask)
{
    OrFail([&] { bridge::check_network(ToBridge(network, mask)); });
    m_networks.erase(std::remove(m_networks.begin(), m_networks.end(), std::pair(network, mask)),
                     m_networks.end());
    if (m_core)
    {
        m_core->router->withdraw_network(Host::Now(), ToBridge(network, mask));
        Uplinks<V>(*this).ListSubnets(*m_core->router);
        m_core->Settle();
    }
}

template <typename V>
void
FdmrOver<V>::JoinMulticast(L3Address<V> group)
{
    if (!m_groups.insert(group).second)
    {
        return;
    }
    std::vector<bridge::IpAddress> all;
    for (const auto& joined : m_groups)
    {
        all.push_back(ToBridge(joined));
    }
    OrFail([&] { bridge::check_multicast_groups(AsSlice(all)); });
    // ns-3's IPv4 takes the packets of any group.
    if constexpr (!IS_IPV4<V>)
    {
        m_ip->AddMulticastAddress(group);
    }
    if (m_core)
    {
        m_core->router->join_multicast(Host::Now(), ToBridge(group));
        m_core->SetTimer();
    }
}

template <typename V>
void
FdmrOver<V>::LeaveMulticast(L3Address<V> group)
{
    if (m_groups.erase(group) == 0)
    {
        return;
    }
    if constexpr (!IS_IPV4<V>)
    {
        m_ip->RemoveMulticastAddress(group);
    }
    if (m_core)
    {
        m_core->router->leave_multicast(Host::Now(), ToBridge(group));
    }
}

template <typename V>
bool
FdmrOver<V>::IsMember(L3Address<V> address) const
{
    return m_groups.count(address) > 0;
}

template <typename V>
void
FdmrOver<V>::NotifyStarted()
{
    for (const auto& group : m_groups)
    {
        m_core->router->join_multicast(Host::Now(), ToBridge(group));
    }
    for (const auto& [network, mask] : m_networks)
    {
        m_core->router->announce_network(Host::Now(), ToBridge(network, mask));
    }
    for (const auto& destination : m_sendingTo)
    {
        m_core->router->declare_source(ToBridge(destination));
    }
}

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_FDMR_H
