// SPDX-License-Identifier: GPL-2.0-only

#include "fdmr-routing-protocol.h"

#include "detail/core-settings.h"
#include "detail/ip-carrier.h"
#include "detail/ipv4/uplinks.h"

#include "ns3/uinteger.h"

#include <algorithm>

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
                          MakeUintegerChecker<uint16_t>(1))
            .AddAttribute("MeshBase",
                          "With MeshMask, the addresses of the mesh's own nodes, which no default "
                          "route takes.",
                          Ipv4AddressValue("0.0.0.0"),
                          MakeIpv4AddressAccessor(&FdmrRoutingProtocol::m_meshBase),
                          MakeIpv4AddressChecker())
            .AddAttribute("MeshMask",
                          "See MeshBase. With 0.0.0.0 they are the subnets of the node's Wi-Fi "
                          "interfaces.",
                          Ipv4MaskValue("0.0.0.0"),
                          MakeIpv4MaskAccessor(&FdmrRoutingProtocol::m_meshMask),
                          MakeIpv4MaskChecker()),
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
FdmrRoutingProtocol::AnnounceNetwork(Ipv4Address network, Ipv4Mask mask)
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
        Uplinks(*this).ListSubnets(*m_core->router);
        m_core->Settle();
    }
}

void
FdmrRoutingProtocol::WithdrawNetwork(Ipv4Address network, Ipv4Mask mask)
{
    OrFail([&] { bridge::check_network(ToBridge(network, mask)); });
    m_networks.erase(std::remove(m_networks.begin(), m_networks.end(), std::pair(network, mask)),
                     m_networks.end());
    if (m_core)
    {
        m_core->router->withdraw_network(Host::Now(), ToBridge(network, mask));
        Uplinks(*this).ListSubnets(*m_core->router);
        m_core->Settle();
    }
}

void
FdmrRoutingProtocol::NotifyStarted()
{
    for (const auto& [network, mask] : m_networks)
    {
        m_core->router->announce_network(Host::Now(), ToBridge(network, mask));
    }
    for (const Ipv4Address destination : m_sendingTo)
    {
        m_core->router->declare_source(ToBridge(destination));
    }
}

} // namespace ns3::fieldrouting
