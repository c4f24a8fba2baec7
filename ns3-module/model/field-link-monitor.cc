// SPDX-License-Identifier: GPL-2.0-only

#include "field-link-monitor.h"

#include "ns3/ht-configuration.h"
#include "ns3/llc-snap-header.h"
#include "ns3/log.h"
#include "ns3/qos-txop.h"
#include "ns3/simulator.h"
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

constexpr size_t LARGEST_BLOCK_ACK_WINDOW = 1024;
/// RTS, CTS, the largest frame and its acknowledgement, all at 1 Mb/s, in milliseconds.
constexpr int LONGEST_EXCHANGE = 21;

/// Gives each packet of `mpdu`, without its LLC header, to `take` with the client that owns it.
/// Returns whether every packet had an owner.
template <typename Take>
bool
ForEachOwned(Ptr<const WifiMpdu> mpdu, const std::vector<LinkMonitor::Client*>& clients, Take take)
{
    const auto offer = [&](Ptr<const Packet> msdu) {
        const auto packet = msdu->Copy();
        LlcSnapHeader llc;
        packet->RemoveHeader(llc);
        for (auto* client : clients)
        {
            if (client->OwnsFrame(llc.GetType(), packet))
            {
                take(client, packet);
                return true;
            }
        }
        return false;
    };
    const auto& header = mpdu->GetHeader();
    if (!header.HasData() || header.GetAddr1().IsGroup())
    {
        return false;
    }
    if (!header.IsQosData() || !header.IsQosAmsdu())
    {
        return offer(mpdu->GetPacket());
    }
    bool allOwned = true;
    for (const auto& msdu : *ConstCast<WifiMpdu>(mpdu))
    {
        allOwned &= offer(msdu.first);
    }
    return allOwned;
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
LinkMonitor::Client::NotifyHeardAgain(Ptr<NetDevice>, Mac48Address)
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

void
LinkMonitor::Subscribe(Ptr<NetDevice> device, Client* client)
{
    const auto wifi = DynamicCast<WifiNetDevice>(device);
    if (!wifi)
    {
        return;
    }
    auto monitor = wifi->GetObject<LinkMonitor>();
    if (!monitor)
    {
        monitor = CreateObject<LinkMonitor>();
        wifi->AggregateObject(monitor);
        monitor->Connect(wifi);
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
        auto& clients = monitor->m_clients;
        clients.erase(std::remove(clients.begin(), clients.end(), client), clients.end());
    }
}

void
LinkMonitor::DoDispose()
{
    m_clients.clear();
    m_peers.clear();
    m_dropped.clear();
    m_expired.clear();
    Object::DoDispose();
}

void
LinkMonitor::Connect(Ptr<WifiNetDevice> device)
{
    m_device = PeekPointer(device);
    const auto connect = [this](Ptr<Object> source, const char* trace, auto method) {
        const bool connected =
            source->TraceConnectWithoutContext(trace, MakeCallback(method, this));
        NS_ABORT_MSG_UNLESS(connected, "this ns-3 has no Wi-Fi trace source " << trace);
    };
    connect(device->GetMac(), "DroppedMpdu", &LinkMonitor::OnDropped);
    connect(device->GetMac(), "AckedMpdu", &LinkMonitor::OnAcknowledged);
    connect(device->GetRemoteStationManager(), "MacTxRtsFailed", &LinkMonitor::OnRtsFailed);
    connect(device->GetRemoteStationManager(), "MacTxDataFailed", &LinkMonitor::OnDataFailed);
    connect(device->GetPhy(), "MonitorSnifferRx", &LinkMonitor::OnOverheard);
}

// Before ns-3.44 an unanswered RTS never reaches a retry limit, so the attempts are counted here.
void
LinkMonitor::OnRtsFailed(Mac48Address neighbour)
{
    if (++m_peers[neighbour].unansweredRts >= m_attemptLimit)
    {
        ScheduleReport(neighbour);
    }
}

// Nor do frames under a block acknowledgement. All those of one A-MPDU fail in one instant.
void
LinkMonitor::OnDataFailed(Mac48Address neighbour)
{
    Peer& peer = m_peers[neighbour];
    peer.unansweredRts = 0;
    if (std::exchange(peer.failedAt, Simulator::Now()) != Simulator::Now() &&
        ++peer.unacknowledged >= m_attemptLimit)
    {
        ScheduleReport(neighbour);
    }
}

void
LinkMonitor::OnAcknowledged(Ptr<const WifiMpdu> mpdu)
{
    const Mac48Address neighbour = mpdu->GetHeader().GetAddr1();
    Peer& peer = m_peers[neighbour];
    peer.unansweredRts = 0;
    peer.unacknowledged = 0;
    peer.heardAt = Simulator::Now();
    m_expired.erase(mpdu);
    for (auto* client : m_clients)
    {
        client->NotifyAcknowledged(m_device, neighbour);
    }
}

// The MAC is in the middle of changing its queue when it reports a drop, so all else waits.
void
LinkMonitor::OnDropped(WifiMacDropReason reason, Ptr<const WifiMpdu> mpdu)
{
    const Mac48Address neighbour = mpdu->GetHeader().GetAddr1();
    // Under a block acknowledgement, one frame may be reported as expired and again as too old.
    if (neighbour.IsGroup() || std::count(m_dropped.begin(), m_dropped.end(), mpdu) > 0)
    {
        return;
    }
    if (m_device->GetHtConfiguration())
    {
        m_dropped.push_front(mpdu);
        m_dropped.resize(std::min(m_dropped.size(), LARGEST_BLOCK_ACK_WINDOW));
    }
    if (reason == WIFI_MAC_DROP_REACHED_RETRY_LIMIT)
    {
        m_peers[neighbour].abandoned.push_back(mpdu);
        ScheduleReport(neighbour);
        return;
    }
    const Ptr<LinkMonitor> self(this);
    if (reason == WIFI_MAC_DROP_FAILED_ENQUEUE)
    {
        Simulator::ScheduleNow(&LinkMonitor::ReportLoss, self, mpdu, "mac_queue_full");
        return;
    }
    // The MAC also expires the frame that is on the air, which mostly arrives all the same.
    m_expired.insert(mpdu);
    Simulator::Schedule(MilliSeconds(LONGEST_EXCHANGE), [self, mpdu] {
        if (self->m_expired.erase(mpdu))
        {
            self->ReportLoss(mpdu, "mac_queue_expired");
        }
    });
}

void
LinkMonitor::OnOverheard(Ptr<const Packet> frame,
                         uint16_t,
                         WifiTxVector,
                         MpduInfo info,
                         SignalNoiseDbm,
                         uint16_t)
{
    // The transmitter follows control, duration and receiver; an aggregate has a delimiter first.
    constexpr uint32_t DELIMITER = 4;
    constexpr uint32_t TRANSMITTER = 10;
    constexpr uint32_t HEADER = TRANSMITTER + 6;
    const uint32_t start = info.type == NORMAL_MPDU ? 0 : DELIMITER;
    uint8_t bytes[DELIMITER + HEADER];
    // CTS and ACK name no transmitter, and are too short to be mistaken for a frame that does.
    if (frame->CopyData(bytes, start + HEADER) < start + HEADER || frame->GetSize() < start + 20)
    {
        return;
    }
    Mac48Address neighbour;
    neighbour.CopyFrom(bytes + start + TRANSMITTER);
    Peer& peer = m_peers[neighbour];
    peer.heardAt = Simulator::Now();
    if (std::exchange(peer.suspect, false))
    {
        for (auto* client : m_clients)
        {
            client->NotifyHeardAgain(m_device, neighbour);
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
    peer.suspect = true;
    const Time silentFor =
        failed.heardAt == Time::Min() ? Time::Max() : Simulator::Now() - failed.heardAt;
    NS_LOG_INFO(m_device->GetMac()->GetAddress() << ": no answer from " << neighbour);

    std::vector<Client*> givingUp;
    for (auto* client : m_clients)
    {
        if (client->NotifyLinkFailure(m_device, neighbour, silentFor))
        {
            givingUp.push_back(client);
        }
    }
    auto returned = failed.abandoned;
    const auto queued = TakeQueued(neighbour, givingUp);
    returned.insert(returned.end(), queued.begin(), queued.end());
    if (failed.abandoned.empty() && !queued.empty())
    {
        // What the MAC would have done on giving up: the next frame starts with a clean record.
        const auto& header = queued.front()->GetHeader();
        const auto mac = m_device->GetMac();
        m_device->GetRemoteStationManager()->ReportFinalRtsFailed(header);
        (header.IsQosData() ? Ptr<Txop>(mac->GetQosTxop(header.GetQosTid())) : mac->GetTxop())
            ->ResetCw(0);
    }
    for (const auto& mpdu : returned)
    {
        ForEachOwned(mpdu, m_clients, [&](Client* client, Ptr<Packet> packet) {
            client->NotifyReturned(m_device, neighbour, packet);
        });
    }
}

void
LinkMonitor::ReportLoss(Ptr<const WifiMpdu> mpdu, std::string reason)
{
    ForEachOwned(mpdu, m_clients, [&](Client* client, Ptr<Packet> packet) {
        client->NotifyLost(m_device, mpdu->GetHeader().GetAddr1(), packet, reason);
    });
}

std::vector<Ptr<const WifiMpdu>>
LinkMonitor::TakeQueued(Mac48Address neighbour, const std::vector<Client*>& owners)
{
    const auto mac = m_device->GetMac();
    const bool qos = mac->GetQosSupported();
    std::vector<Ptr<const WifiMpdu>> taken;
    for (uint8_t tid = 0; tid < (qos ? 8 : 1); ++tid)
    {
        // The type of a queue's id changes between releases, but a frame always yields it.
        WifiMacHeader header(qos ? WIFI_MAC_QOSDATA : WIFI_MAC_DATA);
        header.SetAddr1(neighbour);
        header.SetAddr2(mac->GetAddress());
        header.SetQosTid(tid);
        const auto id =
            WifiMacQueueContainer::GetQueueId(Create<WifiMpdu>(Create<Packet>(), header));
        const auto queue = mac->GetTxopQueue(qos ? QosUtilsMapTidToAc(tid) : AC_BE_NQOS);
        for (auto mpdu = queue->PeekByQueueId(id); mpdu;)
        {
            const auto next = queue->PeekByQueueId(id, mpdu);
            // Removing a frame that has a place in a block acknowledgement window would stall it.
            const bool inWindow = mpdu->IsInFlight() ||
                                  (m_device->GetHtConfiguration() && mpdu->GetHeader().IsRetry());
            if (!inWindow && ForEachOwned(mpdu, owners, [](Client*, Ptr<Packet>) {}))
            {
                taken.push_back(mpdu);
                queue->Remove(mpdu);
            }
            mpdu = next;
        }
    }
    return taken;
}

} // namespace ns3::fieldrouting
