// SPDX-License-Identifier: GPL-2.0-only

#include "ip-carrier.h"

#include "core-settings.h"
#include "devices.h"
#include "listen.h"
#include "lowpan-monitor.h"
#include "run-report.h"
#include "warn.h"
#include "wifi-quirks.h"
#include "wire-queues.h"

#include "ns3/field-routing-protocol.h"
#include "ns3/simulator.h"

#include <utility>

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
    if (const auto ipv6 = node.GetObject<Ipv6>();
        ipv6 && ipv6->GetNInterfaces() > 1 && !node.GetObject<RoutingProtocol6>())
    {
        WarnOnce("IPv6 is not routed, and its packets go no further than one hop or a static "
                 "route: install Ipv6FdmrHelper or Ipv6FieldAnycastHelper");
    }
}

} // namespace

IpCarrier::IpCarrier(IpFace& ip, const Node& node, uint16_t port, rust::Box<bridge::IpCore> started)
    : Host(started->contract()),
      router(std::move(started)),
      data(ip, *router),
      multicast(ip, *router),
      tunnels(uint64_t{ip.GetEtherType()} << 48 | uint64_t{ip.nodeId} << 16 | port),
      m_ip(ip),
      m_trafficControl(node.GetObject<TrafficControlLayer>())
{
    Listen(m_trafficControl, "TcDrop", MakeCallback(&IpCarrier::NotifyDeviceBusy, this));
    WarnOfIpv6(node);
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
        LowpanMonitor::Unsubscribe(device, this);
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
    for (const uint32_t interface : m_ip.GetInterfaces())
    {
        const auto device = m_ip.GetDevice(interface);
        WatchWireQueue(device);
        if (const auto [watched, isNew] = m_watched.try_emplace(device); isNew)
        {
            watched->second.mtu = device->GetMtu();
            watched->second.isKnownLink = IsKnownLink(device);
        }
        if (!IsLowpan(device) || m_ip.GetEtherType() != Ipv6L3Protocol::PROT_NUMBER)
        {
            WarnIfUnusable(device);
        }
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
    m_ip.ListSubnets(*router);
    ListInterfaces();
    Settle();
}

void
IpCarrier::Subscribe(Ptr<NetDevice> device)
{
    if (!std::exchange(m_watched.at(device).isSubscribed, true) &&
        !LowpanMonitor::Subscribe(device, this))
    {
        LinkMonitor::Subscribe(device, this);
    }
}

void
IpCarrier::ListInterfaces()
{
    std::vector<bridge::Interface> interfaces;
    for (const uint32_t interface : m_ip.GetInterfaces())
    {
        interfaces.push_back(m_ip.Describe(interface));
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
            m_ip.Watch(queueDisc);
        }
    }
    CheckForwarding();
}

// ns-3 switches forwarding for each interface that packets come in by, but all get the same
// updates.
void
IpCarrier::CheckForwarding()
{
    const auto& heardOn = m_ip.heardOn;
    bool isOn = false;
    bool isOff = false;
    for (const uint32_t interface : m_ip.GetInterfaces())
    {
        if (heardOn.empty() || heardOn.count(interface) > 0)
        {
            (m_ip.IsForwarding(interface) ? isOn : isOff) = true;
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
    return {m_ip.GetInterface(device), ToNumber(neighbour)};
}

void
IpCarrier::Send(const bridge::Transmit& transmit)
{
    if (multicast.Send(transmit))
    {
        return;
    }
    WarnOfIpv6(*m_trafficControl);
    for (const uint32_t interface : m_ip.GetInterfaces())
    {
        SendOn(interface, transmit.frame);
    }
}

void
IpCarrier::Retract(uint32_t interface)
{
    if (const auto frame = router->retract(Now(), interface); !frame.empty())
    {
        SendOn(interface, frame);
    }
}

void
IpCarrier::SendOn(uint32_t interface, const rust::Vec<uint8_t>& frame)
{
    const auto packet = Create<Packet>(frame.data(), frame.size());
    m_ip.TraceControl(packet, interface);
    const auto send = [&] { m_ip.SendControl(interface, packet, {}); };
    Watched& watched = m_watched.at(m_ip.GetDevice(interface));
    ++watched.controlFrames;
    watched.isKnownLink ? send() : tunnels.Probe(interface, *packet, send);
}

void
IpCarrier::ReceiveControl(Ptr<NetDevice> device,
                          Ptr<const Packet> frame,
                          const Address& from,
                          const bridge::IpAddress& source)
{
    const uint32_t interface = LinkTo(device, from).interface;
    // No route may lead into what could be a tunnel, before it is known where that leads.
    if (!m_watched.at(device).isKnownLink && !tunnels.WasProbed(interface))
    {
        return;
    }
    Subscribe(device);
    if (m_ip.heardOn.insert(interface).second)
    {
        m_ip.ListSubnets(*router);
    }
    if (const auto accessPoint = GetAccessPoint(device))
    {
        m_core.handle_link_news(Now(), LinkTo(device, *accessPoint), bridge::LinkNews::AccessPoint);
    }
    m_lastFrame = frame;
    const auto bytes = ToBytes(*frame);
    multicast.NoteFrame(*frame, bytes);
    router->handle_frame_from(Now(), LinkTo(device, from), source, AsSlice(bytes));
    Settle();
    multicast.Deliver(device);
}

void
IpCarrier::TakeEvents()
{
    CheckDevices();
    m_ip.ListRoutes(*router);
    for (;;)
    {
        const auto order = router->poll_order();
        switch (order.kind)
        {
        case bridge::OrderKind::None:
            return;
        case bridge::OrderKind::Forget:
            m_ip.RemoveNeighbour(order.link.interface, order.address);
            break;
        case bridge::OrderKind::Report:
            m_ip.TraceMalformed(m_lastFrame, std::string(order.reason));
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
IpCarrier::OwnsFrame(uint16_t etherType, Ptr<const Packet> packet) const
{
    return etherType == m_ip.GetEtherType() && (m_ip.Owns(*packet) || multicast.Owns(*packet));
}

void
IpCarrier::NotifyReturned(Ptr<NetDevice> device, Mac48Address neighbour, Ptr<Packet> packet)
{
    CheckDevices();
    if (const auto frame = m_ip.FindControl(*packet))
    {
        m_core.handle_failure(Now(), LinkTo(device, neighbour), AsSlice(ToBytes(*frame)));
    }
    else
    {
        data.TakeBack(m_ip.Unwrap(packet), LinkTo(device, neighbour));
    }
    Settle();
}

void
IpCarrier::NotifyPassedOn(Ptr<Packet> packet)
{
    if (!m_ip.FindControl(*packet))
    {
        DropLedger::Get().HandOn(m_ip, m_ip.Unwrap(packet));
    }
}

void
IpCarrier::NotifyBacklog(Ptr<NetDevice> device, const LinkMonitor::Backlog& backlog)
{
    data.ReportBacklog(m_ip.GetInterface(device), backlog);
    SetTimer();
}

void
IpCarrier::NotifyQueueLoss(Ptr<Packet> packet, const std::string& reason)
{
    if (!m_ip.FindControl(*packet))
    {
        LoseInQueue(m_ip.Unwrap(packet), reason);
    }
}

void
IpCarrier::NotifyQueueDiscDrop(Ptr<const QueueDiscItem> item)
{
    if (const auto packet = m_ip.UnwrapIfOwned(item))
    {
        DropLedger::Get().NoteVisibleDrop(packet->header.key, *packet->payload);
        LoseInQueue(*packet, "queue_disc");
    }
}

// Where there is no queue disc to wait in.
void
IpCarrier::NotifyDeviceBusy(Ptr<const Packet> packet)
{
    if (m_ip.Owns(*packet))
    {
        LoseInQueue(m_ip.Unwrap(packet), "mac_queue_full");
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
