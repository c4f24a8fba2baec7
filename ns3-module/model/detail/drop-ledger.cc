// SPDX-License-Identifier: GPL-2.0-only

#include "drop-ledger.h"

#include "flow-monitor-tag.h"
#include "listen.h"
#include "number-tag.h"

#include "ns3/arp-cache.h"
#include "ns3/arp-l3-protocol.h"
#include "ns3/ipv4-interface.h"
#include "ns3/ipv4-queue-disc-item.h"
#include "ns3/ipv4-route.h"
#include "ns3/node.h"
#include "ns3/pointer.h"
#include "ns3/queue.h"
#include "ns3/simulation-singleton.h"

#include <algorithm>
#include <optional>

namespace ns3::fieldrouting
{
namespace
{

constexpr uint32_t LOOPBACK = 0;
constexpr int REVIEW_MILLISECONDS = 500;

struct SerialTag : NumberTag<SerialTag>
{
    static constexpr auto NAME = "ns3::fieldrouting::SerialTag";
};

/// Tells a datagram from one that echoes or tunnels its bytes, and so has its tags.
uint64_t
KeyOf(const Ipv4Header& header)
{
    return (uint64_t{header.GetSource().Get()} << 32 | header.GetDestination().Get()) ^
           uint64_t { header.GetIdentification() } << 48;
}

/// 0 for a datagram that the ledger has never seen. With no `key`, that of the outermost datagram.
uint64_t
SerialOf(const Packet& bytes, std::optional<uint64_t> key = std::nullopt)
{
    uint64_t serial = 0;
    for (auto tags = bytes.GetByteTagIterator(); tags.HasNext();)
    {
        if (const auto item = tags.Next(); item.GetTypeId() == SerialTag::GetTypeId())
        {
            SerialTag tag;
            item.GetTag(tag);
            serial = std::max(serial, tag.key == key.value_or(tag.key) ? tag.value : 0);
        }
    }
    return serial;
}

bool
IsTagged(const IpPacket& packet)
{
    return SerialOf(*packet.payload, KeyOf(packet.header)) != 0;
}

void
AddTag(const IpPacket& packet, uint64_t serial)
{
    SerialTag tag;
    tag.key = KeyOf(packet.header);
    tag.value = serial;
    packet.payload->AddByteTag(tag);
}

const char*
GetName(Ipv4L3Protocol::DropReason reason)
{
    switch (reason)
    {
    case Ipv4L3Protocol::DROP_INTERFACE_DOWN:
        return "interface_down";
    case Ipv4L3Protocol::DROP_BAD_CHECKSUM:
        return "malformed";
    case Ipv4L3Protocol::DROP_TTL_EXPIRED:
        return "ttl_expired";
    default:
        return "no_route";
    }
}

bool
Contains(const std::vector<uint32_t>& holders, uint32_t node)
{
    return std::find(holders.begin(), holders.end(), node) != holders.end();
}

} // namespace

bool
DropLedger::Record::RemoveHolder(const RoutingProtocol& at)
{
    const auto holder = std::find(holders.begin(), holders.end(), at.m_nodeId);
    if (holder == holders.end())
    {
        return false;
    }
    holders.erase(holder);
    return true;
}

bool
DropLedger::Record::IsAfoot() const
{
    return !holders.empty() || underWay > 0;
}

bool
DropLedger::Record::HasExited() const
{
    uint32_t covered = whole.header.GetFragmentOffset();
    const uint32_t size = covered + whole.payload->GetSize();
    for (const auto& [start, end] : exited)
    {
        covered = start <= covered ? std::max(covered, end) : covered;
    }
    return covered >= size;
}

DropLedger&
DropLedger::Get()
{
    return *SimulationSingleton<DropLedger>::Get();
}

void
DropLedger::Watch(RoutingProtocol& at)
{
    const auto ip = at.m_ipv4;
    if (m_watched.insert(ip).second)
    {
        Listen(ip, "Rx", MakeCallback(&OnReceived));
        Listen(ip, "UnicastForward", MakeBoundCallback(&OnForwarded, at.m_nodeId));
        Listen(ip, "LocalDeliver", MakeCallback(&OnDelivered));
        Listen(ip, "Drop", MakeCallback(&OnIpDrop));
        Listen(ip->GetObject<ArpL3Protocol>(), "Drop", MakeBoundCallback(&OnArpDrop, &at));
    }
    for (const uint32_t interface : at.m_interfaces)
    {
        if (const auto cache = ip->GetInterface(interface)->GetArpCache();
            cache && m_watched.insert(cache).second)
        {
            Listen(cache, "Drop", MakeBoundCallback(&OnArpDrop, &at));
        }
        PointerValue attribute;
        ip->GetNetDevice(interface)->GetAttributeFailSafe("TxQueue", attribute);
        if (const auto queue = attribute.Get<Queue<Packet>>();
            queue && m_watched.insert(queue).second)
        {
            Listen(queue, "Enqueue", MakeBoundCallback(&OnDeviceQueue, true));
            Listen(queue, "Dequeue", MakeBoundCallback(&OnDeviceQueue, false));
            Listen(queue, "Drop", MakeCallback(&OnDeviceQueueDrop));
        }
    }
}

void
DropLedger::Watch(Ptr<QueueDisc> queueDisc)
{
    if (m_watched.insert(queueDisc).second)
    {
        Listen(queueDisc, "Enqueue", MakeBoundCallback(&OnQueueDisc, true));
        Listen(queueDisc, "Dequeue", MakeBoundCallback(&OnQueueDisc, false));
    }
}

DropLedger::Records::iterator
DropLedger::Find(const Ipv4Header& header, const Packet& payload)
{
    return m_open.find(SerialOf(payload, KeyOf(header)));
}

DropLedger::Record*
DropLedger::Touch(const Ipv4Header& header, const Packet& payload)
{
    const auto found = Find(header, payload);
    if (found == m_open.end())
    {
        return nullptr;
    }
    found->second.movedAt = Simulator::Now();
    return &found->second;
}

void
DropLedger::Open(RoutingProtocol& at, const IpPacket& packet)
{
    // It has no bytes to tag.
    if (packet.payload->GetSize() == 0)
    {
        return;
    }
    AddTag(packet, ++m_lastSerial);
    Record& record = m_open[m_lastSerial];
    record.whole = {packet.header, packet.payload->Copy(), {}};
    record.monitoredAt = Simulator::Now();
    Take(at, packet);
    if (!std::exchange(m_reviewScheduled, true))
    {
        Simulator::Schedule(MilliSeconds(REVIEW_MILLISECONDS), &DropLedger::Review, this);
    }
}

void
DropLedger::Take(RoutingProtocol& at, const IpPacket& packet)
{
    if (Record* record = Touch(packet.header, *packet.payload))
    {
        record->holders.push_back(at.m_nodeId);
        record->lastAt = &at;
        record->routedByOthers = false;
    }
    else if (!IsTagged(packet) && packet.payload->GetSize() > 0)
    {
        TakeFromOutside(at, packet);
    }
}

void
DropLedger::TakeFromOutside(RoutingProtocol& at, const IpPacket& packet)
{
    if (packet.IsFragment())
    {
        auto& [serial, since] = m_fragmented[{KeyOf(packet.header), packet.header.GetProtocol()}];
        if (serial != 0 && Simulator::Now() - since < at.m_vanishTimeout)
        {
            AddTag(packet, serial);
            Take(at, packet);
            return;
        }
        serial = m_lastSerial + 1;
        since = Simulator::Now();
    }
    Open(at, packet);
}

void
DropLedger::TakeBack(RoutingProtocol& at, const IpPacket& packet)
{
    if (Record* record = Touch(packet.header, *packet.payload))
    {
        record->resent = true;
        // An access point also gets back frames that it bridged and never routed.
        record->underWay -= !record->RemoveHolder(at);
    }
    Take(at, packet);
}

void
DropLedger::HandOn(RoutingProtocol& at, const IpPacket& packet)
{
    if (Record* record = Touch(packet.header, *packet.payload))
    {
        record->underWay += record->RemoveHolder(at);
        CloseIfLost(packet);
    }
}

void
DropLedger::Release(RoutingProtocol& at, const IpPacket& packet)
{
    if (Record* record = Touch(packet.header, *packet.payload))
    {
        record->RemoveHolder(at);
        CloseIfLost(packet);
    }
}

void
DropLedger::Exit(RoutingProtocol& at, const IpPacket& packet)
{
    if (Record* record = Touch(packet.header, *packet.payload))
    {
        const uint32_t start = packet.header.GetFragmentOffset();
        uint32_t& end = record->exited[start];
        end = std::max(end, start + packet.payload->GetSize());
        if (record->HasExited())
        {
            Close(Find(packet.header, *packet.payload), false);
        }
    }
    Release(at, packet);
}

void
DropLedger::GiveUp(RoutingProtocol& at, const IpPacket& packet, const std::string& reason)
{
    if (Record* record = Touch(packet.header, *packet.payload))
    {
        record->underWay -= !record->RemoveHolder(at);
        record->givenUp.push_back({&at, packet, reason});
        CloseIfLost(packet);
    }
    else if (!IsTagged(packet))
    {
        ReportLoss(at, packet, reason, false);
    }
    else
    {
        at.m_copyDropTrace(packet.header, packet.payload, reason);
    }
}

void
DropLedger::SetBuffered(const Ipv4Header& header, const Packet& payload, bool buffered)
{
    if (Record* record = Touch(header, payload))
    {
        record->buffered += buffered ? 1 : -1;
    }
}

void
DropLedger::AllowForQueue(const IpPacket& packet, Time wait)
{
    if (Record* record = Touch(packet.header, *packet.payload))
    {
        record->allowance = wait;
    }
}

void
DropLedger::NoteVisibleDrop(const Ipv4Header& header, const Packet& payload)
{
    if (Record* record = Touch(header, payload))
    {
        record->monitorCountedLoss |= HasFlowMonitorTag(payload);
    }
}

bool
DropLedger::MayHaveOtherCopies(const IpPacket& packet)
{
    const auto found = Find(packet.header, *packet.payload);
    return found == m_open.end() || found->second.resent;
}

void
DropLedger::CloseIfLost(const IpPacket& packet)
{
    const auto found = Find(packet.header, *packet.payload);
    const Record& record = found->second;
    if (!record.IsAfoot() && !record.routedByOthers && !record.givenUp.empty())
    {
        Close(found, true);
    }
}

void
DropLedger::Close(Records::iterator found, bool lost)
{
    Record record = std::move(m_open.extract(found).mapped());
    auto& givenUp = record.givenUp;
    if (lost)
    {
        // A relay drops a duplicate because the first copy went on, so that is never the cause.
        const auto cause = std::find_if(givenUp.rbegin(), givenUp.rend(), [](const GivenUp& copy) {
            return copy.reason != "duplicate";
        });
        GivenUp last{record.lastAt, {}, "vanished"};
        if (cause != givenUp.rend())
        {
            last = *cause;
            givenUp.erase(std::next(cause).base());
        }
        ReportLoss(*last.at, record.whole, last.reason, !record.monitorCountedLoss);
    }
    for (const auto& [at, packet, reason] : givenUp)
    {
        at->m_copyDropTrace(packet.header, packet.payload, reason);
    }
}

void
DropLedger::ReportLoss(RoutingProtocol& at,
                       const IpPacket& packet,
                       const std::string& reason,
                       bool tellIp)
{
    at.m_dropTrace(packet.header, packet.payload, reason);
    if (tellIp && !at.m_error.IsNull())
    {
        at.m_error(packet.payload, packet.header, Socket::ERROR_NOROUTETOHOST);
    }
    else if (tellIp && at.m_ipv4)
    {
        // IP has not yet given out its error callback, but reports a send with no route too.
        at.m_ipv4->SendWithHeader(packet.payload->Copy(), packet.header, nullptr);
    }
}

void
DropLedger::Review()
{
    const Time now = Simulator::Now();
    // By key, since a user's callback may send packets and so change the map.
    for (auto next = m_open.begin(); next != m_open.end();)
    {
        const auto& [serial, record] = *next;
        const uint64_t reviewed = serial;
        const Time refresh = record.lastAt->m_flowMonitorRefresh;
        const bool isStill =
            record.buffered <= 0 &&
            now - record.movedAt >= record.lastAt->m_vanishTimeout + record.allowance;
        const bool isLost =
            !record.routedByOthers && (record.IsAfoot() ? isStill : !record.givenUp.empty());
        if (isLost || isStill)
        {
            Close(next, isLost);
        }
        else if (record.IsAfoot() && refresh.IsStrictlyPositive() &&
                 now - record.monitoredAt >= refresh)
        {
            next->second.monitoredAt = now;
            ShowToFlowMonitor(record);
        }
        next = m_open.upper_bound(reviewed);
    }
    for (auto next = m_fragmented.begin(); next != m_fragmented.end();)
    {
        next = now - next->second.second > Minutes(1) ? m_fragmented.erase(next) : std::next(next);
    }
    if ((m_reviewScheduled = !m_open.empty()))
    {
        Simulator::Schedule(MilliSeconds(REVIEW_MILLISECONDS), &DropLedger::Review, this);
    }
}

// FlowMonitor takes no sign of life but IP's forwarding. Into an interface that is down, that fires
// the trace and sends nothing.
void
DropLedger::ShowToFlowMonitor(const Record& record)
{
    RoutingProtocol& at = *record.lastAt;
    if (!at.m_ipv4 || at.m_forward.IsNull() || !HasFlowMonitorTag(*record.whole.payload))
    {
        return;
    }
    Ipv4Header header = record.whole.header;
    header.SetTtl(UINT8_MAX);
    header.SetFragmentOffset(0);
    header.SetLastFragment();
    const auto loopback = at.m_ipv4->GetInterface(LOOPBACK);
    loopback->SetDown();
    at.m_forward(at.MakeRoute(header.GetDestination(), header.GetSource(), LOOPBACK),
                 record.whole.payload,
                 header);
    loopback->SetUp();
}

void
DropLedger::OnReceived(Ptr<const Packet> packet, Ptr<Ipv4>, uint32_t interface)
{
    if (Ipv4Header header; interface != LOOPBACK && packet->PeekHeader(header))
    {
        if (Record* record = Get().Touch(header, *packet))
        {
            --record->underWay;
        }
    }
}

void
DropLedger::OnForwarded(uint32_t node,
                        const Ipv4Header& header,
                        Ptr<const Packet> payload,
                        uint32_t interface)
{
    if (Record* record = interface == LOOPBACK ? nullptr : Get().Touch(header, *payload))
    {
        record->routedByOthers |= !Contains(record->holders, node);
        // FlowMonitor does not watch fragments being forwarded.
        if (!IpPacket{header, nullptr, {}}.IsFragment())
        {
            record->monitoredAt = Simulator::Now();
        }
    }
}

void
DropLedger::OnDelivered(const Ipv4Header& header, Ptr<const Packet> payload, uint32_t)
{
    if (const auto found = Get().Find(header, *payload); found != Get().m_open.end())
    {
        Get().Close(found, false);
    }
}

void
DropLedger::OnIpDrop(const Ipv4Header& header,
                     Ptr<const Packet> payload,
                     Ipv4L3Protocol::DropReason reason,
                     Ptr<Ipv4> ipv4,
                     uint32_t)
{
    Record* record = Get().Touch(header, *payload);
    if (!record || reason == Ipv4L3Protocol::DROP_FRAGMENT_TIMEOUT)
    {
        return;
    }
    Get().NoteVisibleDrop(header, *payload);
    // What the node's own protocol has taken, that gives up itself.
    if (!Contains(record->holders, ipv4->GetObject<Node>()->GetId()))
    {
        const IpPacket packet = IpPacket::Unwrap(header, payload);
        // IP drops these before it fires Rx.
        record->underWay -= reason == Ipv4L3Protocol::DROP_INTERFACE_DOWN;
        record->givenUp.push_back({record->lastAt, packet, GetName(reason)});
        Get().CloseIfLost(packet);
    }
}

void
DropLedger::OnQueueDisc(bool enters, Ptr<const QueueDiscItem> item)
{
    if (const auto ip = DynamicCast<const Ipv4QueueDiscItem>(item))
    {
        Get().SetBuffered(ip->GetHeader(), *ip->GetPacket(), enters);
    }
}

void
DropLedger::OnDeviceQueue(bool enters, Ptr<const Packet> frame)
{
    if (const auto found = Get().m_open.find(SerialOf(*frame)); found != Get().m_open.end())
    {
        Get().SetBuffered(found->second.whole.header, *frame, enters);
    }
}

// Later, as the sender has yet to hand the copy on, and the queue is in the middle of a change.
void
DropLedger::OnDeviceQueueDrop(Ptr<const Packet> frame)
{
    if (const auto found = Get().m_open.find(SerialOf(*frame));
        found != Get().m_open.end() && !found->second.routedByOthers)
    {
        const Record& record = found->second;
        Get().NoteVisibleDrop(record.whole.header, *frame);
        Simulator::ScheduleNow([at = record.lastAt, packet = record.whole] {
            Get().GiveUp(*at, packet, "mac_queue_full");
        });
    }
}

// Our own next hops never wait for ARP. A static route to an address out of range does, in vain.
void
DropLedger::OnArpDrop(RoutingProtocol* at, Ptr<const Packet> packet)
{
    if (IpPacket::StartsWithHeader(*packet) && !at->HasForeignDynamicSibling())
    {
        if (const IpPacket lost = IpPacket::Unwrap(packet); lost.header.IsLastFragment())
        {
            ReportLoss(*at, lost, "arp_failed", true);
        }
    }
}

} // namespace ns3::fieldrouting
