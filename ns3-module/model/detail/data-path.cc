// SPDX-License-Identifier: GPL-2.0-only

#include "data-path.h"

#include "core-host.h"
#include "core-settings.h"

#include "ns3/field-exponent-tag.h"
#include "ns3/ipv4-queue-disc-item.h"
#include "ns3/ipv4-route.h"
#include "ns3/log.h"
#include "ns3/simulator.h"
#include "ns3/traffic-control-layer.h"

#include <algorithm>

namespace ns3
{
NS_LOG_COMPONENT_DEFINE("FieldRouting");
}

namespace ns3::fieldrouting
{
namespace
{

/// About what a MAC queue holds. Beyond it, a packet that fails its last hop starts a new search.
constexpr size_t MAX_WITHHELD = 512;
/// The default of FlowMonitor's MaxPerHopDelay, in seconds.
constexpr double FLOW_MONITOR_PATIENCE = 10;

} // namespace

bridge::Datagram
Describe(const IpPacket& packet)
{
    const Ipv4Header& header = packet.header;
    return {header.GetSource().Get(),
            header.GetDestination().Get(),
            header.GetIdentification(),
            header.GetProtocol(),
            header.GetTtl(),
            packet.IsFragment(),
            header.GetFragmentOffset()};
}

DataPath::DataPath(RoutingProtocol& protocol,
                   bridge::Router& router,
                   NeighbourAddresses& neighbours)
    : m_protocol(protocol),
      m_router(router),
      m_neighbours(neighbours)
{
}

DataPath::~DataPath()
{
    m_findQueueDiscs.Cancel();
    for (const auto& [device, queueDisc] : m_watched)
    {
        LinkMonitor::Unsubscribe(device, this);
        if (queueDisc)
        {
            queueDisc->TraceDisconnectWithoutContext(
                "Drop",
                MakeCallback(&DataPath::NotifyQueueDiscDrop, this));
        }
    }
}

void
DataPath::SetCallbacks(const Ipv4RoutingProtocol::UnicastForwardCallback& forward,
                       const Ipv4RoutingProtocol::LocalDeliverCallback& deliver,
                       const Ipv4RoutingProtocol::ErrorCallback& error)
{
    m_forward = forward;
    m_deliver = deliver;
    m_error = error;
}

void
DataPath::SetSmallestMtu(uint16_t mtu)
{
    m_smallestMtu = mtu;
}

void
DataPath::Watch(Ptr<NetDevice> device)
{
    LinkMonitor::Subscribe(device, this);
    m_watched.emplace(device, nullptr);
    // Ipv4AddressHelper installs the queue disc only after it has brought the interface up.
    m_findQueueDiscs.Cancel();
    m_findQueueDiscs = Simulator::ScheduleNow(&DataPath::FindQueueDiscs, this);
}

void
DataPath::FindQueueDiscs()
{
    const auto trafficControl = m_protocol.m_ipv4->GetObject<TrafficControlLayer>();
    for (auto& [device, queueDisc] : m_watched)
    {
        if (!queueDisc && (queueDisc = trafficControl->GetRootQueueDiscOnDevice(device)))
        {
            // ns-3 leaves one installed during the run unprepared, and crashes on its first packet.
            if (!queueDisc->IsInitialized())
            {
                trafficControl->ScanDevices();
                queueDisc->Initialize();
            }
            queueDisc->TraceConnectWithoutContext(
                "Drop",
                MakeCallback(&DataPath::NotifyQueueDiscDrop, this));
        }
    }
}

void
DataPath::Originate(const Ipv4Header& header, Ptr<const Packet> payload)
{
    IpPacket packet{header, payload->Copy(), {}};
    if (FieldExponentTag tag; packet.payload->RemovePacketTag(tag))
    {
        const auto bytes = bridge::exponent_header(tag.GetExponent(), tag.GetGrowth());
        packet.routeHeader.assign(bytes.begin(), bytes.end());
    }
    // A member's own packet arrives as if on the interface that it would have left by.
    const int32_t interface = m_protocol.m_ipv4->GetInterfaceForAddress(header.GetSource());
    Route(bridge::Arrival::Originated,
          {packet, static_cast<uint32_t>(std::max(interface, 0)), false});
}

void
DataPath::Receive(const Ipv4Header& header, Ptr<const Packet> payload, uint32_t interface)
{
    Route(bridge::Arrival::Received, {IpPacket::Unwrap(header, payload), interface, true});
}

void
DataPath::Route(bridge::Arrival arrival, Transit transit)
{
    const uint64_t handle = m_nextHandle++;
    const auto decision = m_router.route(CoreNow(),
                                         arrival,
                                         handle,
                                         Describe(transit.packet),
                                         AsSlice(transit.packet.routeHeader));
    if (decision.action == bridge::Action::Hold)
    {
        NS_LOG_LOGIC("holding " << transit.packet.header);
        m_held.emplace(handle, std::move(transit));
        return;
    }
    Apply(decision, std::move(transit));
}

void
DataPath::Resolve(uint64_t handle, const bridge::Decision& decision)
{
    Apply(decision, std::move(m_held.extract(handle).mapped()));
}

void
DataPath::Apply(const bridge::Decision& decision, Transit transit)
{
    if (decision.action == bridge::Action::Deliver)
    {
        m_deliver(transit.packet.payload, transit.packet.header, transit.interface);
    }
    else if (decision.action == bridge::Action::Drop)
    {
        Drop(transit, std::string(decision.drop_reason));
    }
    else if (transit.isNewHop && !m_protocol.m_ipv4->IsForwarding(transit.interface))
    {
        Drop(transit, "forwarding_disabled");
    }
    else
    {
        Send(decision, std::move(transit));
    }
}

void
DataPath::Send(const bridge::Decision& decision, Transit transit)
{
    const auto ipv4 = m_protocol.m_ipv4;
    IpPacket& packet = transit.packet;
    packet.routeHeader.assign(decision.route_header.begin(), decision.route_header.end());
    const bool expires = transit.isNewHop && packet.header.GetTtl() <= 1;
    // The destination's IP layer takes its packets before routing could unwrap them.
    const bool bare = decision.last_hop || expires;
    const IpPacket onAir = bare ? IpPacket{packet.header, packet.payload, {}} : packet.Wrap();

    // IP would fragment it so that only the first part carried the routing header.
    const uint32_t ipHeader = packet.header.GetSerializedSize();
    if (!expires && ipHeader + onAir.payload->GetSize() > ipv4->GetMtu(decision.hop.interface))
    {
        const uint32_t overhead = ipHeader + IpPacket::FRAMING + bridge::max_route_header_len();
        const auto fragments =
            packet.Split(m_smallestMtu - std::min<uint32_t>(m_smallestMtu, overhead));
        if (fragments.size() <= 1)
        {
            Drop(transit, "mtu_too_small");
            return;
        }
        for (const IpPacket& fragment : fragments)
        {
            Route(bridge::Arrival::Fragmented, {fragment, transit.interface, transit.isNewHop});
        }
        return;
    }
    if (bare && !packet.routeHeader.empty())
    {
        m_withheld.push_front(
            {packet.payload->GetUid(), packet.header.GetFragmentOffset(), packet.routeHeader});
        m_withheld.resize(std::min(m_withheld.size(), MAX_WITHHELD));
    }

    const auto route = m_protocol.MakeRoute(packet.header.GetDestination(),
                                            packet.header.GetSource(),
                                            decision.hop.interface);
    route->SetGateway(m_neighbours.Prepare(decision.hop));
    if (expires)
    {
        // IP drops it below, and tells the source.
        m_protocol.m_dropTrace(packet.header, packet.payload, "ttl_expired");
    }
    else
    {
        NS_LOG_LOGIC("sending " << packet.header << " to " << route->GetGateway());
        m_protocol.m_forwardTrace(packet.header, packet.payload, route->GetGateway());
    }
    if (transit.isNewHop)
    {
        m_forward(route, onAir.payload, onAir.header);
    }
    else
    {
        ipv4->SendWithHeader(onAir.payload->Copy(), onAir.header, route);
    }
}

void
DataPath::Drop(const Transit& transit, const std::string& reason)
{
    const IpPacket& packet = transit.packet;
    NS_LOG_INFO("dropping " << packet.header << ": " << reason);
    m_protocol.m_dropTrace(packet.header, packet.payload, reason);
    // FlowMonitor has written off a packet unseen for this long, and would count it lost twice.
    const auto payload = packet.payload->Copy();
    if (Simulator::Now() - transit.arrivedAt >= Seconds(FLOW_MONITOR_PATIENCE))
    {
        payload->RemoveAllByteTags();
    }
    // Null if a restart fell between sending the packet and getting it back.
    if (!m_error.IsNull())
    {
        m_error(payload, packet.header, Socket::ERROR_NOROUTETOHOST);
    }
}

std::vector<Ptr<const Packet>>
DataPath::GetHeld() const
{
    std::vector<Ptr<const Packet>> held;
    for (const auto& [handle, transit] : m_held)
    {
        held.emplace_back(transit.packet.payload);
    }
    return held;
}

void
DataPath::DropHeld(const std::string& reason)
{
    for (const auto& [handle, transit] : std::exchange(m_held, {}))
    {
        Drop(transit, reason);
    }
}

bool
DataPath::Owns(const Ipv4Header& header) const
{
    const Ipv4Address destination = header.GetDestination();
    return m_protocol.m_ipv4->IsUnicast(destination) && m_protocol.Claims(destination);
}

bool
DataPath::OwnsFrame(uint16_t etherType, Ptr<const Packet> packet) const
{
    Ipv4Header header;
    return etherType == Ipv4L3Protocol::PROT_NUMBER && packet->PeekHeader(header) && Owns(header);
}

bridge::Hop
DataPath::HopOf(Ptr<NetDevice> device, Mac48Address neighbour) const
{
    return {static_cast<uint32_t>(m_protocol.m_ipv4->GetInterfaceForDevice(device)),
            ToNumber(neighbour)};
}

bool
DataPath::NotifyLinkFailure(Ptr<NetDevice> device, Mac48Address neighbour, Time silentFor)
{
    return m_router.handle_link_failure(HopOf(device, neighbour),
                                        silentFor == Time::Max() ? UINT64_MAX
                                                                 : silentFor.GetNanoSeconds());
}

void
DataPath::NotifyReturned(Ptr<NetDevice> device, Mac48Address neighbour, Ptr<Packet> returned)
{
    IpPacket packet = IpPacket::Unwrap(returned);
    const auto withheld = std::find_if(m_withheld.begin(), m_withheld.end(), [&](const auto& kept) {
        return kept.uid == returned->GetUid() &&
               kept.fragmentOffset == packet.header.GetFragmentOffset();
    });
    if (withheld != m_withheld.end())
    {
        packet.routeHeader = std::move(withheld->routeHeader);
        m_withheld.erase(withheld);
    }
    const bridge::Hop hop = HopOf(device, neighbour);
    m_protocol.m_failoverTrace(packet.header, packet.payload, m_neighbours.Lookup(hop));
    Route(bridge::Arrival::Returned, {packet, hop.interface, false});
    m_protocol.m_core->Flush();
}

void
DataPath::NotifyLost(Ptr<NetDevice> device,
                     Mac48Address neighbour,
                     Ptr<Packet> lost,
                     const std::string& reason)
{
    // It could not be taken out of the MAC's queue when the link broke.
    if (m_router.is_link_broken(HopOf(device, neighbour)))
    {
        NotifyReturned(device, neighbour, lost);
        return;
    }
    const IpPacket packet = IpPacket::Unwrap(lost);
    ReportQueueLoss(packet, reason);
}

void
DataPath::ReportQueueLoss(const IpPacket& packet, const std::string& reason)
{
    m_protocol.m_dropTrace(packet.header, packet.payload, reason);
    m_router.handle_queue_loss(CoreNow(), Describe(packet));
    // Not Flush: a queue disc reports from inside a send, and must not be given a frame there.
    m_protocol.m_core->SetTimer();
}

void
DataPath::NotifyAcknowledged(Ptr<NetDevice> device, Mac48Address neighbour)
{
    m_router.handle_link_success(CoreNow(), HopOf(device, neighbour));
}

void
DataPath::NotifyHeardAgain(Ptr<NetDevice> device, Mac48Address neighbour)
{
    m_router.handle_overheard(CoreNow(), HopOf(device, neighbour));
    m_protocol.m_core->Flush();
}

void
DataPath::NotifyQueueDiscDrop(Ptr<const QueueDiscItem> item)
{
    if (const auto ip = DynamicCast<const Ipv4QueueDiscItem>(item); ip && Owns(ip->GetHeader()))
    {
        ReportQueueLoss(IpPacket::Unwrap(ip->GetHeader(), ip->GetPacket()), "queue_disc");
    }
}

} // namespace ns3::fieldrouting
