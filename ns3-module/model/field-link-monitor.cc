// SPDX-License-Identifier: GPL-2.0-only

#include "field-link-monitor.h"

#include "detail/listen.h"
#include "detail/warn.h"
#include "detail/wifi-fragments.h"
#include "detail/wifi-frames.h"
#include "detail/wifi-queues.h"
#include "detail/wifi-quirks.h"

#include "ns3/double.h"
#include "ns3/frame-exchange-manager.h"
#include "ns3/log.h"
#include "ns3/pointer.h"
#include "ns3/simulator.h"
#include "ns3/txop.h"
#include "ns3/uinteger.h"
#include "ns3/wifi-mac-queue.h"
#include "ns3/wifi-mpdu.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-remote-station-manager.h"

#include <algorithm>

namespace ns3
{
NS_LOG_COMPONENT_DEFINE("FieldLinkMonitor");
}

namespace ns3::fieldrouting
{
namespace
{

/// RTS, CTS, the largest frame and its acknowledgement, all at 1 Mb/s, in milliseconds.
constexpr int LONGEST_EXCHANGE = 21;
/// How late an answer may be, in milliseconds: the way to a neighbour 700 km off, and back.
constexpr int LATEST_ANSWER = 5;

void
WarnOfLateAnswers(WifiFrames::Answer answer)
{
    const std::string effect =
        answer == WifiFrames::Answer::CLEAR_TO_SEND
            ? "a CTS comes after the Wi-Fi MAC has stopped waiting, so no unicast crosses its "
              "link: "
            : "acknowledgements come after the Wi-Fi MAC has stopped waiting, so it sends each "
              "frame up to its retry limit: ";
    WarnOnce(effect + (Time::GetResolution() < Time::NS
                           ? "Wi-Fi needs a time resolution of nanoseconds"
                           : "for a link this long, add 7 us for each km to the Slot of each "
                             "installed WifiPhy"));
}

LinkMonitor::Client*
OwnerOf(const Msdu& msdu, const std::vector<LinkMonitor::Client*>& clients)
{
    const auto owner = std::find_if(clients.begin(), clients.end(), [&](const auto* client) {
        return client->OwnsFrame(msdu.etherType, msdu.packet);
    });
    return owner == clients.end() ? nullptr : *owner;
}

double
GetWeakestSignalDbm(const WifiPhy& phy)
{
    PointerValue detection;
    phy.GetAttribute("PreambleDetectionModel", detection);
    DoubleValue threshold(phy.GetRxSensitivity());
    if (const auto model = detection.GetObject())
    {
        model->GetAttributeFailSafe("MinimumRssi", threshold);
    }
    return std::max<double>(threshold.Get(), phy.GetRxSensitivity());
}

template <typename Item>
void
Erase(std::vector<Item>& items, const Item& item)
{
    items.erase(std::remove(items.begin(), items.end(), item), items.end());
}

} // namespace

NS_OBJECT_ENSURE_REGISTERED(LinkMonitor);

uint64_t
ToNumber(const Address& address)
{
    uint8_t bytes[Address::MAX_SIZE];
    const uint32_t length = address.CopyTo(bytes);
    uint64_t number = 0;
    for (uint32_t i = 0; i < length; ++i)
    {
        number = number << 8 | bytes[i];
    }
    return number;
}

void
LinkMonitor::Client::NotifyLost(Ptr<NetDevice>, Mac48Address, Ptr<Packet>, const std::string&)
{
}

void
LinkMonitor::Client::NotifyAcknowledged(Ptr<NetDevice>, Mac48Address)
{
}

void
LinkMonitor::Client::NotifyPassedOn(Ptr<Packet>)
{
}

void
LinkMonitor::Client::NotifyHeardAgain(Ptr<NetDevice>, Mac48Address)
{
}

void
LinkMonitor::Client::NotifySignal(Ptr<NetDevice>, Mac48Address, double)
{
}

void
LinkMonitor::Client::NotifyBacklog(Ptr<NetDevice>, const Backlog&)
{
}

TypeId
LinkMonitor::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::fieldrouting::LinkMonitor")
            .SetParent<Object>()
            .SetGroupName("FieldRouting")
            .AddConstructor<LinkMonitor>()
            .AddAttribute("AttemptLimit",
                          "Unanswered RTS or data frames in a row that count as a failure, even "
                          "if the MAC would go on. The default is 802.11's short retry limit.",
                          UintegerValue(7),
                          MakeUintegerAccessor(&LinkMonitor::m_attemptLimit),
                          MakeUintegerChecker<uint32_t>(1));
    return tid;
}

LinkMonitor::LinkMonitor()
    : m_frames(std::make_unique<WifiFrames>()),
      m_reassemblies(std::make_unique<Reassemblies>())
{
}

LinkMonitor::~LinkMonitor() = default;

void
LinkMonitor::Subscribe(Ptr<NetDevice> device, Client* client)
{
    if (GetMacs(device).empty())
    {
        WarnOnce(device->GetInstanceTypeId().GetName() +
                 " cannot report dead links, so packets sent over one are lost until the "
                 "neighbour misses its updates");
        return;
    }
    auto monitor = device->GetObject<LinkMonitor>();
    if (!monitor)
    {
        monitor = CreateObject<LinkMonitor>();
        device->AggregateObject(monitor);
        monitor->Connect(device);
    }
    auto& clients = monitor->m_clients;
    if (std::find(clients.begin(), clients.end(), client) == clients.end())
    {
        clients.push_back(client);
    }
}

void
LinkMonitor::Unsubscribe(Ptr<NetDevice> device, Client* client)
{
    if (const auto monitor = device->GetObject<LinkMonitor>())
    {
        Erase(monitor->m_clients, client);
    }
}

bool
LinkMonitor::Refuses(Ptr<NetDevice> device, const Address& neighbour)
{
    const auto monitor = device->GetObject<LinkMonitor>();
    return monitor &&
           !monitor->m_macs.front()->CanForwardPacketsTo(Mac48Address::ConvertFrom(neighbour));
}

Time
LinkMonitor::GetLongestWait() const
{
    Time longest;
    for (const auto& queue : m_queues)
    {
        longest = Max(longest, queue->GetMaxDelay());
    }
    return longest;
}

LinkMonitor::Backlog
LinkMonitor::GetBacklog() const
{
    uint32_t capacity = UINT32_MAX;
    for (const auto& queue : m_queues)
    {
        capacity = std::min(capacity, queue->GetMaxSize().GetValue());
    }
    return {m_backlog, capacity, GetLongestWait(), m_blockAcks, m_acknowledged, m_fragments};
}

void
LinkMonitor::DoDispose()
{
    m_clients.clear();
    m_macs.clear();
    m_queues.clear();
    *m_frames = {};
    m_peers.clear();
    m_expired.clear();
    Object::DoDispose();
}

void
LinkMonitor::Connect(Ptr<NetDevice> device)
{
    m_device = PeekPointer(device);
    m_macs = GetMacs(device);
    const auto dropped = MakeCallback(&LinkMonitor::OnDropped, this);
    for (const auto& mac : m_macs)
    {
        const Callback<void, Ptr<const WifiMpdu>> acknowledged(
            [this, own = PeekPointer(mac)](Ptr<const WifiMpdu> mpdu) {
                OnAcknowledged(own, mpdu);
            });
        Repair(mac);
        m_blockAcks = HasBlockAcks(mac);
        Listen(mac, "MacTx", MakeCallback(&LinkMonitor::OnOffered, this));
        Listen(mac, "MacTxDrop", MakeCallback(&LinkMonitor::OnRefused, this));
        Listen(mac, "DroppedMpdu", dropped);
        Listen(mac, "AckedMpdu", acknowledged);
        if (IsOcb(mac))
        {
            mac->GetFrameExchangeManager()->SetDroppedMpduCallback(dropped);
            mac->GetFrameExchangeManager()->SetAckedMpduCallback(acknowledged);
        }
        for (uint8_t link = 0; link < mac->GetNLinks(); ++link)
        {
            const auto manager = mac->GetWifiRemoteStationManager(link);
            Listen(manager, "MacTxRtsFailed", MakeCallback(&LinkMonitor::OnRtsFailed, this));
            Listen(manager, "MacTxDataFailed", MakeCallback(&LinkMonitor::OnDataFailed, this));
        }
        for (const auto& txop : GetTxops(mac))
        {
            const auto queue = m_queues.emplace_back(txop->GetWifiMacQueue());
            Listen(queue, "Enqueue", MakeCallback(&LinkMonitor::OnEnqueued, this));
            Listen(queue, "Dequeue", MakeCallback(&WifiFrames::NotifyDequeued, m_frames.get()));
            Listen(queue, "PacketsInQueue", MakeCallback(&LinkMonitor::OnBacklogChanged, this));
            m_backlog += queue->GetNPackets();
        }
    }
    for (const auto& phy : DynamicCast<WifiNetDevice>(device)->GetPhys())
    {
        m_weakestSignalDbm = GetWeakestSignalDbm(*phy);
        Listen(phy, "MonitorSnifferRx", MakeCallback(&LinkMonitor::OnOverheard, this));
    }
}

// A full queue turns a frame away without firing any trace.
void
LinkMonitor::OnOffered(Ptr<const Packet> frame)
{
    if (std::none_of(m_queues.begin(), m_queues.end(), [](const auto& queue) {
            return queue->GetCurrentSize() >= queue->GetMaxSize();
        }))
    {
        return;
    }
    m_offeredWhenFull.push_back(frame);
    Simulator::ScheduleNow([self = Ptr<LinkMonitor>(this)] {
        for (const auto& lost : std::exchange(self->m_offeredWhenFull, {}))
        {
            self->ReportLoss({Msdu::From(Mac48Address::GetBroadcast(), lost)}, "mac_queue_full");
        }
    });
}

void
LinkMonitor::OnRefused(Ptr<const Packet> frame)
{
    Erase(m_offeredWhenFull, frame);
    const Msdu lost = Msdu::From(Mac48Address::GetBroadcast(), frame);
    Simulator::ScheduleNow(
        [self = Ptr<LinkMonitor>(this), lost] { self->ReportLoss({lost}, "not_associated"); });
}

void
LinkMonitor::OnEnqueued(Ptr<const WifiMpdu> mpdu)
{
    Erase(m_offeredWhenFull, mpdu->GetPacket());
    m_frames->NotifyEnqueued(mpdu);
    if (mpdu->IsFragment())
    {
        ++m_fragments;
        ReportBacklog();
    }
}

void
LinkMonitor::OnBacklogChanged(uint32_t before, uint32_t after)
{
    m_backlog += after - before;
    ReportBacklog();
}

void
LinkMonitor::ReportBacklog()
{
    for (auto* client : m_clients)
    {
        client->NotifyBacklog(m_device, GetBacklog());
    }
}

// Before ns-3.44 an unanswered RTS never reaches a retry limit, so the attempts are counted here.
void
LinkMonitor::OnRtsFailed(Mac48Address neighbour)
{
    m_awaited = neighbour;
    m_awaitedUntil = Simulator::Now() + MilliSeconds(LATEST_ANSWER);
    if (++m_peers[neighbour].unansweredRts >= m_attemptLimit)
    {
        ScheduleReport(neighbour);
    }
}

// Nor do frames under a block acknowledgement. All those of one A-MPDU fail in one instant.
void
LinkMonitor::OnDataFailed(Mac48Address neighbour)
{
    m_awaited = neighbour;
    m_awaitedUntil = Simulator::Now() + MilliSeconds(LATEST_ANSWER);
    Peer& peer = m_peers[neighbour];
    peer.unansweredRts = 0;
    if (std::exchange(peer.failedAt, Simulator::Now()) != Simulator::Now() &&
        ++peer.unacknowledged >= m_attemptLimit)
    {
        ScheduleReport(neighbour);
    }
}

void
LinkMonitor::OnAcknowledged(WifiMac* mac, Ptr<const WifiMpdu> mpdu)
{
    const Mac48Address neighbour = mpdu->GetHeader().GetAddr1();
    Peer& peer = m_peers[neighbour];
    peer.unansweredRts = 0;
    peer.unacknowledged = 0;
    peer.answeredLate = false;
    peer.heardAt = Simulator::Now();
    for (auto* client : m_clients)
    {
        client->NotifyAcknowledged(m_device, neighbour);
    }
    if (mpdu->GetHeader().IsMoreFragments())
    {
        if (const auto whole = m_frames->GetWhole(mpdu))
        {
            MendNextFragment(*mac, mpdu, *whole->GetPacket());
        }
        return;
    }
    m_expired.erase(mpdu);
    const auto msdus = m_frames->Unpack(mpdu);
    m_acknowledged += msdus.size();
    PassOn(msdus);
}

void
LinkMonitor::PassOn(const std::vector<Msdu>& msdus)
{
    for (const Msdu& msdu : msdus)
    {
        if (auto* owner = OwnerOf(msdu, m_clients))
        {
            owner->NotifyPassedOn(msdu.packet);
        }
    }
}

// The MAC is in the middle of changing its queue when it reports a drop, so all else waits.
void
LinkMonitor::OnDropped(WifiMacDropReason reason, Ptr<const WifiMpdu> mpdu)
{
    const Mac48Address neighbour = mpdu->GetHeader().GetAddr1();
    // Under a block acknowledgement one frame is reported twice, and first as too old if it was
    // given up.
    const bool isKnown = m_frames->WasDropped(mpdu);
    // ns-3.43 may report it only as too old, in the instant of its last attempt.
    const bool givenUp = reason == WIFI_MAC_DROP_REACHED_RETRY_LIMIT ||
                         (FIELD_ROUTING_NS3_MINOR < 44 && reason == WIFI_MAC_DROP_QOS_OLD_PACKET &&
                          !isKnown && m_peers[neighbour].failedAt == Simulator::Now());
    if (neighbour.IsGroup() || (isKnown && !(givenUp && m_expired.erase(mpdu))))
    {
        return;
    }
    const auto msdus = m_frames->Unpack(mpdu);
    if (m_blockAcks)
    {
        m_frames->NotifyDropped(mpdu);
    }
    if (givenUp)
    {
        Peer& peer = m_peers[neighbour];
        peer.macGaveUp = true;
        peer.abandoned.insert(peer.abandoned.end(), msdus.begin(), msdus.end());
        ScheduleReport(neighbour);
        return;
    }
    const Ptr<LinkMonitor> self(this);
    if (m_blockAcks && mpdu->GetHeader().IsAction() && m_macs.front()->GetNLinks() == 1)
    {
        Simulator::ScheduleNow(&DiscardAction, m_macs.front(), mpdu);
        return;
    }
    if (reason == WIFI_MAC_DROP_FAILED_ENQUEUE)
    {
        Simulator::ScheduleNow([self, msdus] { self->ReportLoss(msdus, "mac_queue_full"); });
        return;
    }
    // The MAC also expires the frame that is on the air, which mostly arrives all the same.
    m_expired.insert(mpdu);
    Simulator::Schedule(MilliSeconds(LONGEST_EXCHANGE), [self, mpdu, msdus] {
        if (self->m_expired.erase(mpdu))
        {
            self->ReportLoss(msdus, "mac_queue_expired");
        }
    });
}

void
LinkMonitor::OnOverheard(Ptr<const Packet> frame,
                         uint16_t,
                         WifiTxVector,
                         MpduInfo info,
                         SignalNoiseDbm power,
                         uint16_t)
{
    if (Simulator::Now() < m_awaitedUntil)
    {
        CheckForLateAnswer(*frame, info.type != NORMAL_MPDU);
    }
    const auto neighbour = WifiFrames::GetTransmitter(*frame, info.type != NORMAL_MPDU);
    if (!neighbour)
    {
        return;
    }
    if (info.type == NORMAL_MPDU)
    {
        m_reassemblies->NotifyReceived(m_macs, *frame);
    }
    Peer& peer = m_peers[*neighbour];
    peer.heardAt = Simulator::Now();
    const bool wasSuspect = std::exchange(peer.suspect, false);
    for (auto* client : m_clients)
    {
        client->NotifySignal(m_device, *neighbour, power.signal - m_weakestSignalDbm);
        if (wasSuspect)
        {
            client->NotifyHeardAgain(m_device, *neighbour);
        }
    }
}

// The MAC ignores an answer that it no longer waits for, but the link works all the same.
void
LinkMonitor::CheckForLateAnswer(const Packet& frame, bool inAggregate)
{
    const auto answer = WifiFrames::GetAnswer(frame, inAggregate, m_macs.front()->GetAddress());
    if (answer == WifiFrames::Answer::NONE ||
        std::any_of(m_macs.begin(), m_macs.end(), MayAwaitAnswer))
    {
        return;
    }
    WarnOfLateAnswers(answer);
    // The answer to a frame's last attempt comes after the report, and says nothing of the next.
    if (Peer& peer = m_peers[m_awaited];
        answer == WifiFrames::Answer::ACKNOWLEDGEMENT && peer.failedAt != Time::Min())
    {
        peer.answeredLate = true;
        peer.unacknowledged = 0;
        peer.heardAt = Simulator::Now();
        for (auto* client : m_clients)
        {
            client->NotifyAcknowledged(m_device, m_awaited);
        }
    }
}

void
LinkMonitor::ScheduleReport(Mac48Address neighbour)
{
    if (!std::exchange(m_peers[neighbour].reportScheduled, true))
    {
        Simulator::ScheduleNow(&LinkMonitor::ReportFailure, Ptr<LinkMonitor>(this), neighbour);
    }
}

void
LinkMonitor::ReportFailure(Mac48Address neighbour)
{
    const Peer failed = m_peers[neighbour];
    Peer& peer = m_peers[neighbour] = Peer();
    peer.heardAt = failed.heardAt;
    if (failed.macGaveUp && failed.answeredLate)
    {
        peer.suspect = failed.suspect;
        PassOn(failed.abandoned);
        return;
    }
    peer.suspect = true;
    const Time silentFor =
        failed.heardAt == Time::Min() ? Time::Max() : Simulator::Now() - failed.heardAt;
    NS_LOG_INFO(m_macs.front()->GetAddress() << ": no answer from " << neighbour);

    std::vector<Client*> givingUp;
    for (auto* client : m_clients)
    {
        if (client->NotifyLinkFailure(m_device, neighbour, silentFor))
        {
            givingUp.push_back(client);
        }
    }
    const auto isWanted = [&](const Msdu& msdu) { return OwnerOf(msdu, givingUp) != nullptr; };
    auto returned = failed.abandoned;
    for (const auto& mac : m_macs)
    {
        const auto queued = TakeQueued(mac, *m_frames, neighbour, isWanted, failed.macGaveUp);
        returned.insert(returned.end(), queued.begin(), queued.end());
    }
    // A station loses, with its access point, all the neighbours that it reached through that.
    std::set<Mac48Address> reported{neighbour};
    for (const Msdu& msdu : returned)
    {
        if (reported.insert(msdu.neighbour).second)
        {
            for (auto* client : m_clients)
            {
                client->NotifyLinkFailure(m_device, msdu.neighbour, silentFor);
            }
        }
        if (auto* owner = OwnerOf(msdu, m_clients))
        {
            owner->NotifyReturned(m_device, msdu.neighbour, msdu.packet);
        }
    }
}

void
LinkMonitor::ReportLoss(const std::vector<Msdu>& lost, const std::string& reason)
{
    for (const Msdu& msdu : lost)
    {
        if (auto* owner = OwnerOf(msdu, m_clients))
        {
            owner->NotifyLost(m_device, msdu.neighbour, msdu.packet, reason);
        }
    }
}

} // namespace ns3::fieldrouting
