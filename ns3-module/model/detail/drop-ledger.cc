// SPDX-License-Identifier: GPL-2.0-only

#include "drop-ledger.h"

#include "flow-monitor-tag.h"
#include "number-tag.h"

#include "ns3/simulation-singleton.h"
#include "ns3/simulator.h"

#include <algorithm>

namespace ns3::fieldrouting
{
namespace
{

constexpr int REVIEW_MILLISECONDS = 500;

struct SerialTag : NumberTag<SerialTag>
{
    static constexpr auto NAME = "ns3::fieldrouting::SerialTag";
};

/// 0 for a datagram that the ledger has never seen.
uint64_t
SerialOf(const Packet& bytes, DropLedger::Key key)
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
    return SerialOf(*packet.payload, packet.header.key) != 0;
}

void
AddTag(const IpPacket& packet, uint64_t serial)
{
    SerialTag tag;
    tag.key = packet.header.key;
    tag.value = serial;
    packet.payload->AddByteTag(tag);
}

bool
Contains(const std::vector<uint32_t>& holders, uint32_t node)
{
    return std::find(holders.begin(), holders.end(), node) != holders.end();
}

} // namespace

bool
DropLedger::Record::RemoveHolder(const IpFace& at)
{
    const auto holder = std::find(holders.begin(), holders.end(), at.nodeId);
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
    uint32_t covered = whole.header.fragmentOffset;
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

DropLedger::Records::iterator
DropLedger::Find(Key key, const Packet& payload)
{
    return m_open.find(SerialOf(payload, key));
}

DropLedger::Record*
DropLedger::Touch(Key key, const Packet& payload)
{
    const auto found = Find(key, payload);
    if (found == m_open.end())
    {
        return nullptr;
    }
    found->second.movedAt = Simulator::Now();
    return &found->second;
}

DropLedger::Record*
DropLedger::Touch(const IpPacket& packet)
{
    return Touch(packet.header.key, *packet.payload);
}

void
DropLedger::Open(IpFace& at, const IpPacket& packet)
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
DropLedger::Take(IpFace& at, const IpPacket& packet)
{
    if (Record* record = Touch(packet))
    {
        record->holders.push_back(at.nodeId);
        record->lastAt = &at;
        record->routedByOthers = false;
    }
    else if (!IsTagged(packet) && packet.payload->GetSize() > 0)
    {
        TakeFromOutside(at, packet);
    }
}

void
DropLedger::TakeFromOutside(IpFace& at, const IpPacket& packet)
{
    if (packet.IsFragment())
    {
        auto& [serial, since] = m_fragmented[{packet.header.key + packet.header.identification,
                                              packet.header.protocol}];
        if (serial != 0 && Simulator::Now() - since < at.GetVanishTimeout())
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
DropLedger::TakeBack(IpFace& at, const IpPacket& packet)
{
    if (Record* record = Touch(packet))
    {
        record->resent = true;
        // An access point also gets back frames that it bridged and never routed.
        record->underWay -= !record->RemoveHolder(at);
    }
    Take(at, packet);
}

void
DropLedger::HandOn(IpFace& at, const IpPacket& packet)
{
    if (Record* record = Touch(packet))
    {
        record->underWay += record->RemoveHolder(at);
        CloseIfLost(packet);
    }
}

void
DropLedger::Release(IpFace& at, const IpPacket& packet)
{
    if (Record* record = Touch(packet))
    {
        record->RemoveHolder(at);
        CloseIfLost(packet);
    }
}

void
DropLedger::Exit(IpFace& at, const IpPacket& packet)
{
    if (Record* record = Touch(packet))
    {
        const uint32_t start = packet.header.fragmentOffset;
        uint32_t& end = record->exited[start];
        end = std::max(end, start + packet.payload->GetSize());
        if (record->HasExited())
        {
            Close(Find(packet.header.key, *packet.payload), false);
        }
    }
    Release(at, packet);
}

void
DropLedger::GiveUp(IpFace& at, const IpPacket& packet, const std::string& reason)
{
    if (Record* record = Touch(packet))
    {
        record->underWay -= !record->RemoveHolder(at);
        record->givenUp.push_back({&at, packet, reason});
        CloseIfLost(packet);
    }
    else if (!IsTagged(packet))
    {
        at.TraceDrop(packet, reason);
    }
    else
    {
        at.TraceCopyDrop(packet, reason);
    }
}

void
DropLedger::SetBuffered(Key key, const Packet& payload, bool buffered)
{
    if (Record* record = Touch(key, payload))
    {
        record->buffered += buffered ? 1 : -1;
    }
}

void
DropLedger::AllowForQueue(const IpPacket& packet, Time wait)
{
    if (Record* record = Touch(packet))
    {
        record->allowance = wait;
    }
}

void
DropLedger::NoteVisibleDrop(Key key, const Packet& payload)
{
    if (Record* record = Touch(key, payload))
    {
        record->monitorCountedLoss |= HasFlowMonitorTag(payload);
    }
}

bool
DropLedger::NoteSign(Key key, const Packet& payload)
{
    return Touch(key, payload) != nullptr;
}

void
DropLedger::NoteArrival(Key key, const Packet& payload)
{
    if (Record* record = Touch(key, payload))
    {
        --record->underWay;
    }
}

void
DropLedger::NoteForwarding(uint32_t node, Key key, const Packet& payload, bool isWhole)
{
    if (Record* record = Touch(key, payload))
    {
        record->routedByOthers |= !Contains(record->holders, node);
        // FlowMonitor does not watch fragments being forwarded.
        if (isWhole)
        {
            record->monitoredAt = Simulator::Now();
        }
    }
}

void
DropLedger::NoteDelivery(Key key, const Packet& payload)
{
    if (const auto found = Find(key, payload); found != m_open.end())
    {
        Close(found, false);
    }
}

void
DropLedger::NoteIpDrop(uint32_t node, const IpPacket& packet, const char* reason, bool wasUnderWay)
{
    NoteVisibleDrop(packet.header.key, *packet.payload);
    // What the node's own protocol has taken, that gives up itself.
    if (Record* record = Touch(packet); record && !Contains(record->holders, node))
    {
        record->underWay -= wasUnderWay;
        record->givenUp.push_back({record->lastAt, packet, reason});
        CloseIfLost(packet);
    }
}

// Later, as the sender has yet to hand the copy on, and the queue is in the middle of a change.
void
DropLedger::NoteDeviceDrop(const Packet& frame)
{
    if (const auto found = Find(OUTERMOST, frame);
        found != m_open.end() && !found->second.routedByOthers)
    {
        NoteVisibleDrop(OUTERMOST, frame);
        Simulator::ScheduleNow([at = found->second.lastAt, packet = found->second.whole] {
            Get().GiveUp(*at, packet, "mac_queue_full");
        });
    }
}

bool
DropLedger::MayHaveOtherCopies(const IpPacket& packet)
{
    const auto found = Find(packet.header.key, *packet.payload);
    return found == m_open.end() || found->second.resent;
}

void
DropLedger::CloseIfLost(const IpPacket& packet)
{
    const auto found = Find(packet.header.key, *packet.payload);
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
        last.at->TraceDrop(record.whole, last.reason);
        if (!record.monitorCountedLoss)
        {
            last.at->ShowLossToFlowMonitor(record.whole);
        }
    }
    for (const auto& [at, packet, reason] : givenUp)
    {
        at->TraceCopyDrop(packet, reason);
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
        const Time refresh = record.lastAt->GetFlowMonitorRefresh();
        const bool isStill =
            record.buffered <= 0 &&
            now - record.movedAt >= record.lastAt->GetVanishTimeout() + record.allowance;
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
            record.lastAt->ShowLifeToFlowMonitor(record.whole);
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

} // namespace ns3::fieldrouting
