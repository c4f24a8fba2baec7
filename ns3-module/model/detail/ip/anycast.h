// SPDX-License-Identifier: GPL-2.0-only

// The members of AnycastOver.

#ifndef FIELD_ROUTING_ANYCAST_H
#define FIELD_ROUTING_ANYCAST_H

#include "../core-settings.h"
#include "../ip-carrier.h"
#include "conversions.h"
#include "group-gate.h"

#include "ns3/field-anycast-routing-protocol.h"
#include "ns3/uinteger.h"

#include <sstream>

namespace ns3::fieldrouting
{

template <typename V>
TypeId
AnycastOver<V>::GetTypeId()
{
    static TypeId tid = CoreAttributes::Declare(
        TypeId(std::string("ns3::fieldrouting::AnycastRoutingProtocol") + V::SUFFIX)
            .SetParent<RoutingOver<V>>()
            .SetGroupName("FieldRouting")
            .template AddConstructor<typename V::Anycast>()
            .AddAttribute("Port",
                          "The UDP port of control frames.",
                          UintegerValue(16270),
                          MakeUintegerAccessor(&AnycastOver::m_port),
                          MakeUintegerChecker<uint16_t>(1))
            .AddAttribute(
                "GroupBase",
                "With GroupMask, the range of addresses that anycast treats as groups even before "
                "it has heard of a member. It matters only beside other routing protocols.",
                typename V::AddressValue(L3Address<V>(V::GROUP_BASE)),
                MakeAccessorHelper<typename V::AddressValue>(&AnycastOver::m_groupBase),
                V::ADDRESS_CHECKER())
            .AddAttribute("GroupMask",
                          "The mask of the range that starts at GroupBase.",
                          typename V::MaskValue(L3Mask<V>(V::GROUP_MASK)),
                          MakeAccessorHelper<typename V::MaskValue>(&AnycastOver::m_groupMask),
                          V::MASK_CHECKER()),
        "field");
    return tid;
}

template <typename V>
AnycastOver<V>::AnycastOver()
    : V::Ours("field")
{
}

template <typename V>
void
AnycastOver<V>::Join(L3Address<V> group, double capacity)
{
    OrFail([&] { bridge::check_capacity(capacity); });
    if (group.IsAny() || group.IsLocalhost() || !IsRoutable(group))
    {
        std::ostringstream message;
        message << "group " << group << " must be a unicast address, such as "
                << FirstHost(m_groupBase, m_groupMask);
        Fail(message.str());
    }
    m_memberships[group] = capacity;
    if (m_core)
    {
        m_core->router->join(Host::Now(), ToBridge(group), capacity);
        m_core->Settle();
    }
}

template <typename V>
void
AnycastOver<V>::Leave(L3Address<V> group)
{
    m_memberships.erase(group);
    if (m_core)
    {
        m_core->router->leave(Host::Now(), ToBridge(group));
        m_core->Settle();
    }
}

template <typename V>
bool
AnycastOver<V>::IsGroup(L3Address<V> address) const
{
    return Reserves(address) || Knows(address);
}

template <typename V>
const std::map<L3Address<V>, double>&
AnycastOver<V>::GetMemberships() const
{
    return m_memberships;
}

template <typename V>
bool
AnycastOver<V>::Reserves(L3Address<V> address) const
{
    return m_groupMask.IsMatch(m_groupBase, address);
}

template <typename V>
bool
AnycastOver<V>::IsMember(L3Address<V> address) const
{
    return m_memberships.count(address) > 0;
}

template <typename V>
void
AnycastOver<V>::NotifyStarted()
{
    PutGroupsFirst();
    for (const auto& [group, capacity] : m_memberships)
    {
        m_core->router->join(Host::Now(), ToBridge(group), capacity);
    }
}

template <typename V>
void
AnycastOver<V>::PutGroupsFirst()
{
    const auto list = DynamicCast<L3List<V>>(m_ip->GetRoutingProtocol());
    for (uint32_t i = 0; list && i < list->GetNRoutingProtocols(); ++i)
    {
        int16_t priority;
        const auto protocol = list->GetRoutingProtocol(i, priority);
        if (protocol == this || DynamicCast<GroupGate<V>>(protocol))
        {
            return;
        }
        if (!DynamicCast<RoutingOver<V>>(protocol))
        {
            list->AddRoutingProtocol(CreateObject<GroupGate<V>>(this), INT16_MAX);
            return;
        }
    }
}

template <typename V>
void
AnycastOver<V>::NotifyUnicast(Ptr<const Packet> received, uint32_t interface, const Address& from)
{
    V::Ours::NotifyUnicast(received, interface, from);
    m_core->Settle();
}

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_ANYCAST_H
