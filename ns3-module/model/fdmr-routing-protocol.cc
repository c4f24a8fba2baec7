// SPDX-License-Identifier: GPL-2.0-only

#include "fdmr-routing-protocol.h"

#include "detail/ip-carrier.h"

#include "ns3/uinteger.h"

namespace ns3::fieldrouting
{

NS_OBJECT_ENSURE_REGISTERED(FdmrRoutingProtocol);

TypeId
FdmrRoutingProtocol::GetTypeId()
{
    static TypeId tid = CoreAttributes::Declare(
        TypeId("ns3::fieldrouting::FdmrRoutingProtocol")
            .SetParent<RoutingProtocol>()
            .SetGroupName("FieldRouting")
            .AddConstructor<FdmrRoutingProtocol>()
            .AddAttribute("Port",
                          "The UDP port of control frames.",
                          UintegerValue(16269),
                          MakeUintegerAccessor(&FdmrRoutingProtocol::m_port),
                          MakeUintegerChecker<uint16_t>(1)),
        "fdmr");
    return tid;
}

FdmrRoutingProtocol::FdmrRoutingProtocol()
    : RoutingProtocol("fdmr")
{
}

void
FdmrRoutingProtocol::DeclareSource(Ipv4Address destination)
{
    m_sendingTo.insert(destination);
    if (m_core)
    {
        m_core->router->declare_source(ToBridge(destination));
    }
}

void
FdmrRoutingProtocol::NotifyStarted()
{
    for (const Ipv4Address destination : m_sendingTo)
    {
        m_core->router->declare_source(ToBridge(destination));
    }
}

} // namespace ns3::fieldrouting
