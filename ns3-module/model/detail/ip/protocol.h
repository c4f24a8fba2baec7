// SPDX-License-Identifier: GPL-2.0-only

// How a RoutingOver is set up, starts and ends.

#ifndef FIELD_ROUTING_IP_PROTOCOL_H
#define FIELD_ROUTING_IP_PROTOCOL_H

#include "../core-settings.h"
#include "../ip-carrier.h"
#include "../warn.h"
#include "face-over.h"

#include "ns3/boolean.h"
#include "ns3/node.h"
#include "ns3/output-stream-wrapper.h"
#include "ns3/simulator.h"

#include <algorithm>

namespace ns3::fieldrouting
{

template <typename V>
TypeId
RoutingOver<V>::GetTypeId()
{
    static const std::string name = std::string("ns3::fieldrouting::RoutingProtocol") + V::SUFFIX;
    static TypeId tid =
        TypeId(name)
            .SetParent<L3Routing<V>>()
            .SetGroupName("FieldRouting")
            .AddAttribute(
                "FlowMonitorRefresh",
                "How often a node shows a waiting packet to FlowMonitor, which would otherwise "
                "count it as lost. Each time counts as a forwarding. 0 turns this off.",
                TimeValue(Seconds(9)),
                MakeTimeAccessor(&RoutingOver::m_flowMonitorRefresh),
                MakeTimeChecker(Time()))
            .AddAttribute("VanishTimeout",
                          "If a device takes a packet, and the packet neither arrives nor comes "
                          "back within this time, it is reported as vanished.",
                          TimeValue(Seconds(10)),
                          MakeTimeAccessor(&RoutingOver::m_vanishTimeout),
                          MakeTimeChecker(Seconds(1)))
            .AddAttribute(
                "FollowBattery",
                "Whether the node sets its Willingness each second to the share of energy that its "
                "batteries have left. A node without an energy source keeps its Willingness.",
                BooleanValue(false),
                MakeBooleanAccessor(&RoutingOver::SetFollowBattery, &RoutingOver::GetFollowBattery),
                MakeBooleanChecker())
            .AddTraceSource("ControlTx",
                            "A control frame is sent on an interface.",
                            MakeTraceSourceAccessor(&RoutingOver::m_controlTrace),
                            name + "::ControlTracedCallback")
            .AddTraceSource("MalformedFrame",
                            "A control frame is refused.",
                            MakeTraceSourceAccessor(&RoutingOver::m_malformedTrace),
                            name + "::MalformedTracedCallback")
            .AddTraceSource("Forward",
                            "A packet is sent to a neighbour, by its source or a relay.",
                            MakeTraceSourceAccessor(&RoutingOver::m_forwardTrace),
                            name + "::HopTracedCallback")
            .AddTraceSource("Failover",
                            "A packet did not reach the named neighbour and is routed again.",
                            MakeTraceSourceAccessor(&RoutingOver::m_failoverTrace),
                            name + "::HopTracedCallback")
            .AddTraceSource(
                "Drop",
                "A datagram is lost: its last copy is given up, by routing or below it.",
                MakeTraceSourceAccessor(&RoutingOver::m_dropTrace),
                name + "::DropTracedCallback")
            .AddTraceSource("CopyDrop",
                            "A copy or fragment was given up, and Drop does not count it.",
                            MakeTraceSourceAccessor(&RoutingOver::m_copyDropTrace),
                            name + "::DropTracedCallback");
    return tid;
}

template <typename V>
RoutingOver<V>::RoutingOver(std::string table)
    : m_table(std::move(table)),
      m_seeds(CreateObject<UniformRandomVariable>())
{
}

template <typename V>
RoutingOver<V>::~RoutingOver() = default;

template <typename V>
void
RoutingOver<V>::DoDispose()
{
    m_batteryReading.Cancel();
    if (m_core)
    {
        m_core->ReportEnd();
        WarnOfMissingInterfaces();
    }
    if (m_face)
    {
        m_face->SetRouter(nullptr);
    }
    m_core.reset();
    m_face = nullptr;
    m_ip = nullptr;
    V::Base::DoDispose();
}

template <typename V>
void
RoutingOver<V>::SetIp(Ptr<L3Ip<V>> ip)
{
    m_ip = ip->template GetObject<L3Protocol<V>>();
    const auto node = ip->template GetObject<Node>();
    if (!m_face)
    {
        m_face = Create<typename V::Face>(this, node->GetId());
    }
    node->RegisterProtocolHandler(MakeCallback(&RoutingOver::ReceiveFromDevice, this),
                                  V::L3::PROT_NUMBER,
                                  nullptr);
    RefreshInterfaces();
    // Not before the run, so that AssignStreams still decides the seed.
    Simulator::ScheduleWithContext(node->GetId(),
                                   Seconds(0),
                                   &RoutingOver::Start,
                                   Ptr<RoutingOver<V>>(this));
}

template <typename V>
int64_t
RoutingOver<V>::AssignStreams(int64_t stream)
{
    m_seeds->SetStream(stream);
    return 1;
}

template <typename V>
void
RoutingOver<V>::ExcludeInterface(uint32_t interface)
{
    m_excluded.insert(interface);
    RefreshInterfaces();
}

template <typename V>
void
RoutingOver<V>::SetInterfaceCost(uint32_t interface, double hops)
{
    OrFail([&] {
        m_core ? m_core->router->set_interface_cost(interface, hops) : bridge::check_cost(hops);
    });
    m_interfaceCosts[interface] = hops;
}

template <typename V>
void
RoutingOver<V>::SetLinkCost(L3Address<V> neighbour, double hops)
{
    OrFail([&] {
        m_core ? m_core->router->set_link_cost(ToBridge(neighbour), hops)
               : bridge::check_cost(hops);
    });
    m_linkCosts[neighbour] = hops;
}

// Not before the end, as an interface may be added during the run.
template <typename V>
void
RoutingOver<V>::WarnOfMissingInterfaces() const
{
    if (m_excluded.lower_bound(m_interfacesSeen) != m_excluded.end() ||
        m_interfaceCosts.lower_bound(m_interfacesSeen) != m_interfaceCosts.end())
    {
        WarnOnce("an interface that was excluded or given a cost has never existed: a node's IP "
                 "interfaces count from 1, in the order of their addresses");
    }
}

template <typename V>
void
RoutingOver<V>::Start()
{
    if (!m_ip)
    {
        return;
    }
    const auto word = [this] { return uint64_t{m_seeds->GetInteger(0, 0x7fffffff)}; };
    const uint64_t high = word();
    auto router = bridge::new_ip_core(m_table,
                                      AsSlice(ToBridge(GetSettings())),
                                      Host::Now(),
                                      m_face->nodeId,
                                      high << 32 | word(),
                                      V::Face::ENVELOPE);
    m_face->SetRouter(&*router);
    m_core = std::make_unique<IpCarrier>(*m_face,
                                         *m_ip->template GetObject<Node>(),
                                         m_port,
                                         std::move(router));
    for (const auto& [interface, hops] : m_interfaceCosts)
    {
        SetInterfaceCost(interface, hops);
    }
    for (const auto& [neighbour, hops] : m_linkCosts)
    {
        SetLinkCost(neighbour, hops);
    }
    RefreshInterfaces();
    NotifyStarted();
    ReadBattery();
    m_core->Settle();
}

template <typename V>
void
RoutingOver<V>::Restart()
{
    // Deferred, since the caller may be a callback that the present core is waiting on.
    const auto restart = [self = Ptr<RoutingOver<V>>(this)] {
        self->m_core->data.Abandon();
        self->Start();
    };
    if (m_core)
    {
        Simulator::ScheduleWithContext(m_ip->template GetObject<Node>()->GetId(),
                                       Seconds(0),
                                       restart);
    }
}

template <typename V>
void
RoutingOver<V>::NotifySettingChanged(const std::string& name, const std::string& value)
{
    if (m_core)
    {
        m_core->router->set_parameter(name, value);
        m_core->SetTimer();
    }
}

template <typename V>
void
RoutingOver<V>::RefreshInterfaces()
{
    if (!m_ip)
    {
        return;
    }
    m_interfaces.clear();
    m_interfacesSeen = std::max(m_interfacesSeen, m_ip->GetNInterfaces());
    for (uint32_t interface = 0; interface < m_ip->GetNInterfaces(); ++interface)
    {
        if (interface != LOOPBACK && m_ip->IsUp(interface) && m_ip->GetNAddresses(interface) > 0 &&
            m_excluded.count(interface) == 0)
        {
            m_interfaces.push_back(interface);
        }
    }
    if (m_core)
    {
        m_face->NotifyInterfacesChanged();
        m_core->NotifyInterfacesChanged();
    }
}

template <typename V>
void
RoutingOver<V>::NotifyInterfaceUp(uint32_t)
{
    RefreshInterfaces();
}

template <typename V>
void
RoutingOver<V>::NotifyInterfaceDown(uint32_t)
{
    RefreshInterfaces();
}

template <typename V>
void
RoutingOver<V>::NotifyAddAddress(uint32_t, L3InterfaceAddress<V>)
{
    RefreshInterfaces();
}

template <typename V>
void
RoutingOver<V>::NotifyRemoveAddress(uint32_t, L3InterfaceAddress<V>)
{
    RefreshInterfaces();
}

template <typename V>
void
RoutingOver<V>::PrintRoutingTable(Ptr<OutputStreamWrapper> stream, Time::Unit unit) const
{
    *stream->GetStream() << "Node: " << m_ip->template GetObject<Node>()->GetId()
                         << ", Time: " << Now().As(unit) << ", "
                         << this->GetInstanceTypeId().GetName() << '\n'
                         << (m_core ? m_face->DescribeTable() : "Not started\n") << '\n';
}

template <typename V>
std::vector<Ptr<const Packet>>
RoutingOver<V>::GetHeldPackets() const
{
    return m_core ? m_core->data.GetWaiting(bridge::OrderKind::Hold)
                  : std::vector<Ptr<const Packet>>();
}

template <typename V>
std::vector<Ptr<const Packet>>
RoutingOver<V>::GetQueuedPackets() const
{
    return m_core ? m_core->data.GetWaiting(bridge::OrderKind::Queue)
                  : std::vector<Ptr<const Packet>>();
}

template <typename V>
uint64_t
RoutingOver<V>::GetMalformedFrames() const
{
    return m_core ? m_core->router->malformed_frames() : 0;
}

template <typename V>
double
RoutingOver<V>::GetFieldValue(L3Address<V> destination) const
{
    return m_core ? m_core->router->field_value(ToBridge(destination)) : 0;
}

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_IP_PROTOCOL_H
