// SPDX-License-Identifier: GPL-2.0-only

#include "field-routing-protocol.h"

#include "detail/core-settings.h"
#include "detail/ip-carrier.h"
#include "detail/warn.h"

#include "ns3/ipv4-list-routing.h"
#include "ns3/ipv4-route.h"
#include "ns3/ipv4-static-routing.h"
#include "ns3/node.h"
#include "ns3/output-stream-wrapper.h"
#include "ns3/simulator.h"

#include <algorithm>

namespace ns3::fieldrouting
{
namespace
{

constexpr uint32_t LOOPBACK = 0;

} // namespace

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
    if (m_core)
    {
        m_core->ReportEnd();
    }
    m_core.reset();
    m_ipv4 = nullptr;
    m_forward.Nullify();
    m_deliver.Nullify();
    m_error.Nullify();
    Ipv4RoutingProtocol::DoDispose();
}

void
RoutingProtocol::SetIpv4(Ptr<Ipv4> ipv4)
{
    m_ipv4 = ipv4->GetObject<Ipv4L3Protocol>();
    const auto node = ipv4->GetObject<Node>();
    m_nodeId = node->GetId();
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
RoutingProtocol::Start()
{
    if (!m_ipv4)
    {
        return;
    }
    const auto word = [this] { return uint64_t{m_seeds->GetInteger(0, 0x7fffffff)}; };
    const uint64_t high = word();
    m_core = std::make_unique<IpCarrier>(*this,
                                         bridge::new_ip_core(m_table,
                                                             AsSlice(ToBridge(GetSettings())),
                                                             Host::Now(),
                                                             m_nodeId,
                                                             high << 32 | word(),
                                                             IpCarrier::ENVELOPE));
    RefreshInterfaces();
    NotifyStarted();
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
    }
}

Ptr<Ipv4Route>
RoutingProtocol::RouteOutput(Ptr<Packet> packet,
                             const Ipv4Header& header,
                             Ptr<NetDevice> device,
                             Socket::SocketErrno& error)
{
    const Ipv4Address destination = header.GetDestination();
    error = Socket::ERROR_NOTERROR;
    if (m_ipv4->GetInterfaceForAddress(destination) >= 0)
    {
        return MakeRoute(destination, destination, LOOPBACK);
    }
    const Uplinks uplinks(*this);
    if (const auto tunnel = m_core ? m_core->tunnels.FindMaker(packet) : std::nullopt)
    {
        NoteTunnel(*tunnel, destination);
    }
    if (m_farEnds.count(destination) > 0 || IsOnExcludedLink(destination))
    {
        const auto exit = uplinks.FindExit(destination, device);
        error = exit ? Socket::ERROR_NOTERROR : Socket::ERROR_NOROUTETOHOST;
        return exit;
    }
    if (destination.IsMulticast() && !destination.IsLocalMulticast() &&
        !HasForeignDynamicSibling() && !IsRoutedElsewhere(destination, true))
    {
        WarnOnce("multicast is not routed, and goes one hop at most: send to each receiver, or "
                 "give static multicast routes in an Ipv4ListRouting");
    }
    const auto gateway = GetGateway(destination);
    Ptr<Ipv4Route> route;
    for (const uint32_t interface : m_interfaces)
    {
        if (device && device != m_ipv4->GetNetDevice(interface))
        {
            continue;
        }
        const Ipv4InterfaceAddress own = m_ipv4->GetAddress(interface, 0);
        if (destination.IsBroadcast() || destination == own.GetBroadcast() ||
            (destination.IsMulticast() && GetSiblings().empty()))
        {
            return MakeRoute(destination, own.GetLocal(), interface);
        }
        // The core needs the finished datagram, which only RouteInput sees.
        const bool suits = gateway == bridge::Gateway::Another
                               ? uplinks.IsInMesh(interface)
                               : own.GetMask().IsMatch(own.GetLocal(), destination);
        if (!route || (suits && !own.GetMask().IsMatch(own.GetLocal(), route->GetSource())))
        {
            route = MakeRoute(destination, own.GetLocal(), LOOPBACK);
        }
    }
    if (gateway == bridge::Gateway::ThisNode)
    {
        route = uplinks.FindExit(destination, device);
    }
    if (route && Claims(destination))
    {
        // IpForward=false covers loopback too, where a list would then drop the node's own packets.
        m_ipv4->SetForwarding(LOOPBACK, true);
        if (packet)
        {
            DataPath::Bind(*packet, m_nodeId, device ? m_ipv4->GetInterfaceForDevice(device) : 0);
        }
        return route;
    }
    error = Socket::ERROR_NOROUTETOHOST;
    return nullptr;
}

bool
RoutingProtocol::RouteInput(Ptr<const Packet> payload,
                            const Ipv4Header& header,
                            Ptr<const NetDevice> device,
                            RouteInputCallback<UnicastForwardCallback> forward,
                            RouteInputCallback<MulticastForwardCallback>,
                            RouteInputCallback<LocalDeliverCallback> deliver,
                            RouteInputCallback<ErrorCallback> error)
{
    EndLentForwarding();
    const uint32_t interface = m_ipv4->GetInterfaceForDevice(device);
    if (m_ipv4->IsDestinationAddress(header.GetDestination(), interface))
    {
        // A list that has delivered a multicast packet itself passes no callback.
        if (deliver.IsNull())
        {
            return false;
        }
        const IpPacket packet = IpPacket::Unwrap(header, payload);
        deliver(packet.payload, packet.header, interface);
        return true;
    }
    if (IsOnExcludedLink(header.GetDestination()) &&
        GetGateway(header.GetDestination()) != bridge::Gateway::ThisNode)
    {
        if (!m_ipv4->IsForwarding(interface))
        {
            return false;
        }
        const IpPacket packet = IpPacket::Unwrap(header, payload);
        forward(Uplinks(*this).FindExit(header.GetDestination()), packet.payload, packet.header);
        return true;
    }
    if (!m_core || !ClaimsDatagram(header))
    {
        return false;
    }
    m_forward = forward;
    m_deliver = deliver;
    m_error = error;
    m_core->CheckDevices();
    if (interface == LOOPBACK)
    {
        m_core->data.Originate(header, payload);
    }
    else
    {
        m_core->data.Receive(header, payload, interface);
    }
    m_core->Settle();
    return true;
}

Ptr<Ipv4Route>
RoutingProtocol::MakeRoute(Ipv4Address destination, Ipv4Address source, uint32_t interface) const
{
    const auto route = Create<Ipv4Route>();
    route->SetDestination(destination);
    route->SetSource(source);
    route->SetGateway(interface == LOOPBACK ? Ipv4Address::GetLoopback() : Ipv4Address::GetAny());
    route->SetOutputDevice(m_ipv4->GetNetDevice(interface));
    return route;
}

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

bool
RoutingProtocol::HasGateway(Ipv4Address destination) const
{
    const auto gateway = GetGateway(destination);
    if (gateway == bridge::Gateway::None || gateway == bridge::Gateway::ThisNode)
    {
        return gateway == bridge::Gateway::ThisNode;
    }
    const int length = gateway == bridge::Gateway::Another
                           ? m_core->router->announced_length(ToBridge(destination))
                           : m_meshMask.GetPrefixLength();
    return Uplinks(*this).GetStaticLength(destination) <= length;
}

bool
RoutingProtocol::IsOnExcludedLink(Ipv4Address destination) const
{
    const auto link = m_excluded.empty() ? std::nullopt : Uplinks(*this).FindLink(destination);
    if (!link || m_excluded.count(*link) == 0 || Reserves(destination))
    {
        return false;
    }
    // A tunnel's far end has advertised its address before it knew better.
    const auto claim = GetClaim(destination);
    return claim != bridge::Claim::Never && claim != bridge::Claim::Yielded &&
           (m_tunnels.count(*link) > 0 || !Knows(destination));
}

// The far end is a neighbour, so the tunnel's own packets would be routed into it, without end.
void
RoutingProtocol::NoteTunnel(uint32_t interface, Ipv4Address farEnd)
{
    const auto claim = GetClaim(farEnd);
    if (claim == bridge::Claim::Never || claim == bridge::Claim::Yielded)
    {
        return;
    }
    const Uplinks uplinks(*this);
    const auto exit = uplinks.FindExit(farEnd);
    const bool goesOutside = m_farEnds.erase(farEnd) > 0 || IsOnExcludedLink(farEnd) ||
                             GetGateway(farEnd) == bridge::Gateway::ThisNode || !Claims(farEnd);
    if (goesOutside && exit && uplinks.InterfaceOf(*exit) != interface &&
        !uplinks.IsInMesh(uplinks.InterfaceOf(*exit)))
    {
        m_farEnds.insert(farEnd);
    }
    else if (m_tunnels.insert(interface).second)
    {
        WarnOnce("a tunnel crosses the mesh, and routes through it would loop, so the protocol "
                 "leaves it out: say so with ExcludeInterface at both ends");
        // Later, as the core is in the middle of sending on it.
        Simulator::ScheduleNow(&RoutingProtocol::ExcludeInterface,
                               Ptr<RoutingProtocol>(this),
                               interface);
    }
}

bool
RoutingProtocol::IsMember(Ipv4Address) const
{
    return false;
}

// A list drops what is not for an interface's address, if forwarding is off. So until the list has
// passed the packet to RouteInput, it is on.
void
RoutingProtocol::LendForwarding(uint32_t interface)
{
    EndLentForwarding();
    m_lentForwarding = interface;
    m_ipv4->SetForwarding(interface, true);
    Simulator::ScheduleNow(&RoutingProtocol::EndLentForwarding, Ptr<RoutingProtocol>(this));
}

void
RoutingProtocol::EndLentForwarding()
{
    if (const uint32_t interface = std::exchange(m_lentForwarding, 0); interface != 0 && m_ipv4)
    {
        m_ipv4->SetForwarding(interface, false);
    }
}

bridge::Claim
RoutingProtocol::GetClaim(Ipv4Address destination, bool isWrapped) const
{
    std::vector<bridge::Standing> standings;
    const auto add = [&](const RoutingProtocol& ours) {
        const bool isFdmr = ours.m_table == "fdmr";
        standings.push_back(
            {ours.Knows(destination),
             ours.Reserves(destination),
             isFdmr,
             ours.m_core && ours.m_core->router->has_return_path(ToBridge(destination)),
             (isFdmr && isWrapped) || ours.HasGateway(destination)});
    };
    const auto siblings = GetSiblings();
    if (!siblings.empty())
    {
        add(*this);
    }
    for (const auto& sibling : siblings)
    {
        if (const auto ours = DynamicCast<RoutingProtocol>(sibling))
        {
            add(*ours);
        }
    }
    return bridge::claim(ToBridge(destination), AsSlice(standings));
}

bool
RoutingProtocol::Claims(Ipv4Address destination) const
{
    const auto claim = GetClaim(destination);
    return claim == bridge::Claim::Always ||
           (claim != bridge::Claim::Never && ClaimsUnknown(destination));
}

bool
RoutingProtocol::ClaimsDatagram(const Ipv4Header& header) const
{
    const Ipv4Address destination = header.GetDestination();
    return Claims(destination) || (bridge::is_wrapped(header.GetProtocol()) &&
                                   GetClaim(destination, true) == bridge::Claim::Always);
}

bool
RoutingProtocol::ClaimsUnknown(Ipv4Address destination) const
{
    const auto claim = GetClaim(destination);
    return claim == bridge::Claim::Reserved ||
           (claim != bridge::Claim::Yielded &&
            !IsRoutedElsewhere(destination, claim == bridge::Claim::UnlessRouted));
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

// Control frames are taken here rather than from a socket, which would hide the hardware address.
void
RoutingProtocol::ReceiveFromDevice(Ptr<NetDevice> device,
                                   Ptr<const Packet> packet,
                                   uint16_t,
                                   const Address& from,
                                   const Address&,
                                   NetDevice::PacketType)
{
    const int32_t interface = m_core ? m_ipv4->GetInterfaceForDevice(device) : -1;
    if (interface <= 0 || m_ipv4->GetNAddresses(interface) == 0)
    {
        return;
    }
    Ipv4Header ip;
    packet->PeekHeader(ip);
    const bool isBroadcast = ip.GetDestination().IsBroadcast() ||
                             ip.GetDestination() == m_ipv4->GetAddress(interface, 0).GetBroadcast();
    if (std::count(m_interfaces.begin(), m_interfaces.end(), interface) == 0)
    {
        if (!isBroadcast && !m_ipv4->IsUp(interface) && m_excluded.count(interface) == 0)
        {
            m_core->Retract(interface);
        }
        return;
    }
    if (isBroadcast)
    {
        m_core->ReceiveBroadcast(device, packet->Copy(), from);
        return;
    }
    NotifyUnicast(packet, interface, from);
    if (!m_ipv4->IsForwarding(interface))
    {
        // A list would drop the packet before the core could learn that forwarding is off.
        m_core->Settle();
        if (IsMember(ip.GetDestination()))
        {
            LendForwarding(interface);
        }
    }
}

void
RoutingProtocol::NotifyUnicast(Ptr<const Packet>, uint32_t, const Address&)
{
}

void
RoutingProtocol::RefreshInterfaces()
{
    if (!m_ipv4)
    {
        return;
    }
    m_interfaces.clear();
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
        DropLedger::Get().Watch(*this);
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
    return m_core ? m_core->data.GetHeld() : std::vector<Ptr<const Packet>>();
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
