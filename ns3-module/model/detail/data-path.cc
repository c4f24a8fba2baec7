// SPDX-License-Identifier: GPL-2.0-only

#include "data-path.h"

#include "core-host.h"
#include "core-settings.h"
#include "flow-monitor-tag.h"
#include "listen.h"
#include "number-tag.h"
#include "wifi-quirks.h"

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

/// A socket's request to its own node, the key, to use one interface.
struct BindingTag : NumberTag<BindingTag>
{
    static constexpr auto NAME = "ns3::fieldrouting::BindingTag";
};

} // namespace

bridge::Datagram
Describe(const IpPacket& packet)
{
    const Ipv4Header& header = packet.header;
    bridge::Datagram datagram{header.GetSource().Get(),
                              header.GetDestination().Get(),
                              header.GetIdentification(),
                              header.GetProtocol(),
                              header.GetTtl(),
                              packet.IsFragment(),
                              header.GetFragmentOffset(),
                              {}};
    packet.payload->CopyData(datagram.start.data(), datagram.start.size());
    return datagram;
}

DataPath::DataPath(RoutingProtocol& protocol,
                   bridge::Router& router,
                   NeighbourAddresses& neighbours)
    : m_protocol(protocol),
      m_router(router),
      m_neighbours(neighbours),
      m_ledger(DropLedger::Get()),
      m_trafficControl(protocol.m_ipv4->GetObject<TrafficControlLayer>())
{
    Listen(m_trafficControl, "TcDrop", MakeCallback(&DataPath::NotifyDeviceBusy, this));
}

DataPath::~DataPath()
{
    m_findQueueDiscs.Cancel();
    m_trafficControl->TraceDisconnectWithoutContext(
        "TcDrop",
        MakeCallback(&DataPath::NotifyDeviceBusy, this));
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
DataPath::Bind(Packet& packet, uint32_t node, uint32_t interface)
{
    BindingTag binding;
    packet.RemovePacketTag(binding);
    if (interface != 0)
    {
        binding.key = node;
        binding.value = interface;
        packet.AddPacketTag(binding);
    }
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
    for (auto& [device, queueDisc] : m_watched)
    {
        const auto installed = m_trafficControl->GetRootQueueDiscOnDevice(device);
        if (installed && std::exchange(queueDisc, installed) != installed)
        {
            // ns-3 leaves one installed during the run unprepared, and crashes on its first packet.
            if (!queueDisc->IsInitialized())
            {
                m_trafficControl->ScanDevices();
                queueDisc->Initialize();
            }
            Listen(queueDisc, "Drop", MakeCallback(&DataPath::NotifyQueueDiscDrop, this));
            m_ledger.Watch(queueDisc);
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
    m_ledger.Open(m_protocol, packet);
    // A member's own packet arrives as if on the interface that it would have left by.
    const int32_t interface = m_protocol.m_ipv4->GetInterfaceForAddress(header.GetSource());
    Route(bridge::Arrival::Originated,
          {packet, static_cast<uint32_t>(std::max(interface, 0)), false});
}

void
DataPath::Receive(const Ipv4Header& header, Ptr<const Packet> payload, uint32_t interface)
{
    IpPacket packet = IpPacket::Unwrap(header, payload);
    m_ledger.Take(m_protocol, packet);
    // As Split does, for the fragments that IP has made.
    if (!header.IsLastFragment())
    {
        packet.payload = WithoutFlowMonitorTag(*packet.payload);
    }
    Route(bridge::Arrival::Received, {packet, interface, true});
}

void
DataPath::Route(bridge::Arrival arrival, Transit transit)
{
    const uint64_t handle = m_nextHandle++;
    BindingTag binding;
    transit.packet.payload->PeekPacketTag(binding);
    const auto decision = m_router.route(CoreNow(),
                                         arrival,
                                         handle,
                                         Describe(transit.packet),
                                         AsSlice(transit.packet.routeHeader),
                                         binding.key == m_protocol.m_nodeId ? binding.value : 0);
    if (decision.action == bridge::Action::Hold)
    {
        NS_LOG_LOGIC("holding " << transit.packet.header);
        m_ledger.SetBuffered(transit.packet.header, *transit.packet.payload, true);
        m_held.emplace(handle, std::move(transit));
        return;
    }
    Apply(decision, std::move(transit));
}

void
DataPath::Resolve(uint64_t handle, const bridge::Decision& decision)
{
    Transit transit = std::move(m_held.extract(handle).mapped());
    m_ledger.SetBuffered(transit.packet.header, *transit.packet.payload, false);
    Apply(decision, std::move(transit));
}

void
DataPath::Apply(const bridge::Decision& decision, Transit transit)
{
    if (decision.action == bridge::Action::Deliver)
    {
        m_protocol.m_deliver(transit.packet.payload, transit.packet.header, transit.interface);
        m_ledger.Release(m_protocol, transit.packet);
    }
    else if (decision.action == bridge::Action::Drop)
    {
        Drop(transit.packet, std::string(decision.drop_reason));
    }
    else if (transit.isNewHop && !m_protocol.m_ipv4->IsForwarding(transit.interface))
    {
        Drop(transit.packet, "forwarding_disabled");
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
    const bridge::Hop hop = decision.hop;
    const auto device = ipv4->GetNetDevice(hop.interface);
    IpPacket& packet = transit.packet;
    packet.routeHeader.assign(decision.route_header.begin(), decision.route_header.end());
    const auto route = m_protocol.MakeRoute(packet.header.GetDestination(),
                                            packet.header.GetSource(),
                                            hop.interface);
    if (transit.isNewHop && packet.header.GetTtl() <= 1)
    {
        // IP drops it, and tells the source.
        m_protocol.m_forward(route,
                             m_ledger.MayHaveOtherCopies(packet)
                                 ? WithoutFlowMonitorTag(*packet.payload)
                                 : packet.payload,
                             packet.header);
        Drop(packet, "ttl_expired");
        return;
    }
    if (LinkMonitor::Refuses(device, m_neighbours.GetHardwareAddress(hop)))
    {
        m_router.handle_link_failure(hop, UINT64_MAX);
        FailOver(hop, std::move(transit));
        return;
    }
    RemoveWaveTag(*packet.payload);
    // The destination's IP layer takes its packets before routing could unwrap them.
    const IpPacket onAir =
        decision.last_hop ? IpPacket{packet.header, packet.payload, {}} : packet.Wrap();
    if (packet.header.GetSerializedSize() + onAir.payload->GetSize() > device->GetMtu())
    {
        SendFragments(transit);
        return;
    }
    if (decision.last_hop && !packet.routeHeader.empty())
    {
        m_withheld.push_front(
            {packet.payload->GetUid(), packet.header.GetFragmentOffset(), packet.routeHeader});
        m_withheld.resize(std::min(m_withheld.size(), MAX_WITHHELD));
    }

    FindQueueDiscs();
    route->SetGateway(m_neighbours.Prepare(hop));
    NS_LOG_LOGIC("sending " << packet.header << " to " << route->GetGateway());
    m_protocol.m_forwardTrace(packet.header, packet.payload, route->GetGateway());
    if (transit.isNewHop)
    {
        m_protocol.m_forward(route, onAir.payload, onAir.header);
    }
    else
    {
        ipv4->SendWithHeader(onAir.payload->Copy(), onAir.header, route);
    }
    if (const auto monitor = device->GetObject<LinkMonitor>())
    {
        m_ledger.AllowForQueue(packet, monitor->GetLongestWait());
    }
    else
    {
        m_ledger.HandOn(m_protocol, packet);
    }
}

// IP would fragment it so that only the first part carried the routing header.
void
DataPath::SendFragments(const Transit& transit)
{
    const IpPacket& packet = transit.packet;
    const uint32_t overhead =
        packet.header.GetSerializedSize() + IpPacket::FRAMING + bridge::max_route_header_len();
    const auto fragments =
        packet.Split(m_smallestMtu - std::min<uint32_t>(m_smallestMtu, overhead));
    if (fragments.size() <= 1)
    {
        Drop(packet, "mtu_too_small");
        return;
    }
    for (const IpPacket& fragment : fragments)
    {
        m_ledger.Take(m_protocol, fragment);
        Route(bridge::Arrival::Fragmented, {fragment, transit.interface, transit.isNewHop});
    }
    m_ledger.Release(m_protocol, packet);
}

void
DataPath::Drop(const IpPacket& packet, const std::string& reason)
{
    NS_LOG_INFO("dropping " << packet.header << ": " << reason);
    m_ledger.GiveUp(m_protocol, packet, reason);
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
        m_ledger.SetBuffered(transit.packet.header, *transit.packet.payload, false);
        Drop(transit.packet, reason);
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
    m_ledger.TakeBack(m_protocol, packet);
    FailOver(hop, {packet, hop.interface, false});
    m_protocol.m_core->Flush();
}

void
DataPath::FailOver(bridge::Hop hop, Transit transit)
{
    const IpPacket& packet = transit.packet;
    m_protocol.m_failoverTrace(packet.header, packet.payload, m_neighbours.Lookup(hop));
    Route(bridge::Arrival::Returned, std::move(transit));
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
    Drop(packet, reason);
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
DataPath::NotifyPassedOn(Ptr<Packet> packet)
{
    m_ledger.HandOn(m_protocol, IpPacket::Unwrap(packet));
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
        m_ledger.NoteVisibleDrop(ip->GetHeader(), *ip->GetPacket());
        ReportQueueLoss(IpPacket::Unwrap(ip->GetHeader(), ip->GetPacket()), "queue_disc");
    }
}

// Where there is no queue disc to wait in.
void
DataPath::NotifyDeviceBusy(Ptr<const Packet> packet)
{
    if (IpPacket::StartsWithHeader(*packet) && OwnsFrame(Ipv4L3Protocol::PROT_NUMBER, packet))
    {
        ReportQueueLoss(IpPacket::Unwrap(packet), "mac_queue_full");
    }
}

} // namespace ns3::fieldrouting
