// SPDX-License-Identifier: GPL-2.0-only

#include "field-anycast-routing-protocol.h"

#include "detail/core-settings.h"
#include "detail/ip-carrier.h"
#include "detail/ipv4/conversions.h"
#include "detail/ipv4/group-gate.h"

#include "ns3/ipv4-list-routing.h"
#include "ns3/uinteger.h"

#include <sstream>

namespace ns3::fieldrouting
{

NS_OBJECT_ENSURE_REGISTERED(AnycastRoutingProtocol);

TypeId
AnycastRoutingProtocol::GetTypeId()
{
    static TypeId tid = CoreAttributes::Declare(
        TypeId("ns3::fieldrouting::AnycastRoutingProtocol")
            .SetParent<RoutingProtocol>()
            .SetGroupName("FieldRouting")
            .AddConstructor<AnycastRoutingProtocol>()
            .AddAttribute("Port",
                          "The UDP port of control frames.",
                          UintegerValue(16270),
                          MakeUintegerAccessor(&AnycastRoutingProtocol::m_port),
                          MakeUintegerChecker<uint16_t>(1))
            .AddAttribute("GroupBase",
                          "With GroupMask, the addresses taken for groups before any member is "
                          "heard of. It matters only beside other routing protocols.",
                          Ipv4AddressValue("10.200.0.0"),
                          MakeIpv4AddressAccessor(&AnycastRoutingProtocol::m_groupBase),
                          MakeIpv4AddressChecker())
            .AddAttribute("GroupMask",
                          "See GroupBase.",
                          Ipv4MaskValue("255.255.0.0"),
                          MakeIpv4MaskAccessor(&AnycastRoutingProtocol::m_groupMask),
                          MakeIpv4MaskChecker()),
        "field");
    return tid;
}

AnycastRoutingProtocol::AnycastRoutingProtocol()
    : RoutingProtocol("field")
{
}

void
AnycastRoutingProtocol::Join(Ipv4Address group, double capacity)
{
    OrFail([&] { bridge::check_capacity(capacity); });
    if (group.IsAny() || group.IsBroadcast() || group.IsMulticast() || group.IsLocalhost())
    {
        std::ostringstream message;
        message << "group " << group << " must be a unicast address, such as 10.200.0.1";
        Fail(message.str());
    }
    m_memberships[group] = capacity;
    if (m_core)
    {
        m_core->router->join(Host::Now(), ToBridge(group), capacity);
        m_core->Settle();
    }
}

void
AnycastRoutingProtocol::Leave(Ipv4Address group)
{
    m_memberships.erase(group);
    if (m_core)
    {
        m_core->router->leave(Host::Now(), ToBridge(group));
        m_core->Settle();
    }
}

bool
AnycastRoutingProtocol::IsGroup(Ipv4Address address) const
{
    return Reserves(address) || Knows(address);
}

bool
AnycastRoutingProtocol::Reserves(Ipv4Address address) const
{
    return m_groupMask.IsMatch(m_groupBase, address);
}

bool
AnycastRoutingProtocol::IsMember(Ipv4Address address) const
{
    return m_memberships.count(address) > 0;
}

void
AnycastRoutingProtocol::NotifyStarted()
{
    PutGroupsFirst();
    for (const auto& [group, capacity] : m_memberships)
    {
        m_core->router->join(Host::Now(), ToBridge(group), capacity);
    }
}

void
AnycastRoutingProtocol::PutGroupsFirst()
{
    const auto list = DynamicCast<Ipv4ListRouting>(m_ipv4->GetRoutingProtocol());
    for (uint32_t i = 0; list && i < list->GetNRoutingProtocols(); ++i)
    {
        int16_t priority;
        const auto protocol = list->GetRoutingProtocol(i, priority);
        if (protocol == this || DynamicCast<GroupGate>(protocol))
        {
            return;
        }
        if (!DynamicCast<RoutingProtocol>(protocol))
        {
            list->AddRoutingProtocol(CreateObject<GroupGate>(this), INT16_MAX);
            return;
        }
    }
}

void
AnycastRoutingProtocol::NotifyUnicast(Ptr<const Packet> received,
                                      uint32_t interface,
                                      const Address& from)
{
    RoutingProtocol::NotifyUnicast(received, interface, from);
    m_core->Settle();
}

} // namespace ns3::fieldrouting
