// SPDX-License-Identifier: GPL-2.0-only

#include "ip-carrier.h"

#include "core-settings.h"
#include "devices.h"
#include "listen.h"
#include "run-report.h"
#include "warn.h"
#include "wifi-quirks.h"

#include "ns3/ipv4-queue-disc-item.h"
#include "ns3/ipv4-route.h"
#include "ns3/ipv6.h"
#include "ns3/simulator.h"
#include "ns3/udp-header.h"
#include "ns3/udp-l4-protocol.h"

#include <algorithm>

namespace ns3::fieldrouting
{
namespace
{

/// A device that has sent so many has had the time to hear a neighbour.
constexpr uint64_t ENOUGH_CONTROL_FRAMES = 3;

// The internet stack gives every node IPv6, but with no interface other than loopback.
void
WarnOfIpv6(const Object& node)
{
    if (const auto ipv6 = node.GetObject<Ipv6>(); ipv6 && ipv6->GetNInterfaces() > 1)
    {
        WarnOnce("IPv6 is not routed, and its packets go no further than one hop or a static "
                 "route: give the nodes IPv4 addresses");
    }
}

} // namespace

IpCarrier::IpCarrier(RoutingProtocol& protocol, rust::Box<bridge::IpCore> started)
    : Host(started->contract()),
      router(std::move(started)),
      data(protocol, *router),
      tunnels(uint64_t{protocol.m_nodeId} << 16 | protocol.m_port),
      m_protocol(protocol),
      m_trafficControl(protocol.m_ipv4->GetObject<TrafficControlLayer>()),
      m_copies(*router, protocol.m_copyDropTrace)
{
    Listen(m_trafficControl, "TcDrop", MakeCallback(&IpCarrier::NotifyDeviceBusy, this));
    WarnOfIpv6(*protocol.m_ipv4);
}

IpCarrier::~IpCarrier()
{
    m_checkDevices.Cancel();
    m_trafficControl->TraceDisconnectWithoutContext(
        "TcDrop",
        MakeCallback(&IpCarrier::NotifyDeviceBusy, this));
    for (const auto& [device, watched] : m_watched)
    {
        LinkMonitor::Unsubscribe(device, this);
        if (watched.queueDisc)
        {
            watched.queueDisc->TraceDisconnectWithoutContext(
                "Drop",
                MakeCallback(&IpCarrier::NotifyQueueDiscDrop, this));
        }
    }
}

void
IpCarrier::NotifyInterfacesChanged()
{
    // A device that has just been excluded is not to be reported as deaf.
    for (auto& [device, watched] : m_watched)
    {
        watched.controlFrames = 0;
    }
    for (const uint32_t interface : m_protocol.m_interfaces)
    {
        const auto device = m_protocol.m_ipv4->GetNetDevice(interface);
        m_copies.Guard(m_protocol.m_ipv4, interface);
        if (const auto [watched, isNew] = m_watched.try_emplace(device); isNew)
        {
            watched->second.mtu = device->GetMtu();
            watched->second.isKnownLink = IsKnownLink(device);
        }
        WarnIfUnusable(device);
        // Any other device draws a warning, which a gateway's wire with no neighbour is spared.
        if (!GetMacs(device).empty())
        {
            Subscribe(device);
        }
    }
    // Ipv4AddressHelper installs the queue disc only after it has brought the interface up, and
    // other protocols may change their routes after this one has been told.
    m_checkDevices.Cancel();
    m_checkDevices = Simulator::ScheduleNow(&IpCarrier::Settle, this);
    Uplinks(m_protocol).ListSubnets(*router);
    ListInterfaces();
    Settle();
}

void
IpCarrier::Subscribe(Ptr<NetDevice> device)
{
    if (!std::exchange(m_watched.at(device).isSubscribed, true))
    {
        LinkMonitor::Subscribe(device, this);
    }
}

void
IpCarrier::ListInterfaces()
{
    const auto ipv4 = m_protocol.m_ipv4;
    std::vector<bridge::Interface> interfaces;
    for (const uint32_t interface : m_protocol.m_interfaces)
    {
        interfaces.push_back({interface, ipv4->GetMtu(interface), {}});
        for (uint32_t i = 0; i < ipv4->GetNAddresses(interface); ++i)
        {
            interfaces.back().addresses.push_back(
                ToBridge(ipv4->GetAddress(interface, i).GetLocal()));
        }
    }
    router->set_interfaces(Now(), AsSlice(interfaces));
}

void
IpCarrier::CheckDevices()
{
    for (auto& [device, watched] : m_watched)
    {
        if (std::exchange(watched.mtu, device->GetMtu()) != device->GetMtu())
        {
            ListInterfaces();
        }
        const auto queueDisc = m_trafficControl->GetRootQueueDiscOnDevice(device);
        if (queueDisc && std::exchange(watched.queueDisc, queueDisc) != queueDisc)
        {
            // ns-3 leaves one installed during the run unprepared, and crashes on its first packet.
            if (!queueDisc->IsInitialized())
            {
                m_trafficControl->ScanDevices();
                queueDisc->Initialize();
            }
            Listen(queueDisc, "Drop", MakeCallback(&IpCarrier::NotifyQueueDiscDrop, this));
            DropLedger::Get().Watch(queueDisc);
        }
    }
    CheckForwarding();
}

// ns-3 switches forwarding for each interface that packets come in by, but all get the same
// updates.
void
IpCarrier::CheckForwarding()
{
    const auto& heardOn = m_protocol.m_heardOn;
    bool isOn = false;
    bool isOff = false;
    for (const uint32_t interface : m_protocol.m_interfaces)
    {
        if (heardOn.empty() || heardOn.count(interface) > 0)
        {
            (m_protocol.m_ipv4->IsForwarding(interface) ? isOn : isOff) = true;
        }
    }
    if (isOn && isOff && !heardOn.empty())
    {
        WarnOnce("a node that forwards on only some of its interfaces draws traffic to the others "
                 "too, and drops it: switch forwarding off on all, or use ExcludeInterface");
    }
    if (const bool relays = isOn || !isOff; std::exchange(m_relays, relays) != relays)
    {
        router->set_relaying(Now(), relays);
    }
}

void
IpCarrier::ReportEnd() const
{
    data.ReportHeld();
    for (const auto& [device, watched] : m_watched)
    {
        // A device that is not Wi-Fi is subscribed to when its first control frame comes.
        if (!watched.isKnownLink && watched.controlFrames >= ENOUGH_CONTROL_FRAMES &&
            !WarnIfUnusable(device))
        {
            RunReport::Get().hasHeard[device->GetInstanceTypeId().GetName()] |=
                watched.isSubscribed;
        }
    }
}

bridge::Link
IpCarrier::LinkTo(Ptr<NetDevice> device, const Address& neighbour) const
{
    return {static_cast<uint32_t>(m_protocol.m_ipv4->GetInterfaceForDevice(device)),
            ToNumber(neighbour)};
}

void
IpCarrier::Send(const bridge::Transmit& transmit)
{
    WarnOfIpv6(*m_protocol.m_ipv4);
    for (const uint32_t interface : m_protocol.m_interfaces)
    {
        SendOn(interface, transmit.frame);
    }
}

void
IpCarrier::Retract(uint32_t interface)
{
    if (const auto frame = router->retract(Now(), interface); !frame.empty())
    {
        // Set up in this way, it takes the frame and tells no routing protocol.
        const auto down = m_protocol.m_ipv4->GetInterface(interface);
        down->SetUp();
        SendOn(interface, frame);
        down->SetDown();
    }
}

void
IpCarrier::SendOn(uint32_t interface, const rust::Vec<uint8_t>& frame)
{
    const auto ipv4 = m_protocol.m_ipv4;
    const auto packet = Create<Packet>(frame.data(), frame.size());
    m_protocol.m_controlTrace(packet, interface);
    SocketIpTtlTag ttl;
    ttl.SetTtl(1);
    packet->AddPacketTag(ttl);
    const auto send = [&] {
        const Ipv4Address everyone = Ipv4Address::GetBroadcast();
        const Ipv4Address source = ipv4->GetAddress(interface, 0).GetLocal();
        ipv4->GetObject<UdpL4Protocol>()->Send(packet,
                                               source,
                                               everyone,
                                               m_protocol.m_port,
                                               m_protocol.m_port,
                                               m_protocol.MakeRoute(everyone, source, interface));
    };
    Watched& watched = m_watched.at(ipv4->GetNetDevice(interface));
    ++watched.controlFrames;
    watched.isKnownLink ? send() : tunnels.Probe(interface, *packet, send);
}

void
IpCarrier::ReceiveBroadcast(Ptr<NetDevice> device, Ptr<Packet> packet, const Address& from)
{
    Ipv4Header ip;
    UdpHeader udp;
    packet->RemoveHeader(ip);
    if (ip.GetProtocol() != UdpL4Protocol::PROT_NUMBER || ip.GetFragmentOffset() != 0 ||
        ip.GetPayloadSize() < udp.GetSerializedSize())
    {
        return;
    }
    // Ethernet pads short frames.
    packet->RemoveAtEnd(packet->GetSize() -
                        std::min<uint32_t>(packet->GetSize(), ip.GetPayloadSize()));
    packet->RemoveHeader(udp);
    const uint32_t interface = LinkTo(device, from).interface;
    // No route may lead into what could be a tunnel, before it is known where that leads.
    if (udp.GetDestinationPort() != m_protocol.m_port ||
        !(m_watched.at(device).isKnownLink || tunnels.WasProbed(interface)))
    {
        return;
    }
    Subscribe(device);
    if (m_protocol.m_heardOn.insert(interface).second)
    {
        Uplinks(m_protocol).ListSubnets(*router);
    }
    if (const auto accessPoint = GetAccessPoint(device))
    {
        m_core.handle_link_news(Now(), LinkTo(device, *accessPoint), bridge::LinkNews::AccessPoint);
    }
    m_lastFrame = packet;
    const auto source = ToBridge(ip.GetSource());
    router->handle_frame_from(Now(), LinkTo(device, from), source, AsSlice(ToBytes(*packet)));
    Settle();
}

void
IpCarrier::TakeEvents()
{
    CheckDevices();
    Uplinks(m_protocol).CheckRoutes(*router);
    for (;;)
    {
        const auto order = router->poll_order();
        switch (order.kind)
        {
        case bridge::OrderKind::None:
            return;
        case bridge::OrderKind::Forget:
            data.Forget(order.link, ToIpv4(order.address));
            break;
        case bridge::OrderKind::Report:
            m_protocol.m_malformedTrace(m_lastFrame, std::string(order.reason));
            break;
        default:
            data.CarryOut(order);
        }
    }
}

bool
IpCarrier::IsBroken(Ptr<NetDevice> device, Mac48Address neighbour) const
{
    return router->is_link_broken(LinkTo(device, neighbour));
}

bool
IpCarrier::Owns(const Ipv4Header& header) const
{
    const Ipv4Address destination = header.GetDestination();
    const bool hasLeft = !bridge::is_wrapped(header.GetProtocol()) &&
                         m_protocol.GetGateway(destination) == bridge::Gateway::ThisNode;
    return m_protocol.m_ipv4->IsUnicast(destination) && !hasLeft &&
           m_protocol.ClaimsDatagram(header);
}

bool
IpCarrier::OwnsFrame(uint16_t etherType, Ptr<const Packet> packet) const
{
    Ipv4Header header;
    return etherType == Ipv4L3Protocol::PROT_NUMBER && packet->PeekHeader(header) && Owns(header);
}

void
IpCarrier::NotifyReturned(Ptr<NetDevice> device, Mac48Address neighbour, Ptr<Packet> packet)
{
    CheckDevices();
    data.TakeBack(IpPacket::Unwrap(packet), LinkTo(device, neighbour));
    Settle();
}

void
IpCarrier::NotifyPassedOn(Ptr<Packet> packet)
{
    DropLedger::Get().HandOn(m_protocol, IpPacket::Unwrap(packet));
}

void
IpCarrier::NotifyQueueLoss(Ptr<Packet> packet, const std::string& reason)
{
    LoseInQueue(IpPacket::Unwrap(packet), reason);
}

void
IpCarrier::NotifyQueueDiscDrop(Ptr<const QueueDiscItem> item)
{
    if (const auto ip = DynamicCast<const Ipv4QueueDiscItem>(item); ip && Owns(ip->GetHeader()))
    {
        DropLedger::Get().NoteVisibleDrop(ip->GetHeader(), *ip->GetPacket());
        LoseInQueue(IpPacket::Unwrap(ip->GetHeader(), ip->GetPacket()), "queue_disc");
    }
}

// Where there is no queue disc to wait in.
void
IpCarrier::NotifyDeviceBusy(Ptr<const Packet> packet)
{
    if (IpPacket::StartsWithHeader(*packet) && OwnsFrame(Ipv4L3Protocol::PROT_NUMBER, packet))
    {
        LoseInQueue(IpPacket::Unwrap(packet), "mac_queue_full");
    }
}

void
IpCarrier::LoseInQueue(const IpPacket& packet, const std::string& reason)
{
    data.Drop(packet, reason);
    router->note_queue_loss(Now(), packet.Describe());
    // Not Settle: a queue disc reports from inside a send, and must not be given a frame there.
    SetTimer();
}

} // namespace ns3::fieldrouting
