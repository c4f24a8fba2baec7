// SPDX-License-Identifier: GPL-2.0-only

#include "lowpan-monitor.h"

#include "core-settings.h"
#include "devices.h"
#include "host.h"
#include "listen.h"
#include "lowpan-frames.h"

#include "ns3/ipv6-l3-protocol.h"
#include "ns3/node.h"
#include "ns3/pointer.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <utility>

namespace ns3::fieldrouting
{
namespace
{

/// What the standard gives a frame by default. One that is given up sooner has met a busy channel.
constexpr uint32_t ATTEMPT_LIMIT = 4;
/// The MAC would keep a frame for good. This is ten times what Wi-Fi allows its faster frames.
constexpr double LONGEST_WAIT_S = 5;

Ptr<Object>
FindMac(Ptr<NetDevice> lowpan)
{
    const auto node = lowpan->GetNode();
    for (uint32_t i = 0; i < node->GetNDevices(); ++i)
    {
        const auto below = node->GetDevice(i);
        if (below->GetInstanceTypeId().GetName().find("LrWpanNetDevice") != std::string::npos &&
            below->GetAddress() == lowpan->GetAddress())
        {
            PointerValue mac;
            below->GetAttribute("Mac", mac);
            return mac.GetObject();
        }
    }
    return nullptr;
}

} // namespace

TypeId
LowpanMonitor::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::fieldrouting::LowpanMonitor").SetParent<Object>().SetGroupName("FieldRouting");
    return tid;
}

bool
LowpanMonitor::Subscribe(Ptr<NetDevice> device, LinkMonitor::Client* client)
{
    const auto mac = IsLowpan(device) ? FindMac(device) : nullptr;
    if (!mac)
    {
        return false;
    }
    // ns-3 takes 00:00 for none, and the standard ff:fe and ff:ff.
    if (!Mac48Address::IsMatchingType(device->GetAddress()) ||
        (ToNumber(device->GetAddress()) & 0xffff) >= 0xfffe)
    {
        Fail("an 802.15.4 radio has no short address: give each its own, from 00:01, before "
             "installing IPv6, as by SetAddress(Mac16Address::Allocate())");
    }
    if (!device->GetObject<LowpanMonitor>())
    {
        const auto monitor = CreateObject<LowpanMonitor>();
        device->AggregateObject(monitor);
        const auto self = PeekPointer(monitor);
        self->m_device = PeekPointer(device);
        Listen(device->GetNode()->GetObject<Ipv6L3Protocol>(),
               "Tx",
               MakeCallback(&LowpanMonitor::OnSent, self));
        Listen(mac, "MacTxEnqueue", MakeCallback(&LowpanMonitor::OnEnqueued, self));
        Listen(mac, "MacTxDequeue", MakeCallback(&LowpanMonitor::OnDequeued, self));
        Listen(mac, "MacTx", MakeCallback(&LowpanMonitor::OnAttempt, self));
        Listen(mac, "MacTxOk", MakeCallback(&LowpanMonitor::OnAcknowledged, self));
        Listen(mac, "MacTxDrop", MakeCallback(&LowpanMonitor::OnDropped, self));
        Listen(mac, "PromiscSniffer", MakeCallback(&LowpanMonitor::OnOverheard, self));
    }
    device->GetObject<LowpanMonitor>()->m_clients.push_back(client);
    return true;
}

void
LowpanMonitor::Unsubscribe(Ptr<NetDevice> device, LinkMonitor::Client* client)
{
    if (const auto monitor = device->GetObject<LowpanMonitor>())
    {
        auto& clients = monitor->m_clients;
        clients.erase(std::remove(clients.begin(), clients.end(), client), clients.end());
    }
}

void
LowpanMonitor::DoDispose()
{
    m_clients.clear();
    Object::DoDispose();
}

Mac48Address
LowpanMonitor::Widen(uint16_t address) const
{
    const uint64_t own = ToNumber(m_device->GetAddress());
    return Mac48Address::ConvertFrom(ToAddress(own >> 16 << 16 | address, *m_device));
}

std::optional<Mac48Address>
LowpanMonitor::FindAwaited(Ptr<const Packet> frame) const
{
    const bool isFirst = !m_queue.empty() && m_queue.front().packet == frame;
    return isFirst ? m_queue.front().neighbour : std::nullopt;
}

void
LowpanMonitor::OnSent(Ptr<const Packet> packet, Ptr<Ipv6>, uint32_t)
{
    m_last = std::make_shared<Datagram>(Datagram{packet});
}

// The device has no queue of its own, so a datagram's fragments follow it at once.
void
LowpanMonitor::OnEnqueued(Ptr<const Packet> packet)
{
    const bool isOfLast = m_last && m_last->packet->GetUid() == packet->GetUid();
    Frame frame{packet, isOfLast ? m_last : std::make_shared<Datagram>(), {}};
    if (const LowpanHeader header(*packet); header.IsData() && header.WantsAck())
    {
        frame.neighbour = Widen(header.GetDestination());
    }
    m_datagrams += m_queue.empty() || m_queue.back().datagram != frame.datagram;
    m_queue.push_back(frame);
    ReportBacklog();
}

void
LowpanMonitor::OnDequeued(Ptr<const Packet> frame)
{
    // The queue may have had frames before this monitor was made.
    if (!m_queue.empty() && m_queue.front().packet == frame)
    {
        const auto left = m_queue.front().datagram;
        m_queue.pop_front();
        m_datagrams -= m_queue.empty() || m_queue.front().datagram != left;
        ReportBacklog();
    }
}

void
LowpanMonitor::ReportBacklog()
{
    for (auto* client : m_clients)
    {
        client->NotifyBacklog(m_device, {m_datagrams, 1, Seconds(LONGEST_WAIT_S), false, 0, 0});
    }
}

void
LowpanMonitor::OnAttempt(Ptr<const Packet> frame)
{
    if (const auto neighbour = FindAwaited(frame))
    {
        ++m_peers[*neighbour].unanswered;
    }
}

void
LowpanMonitor::OnAcknowledged(Ptr<const Packet> frame)
{
    if (const auto neighbour = FindAwaited(frame))
    {
        m_peers[*neighbour].unanswered = 0;
        Hear(*neighbour);
        for (auto* client : m_clients)
        {
            client->NotifyAcknowledged(m_device, *neighbour);
        }
    }
}

void
LowpanMonitor::OnDropped(Ptr<const Packet> frame)
{
    if (FindAwaited(frame))
    {
        // Later, as the MAC is in the middle of changing its queue.
        Simulator::ScheduleNow(
            [self = Ptr<LowpanMonitor>(this), failed = m_queue.front()] { self->Return(failed); });
    }
}

void
LowpanMonitor::Return(const Frame& frame)
{
    Peer& peer = m_peers[*frame.neighbour];
    const Time silentFor =
        peer.heardAt == Time::Min() ? Time::Max() : Simulator::Now() - peer.heardAt;
    const bool isUnanswered = peer.unanswered >= ATTEMPT_LIMIT;
    if (isUnanswered)
    {
        peer.unanswered = 0;
        peer.hasFailed = true;
    }
    const auto packet = frame.datagram->packet;
    const bool isNews = packet && !std::exchange(frame.datagram->isReturned, true);
    for (auto* client : m_clients)
    {
        if (isUnanswered)
        {
            client->NotifyLinkFailure(m_device, *frame.neighbour, silentFor);
        }
        if (isNews && client->OwnsFrame(Ipv6L3Protocol::PROT_NUMBER, packet))
        {
            client->NotifyReturned(m_device, *frame.neighbour, packet->Copy());
        }
    }
}

void
LowpanMonitor::OnOverheard(Ptr<const Packet> frame)
{
    if (const LowpanHeader header(*frame); header.IsData())
    {
        Hear(Widen(header.GetSource()));
    }
}

void
LowpanMonitor::Hear(Mac48Address neighbour)
{
    Peer& peer = m_peers[neighbour];
    peer.heardAt = Simulator::Now();
    if (std::exchange(peer.hasFailed, false))
    {
        for (auto* client : m_clients)
        {
            client->NotifyHeardAgain(m_device, neighbour);
        }
    }
}

} // namespace ns3::fieldrouting
