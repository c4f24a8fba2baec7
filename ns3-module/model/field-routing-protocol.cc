// SPDX-License-Identifier: GPL-2.0-only

#include "field-routing-protocol.h"

#include "detail/core-settings.h"
#include "detail/ip-carrier.h"
#include "detail/ipv4/ipv4-face.h"
#include "detail/warn.h"

#include "ns3/boolean.h"
#include "ns3/node.h"
#include "ns3/output-stream-wrapper.h"
#include "ns3/simulator.h"

namespace ns3::fieldrouting
{

NS_OBJECT_ENSURE_REGISTERED(RoutingProtocol);

TypeId
RoutingProtocol::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::fieldrouting::RoutingProtocol")
            .SetParent<Ipv4RoutingProtocol>()
            .SetGroupName("FieldRouting")
            .AddAttribute("FlowMonitorRefresh",
                          "How often a packet that waits is shown to FlowMonitor, which would "
                          "otherwise write it off. Each time counts as a forwarding; 0 for never.",
                          TimeValue(Seconds(9)),
                          MakeTimeAccessor(&RoutingProtocol::m_flowMonitorRefresh),
                          MakeTimeChecker(Time()))
            .AddAttribute("VanishTimeout",
                          "How long after a device took a packet it is reported as vanished, if "
                          "it has neither arrived nor come back.",
                          TimeValue(Seconds(10)),
                          MakeTimeAccessor(&RoutingProtocol::m_vanishTimeout),
                          MakeTimeChecker(Seconds(1)))
            .AddAttribute("FollowBattery",
                          "Whether Willingness is set each second to the share of its energy that "
                          "the node's sources have left. A node without any keeps its own.",
                          BooleanValue(false),
                          MakeBooleanAccessor(&RoutingProtocol::SetFollowBattery,
                                              &RoutingProtocol::GetFollowBattery),
                          MakeBooleanChecker())
            .AddTraceSource("ControlTx",
                            "A control frame is sent on an interface.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_controlTrace),
                            "ns3::fieldrouting::RoutingProtocol::ControlTracedCallback")
            .AddTraceSource("MalformedFrame",
                            "A control frame is refused.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_malformedTrace),
                            "ns3::fieldrouting::RoutingProtocol::MalformedTracedCallback")
            .AddTraceSource("Forward",
                            "A packet is sent to a neighbour, by its source or a relay.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_forwardTrace),
                            "ns3::fieldrouting::RoutingProtocol::HopTracedCallback")
            .AddTraceSource("Failover",
                            "A packet did not reach the named neighbour and is routed again.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_failoverTrace),
                            "ns3::fieldrouting::RoutingProtocol::HopTracedCallback")
            .AddTraceSource(
                "Drop",
                "A datagram is lost: its last copy is given up, by routing or below it.",
                MakeTraceSourceAccessor(&RoutingProtocol::m_dropTrace),
                "ns3::fieldrouting::RoutingProtocol::DropTracedCallback")
            .AddTraceSource("CopyDrop",
                            "A copy or fragment was given up, and Drop does not count it.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_copyDropTrace),
                            "ns3::fieldrouting::RoutingProtocol::DropTracedCallback");
    return tid;
}

RoutingProtocol::RoutingProtocol(std::string table)
    : m_table(std::move(table)),
      m_seeds(CreateObject<UniformRandomVariable>())
{
}

RoutingProtocol::~RoutingProtocol() = default;

void
RoutingProtocol::DoDispose()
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
    m_ipv4 = nullptr;
    Ipv4RoutingProtocol::DoDispose();
}

void
RoutingProtocol::SetIpv4(Ptr<Ipv4> ipv4)
{
    m_ipv4 = ipv4->GetObject<Ipv4L3Protocol>();
    const auto node = ipv4->GetObject<Node>();
    if (!m_face)
    {
        m_face = Create<Ipv4Face>(this, node->GetId());
    }
    node->RegisterProtocolHandler(MakeCallback(&RoutingProtocol::ReceiveFromDevice, this),
                                  Ipv4L3Protocol::PROT_NUMBER,
                                  nullptr);
    RefreshInterfaces();
    // Not before the run, so that AssignStreams still decides the seed.
    Simulator::ScheduleWithContext(node->GetId(),
                                   Seconds(0),
                                   &RoutingProtocol::Start,
                                   Ptr<RoutingProtocol>(this));
}

int64_t
RoutingProtocol::AssignStreams(int64_t stream)
{
    m_seeds->SetStream(stream);
    return 1;
}

void
RoutingProtocol::ExcludeInterface(uint32_t interface)
{
    m_excluded.insert(interface);
    RefreshInterfaces();
}

void
RoutingProtocol::SetInterfaceCost(uint32_t interface, double hops)
{
    OrFail([&] {
        m_core ? m_core->router->set_interface_cost(interface, hops) : bridge::check_cost(hops);
    });
    m_interfaceCosts[interface] = hops;
}

void
RoutingProtocol::SetLinkCost(Ipv4Address neighbour, double hops)
{
    OrFail([&] {
        m_core ? m_core->router->set_link_cost(ToBridge(neighbour), hops)
               : bridge::check_cost(hops);
    });
    m_linkCosts[neighbour] = hops;
}

// Not before the end, as an interface may be added during the run.
void
RoutingProtocol::WarnOfMissingInterfaces() const
{
    if (m_excluded.lower_bound(m_interfacesSeen) != m_excluded.end() ||
        m_interfaceCosts.lower_bound(m_interfacesSeen) != m_interfaceCosts.end())
    {
        WarnOnce("an interface that was excluded or given a cost has never existed: a node's IP "
                 "interfaces count from 1, in the order of their addresses");
    }
}

void
RoutingProtocol::Start()
{
    if (!m_ipv4)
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
                                      Ipv4Face::ENVELOPE);
    m_face->SetRouter(&*router);
    m_core =
        std::make_unique<IpCarrier>(*m_face, *m_ipv4->GetObject<Node>(), m_port, std::move(router));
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

void
RoutingProtocol::Restart()
{
    // Deferred, since the caller may be a callback that the present core is waiting on.
    const auto restart = [self = Ptr<RoutingProtocol>(this)] {
        self->m_core->data.Abandon();
        self->Start();
    };
    if (m_core)
    {
        Simulator::ScheduleWithContext(m_ipv4->GetObject<Node>()->GetId(), Seconds(0), restart);
    }
}

void
RoutingProtocol::NotifySettingChanged(const std::string& name, const std::string& value)
{
    if (m_core)
    {
        m_core->router->set_parameter(name, value);
        m_core->SetTimer();
    }
}

void
RoutingProtocol::RefreshInterfaces()
{
    if (!m_ipv4)
    {
        return;
    }
    m_interfaces.clear();
    m_interfacesSeen = std::max(m_interfacesSeen, m_ipv4->GetNInterfaces());
    for (uint32_t interface = 0; interface < m_ipv4->GetNInterfaces(); ++interface)
    {
        if (interface != LOOPBACK && m_ipv4->IsUp(interface) &&
            m_ipv4->GetNAddresses(interface) > 0 && m_excluded.count(interface) == 0)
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

void
RoutingProtocol::NotifyInterfaceUp(uint32_t)
{
    RefreshInterfaces();
}

void
RoutingProtocol::NotifyInterfaceDown(uint32_t)
{
    RefreshInterfaces();
}

void
RoutingProtocol::NotifyAddAddress(uint32_t, Ipv4InterfaceAddress)
{
    RefreshInterfaces();
}

void
RoutingProtocol::NotifyRemoveAddress(uint32_t, Ipv4InterfaceAddress)
{
    RefreshInterfaces();
}

void
RoutingProtocol::PrintRoutingTable(Ptr<OutputStreamWrapper> stream, Time::Unit unit) const
{
    *stream->GetStream() << "Node: " << m_ipv4->GetObject<Node>()->GetId()
                         << ", Time: " << Now().As(unit) << ", " << GetInstanceTypeId().GetName()
                         << '\n'
                         << (m_core ? std::string(m_core->router->describe()) : "Not started\n")
                         << '\n';
}

std::vector<Ptr<const Packet>>
RoutingProtocol::GetHeldPackets() const
{
    return m_core ? m_core->data.GetWaiting(bridge::OrderKind::Hold)
                  : std::vector<Ptr<const Packet>>();
}

std::vector<Ptr<const Packet>>
RoutingProtocol::GetQueuedPackets() const
{
    return m_core ? m_core->data.GetWaiting(bridge::OrderKind::Queue)
                  : std::vector<Ptr<const Packet>>();
}

uint64_t
RoutingProtocol::GetMalformedFrames() const
{
    return m_core ? m_core->router->malformed_frames() : 0;
}

double
RoutingProtocol::GetFieldValue(Ipv4Address destination) const
{
    return m_core ? m_core->router->field_value(ToBridge(destination)) : 0;
}

} // namespace ns3::fieldrouting
