// SPDX-License-Identifier: GPL-2.0-only

#include "packet-ledger.h"

#include "../../model/detail/listen.h"
#include "../../model/detail/lowpan-frames.h"
#include "../../model/detail/wifi-quirks.h"
#include "discarder.h"
#include "sensor-radio.h"
#include "story-probe.h"

#include "ns3/arp-cache.h"
#include "ns3/arp-l3-protocol.h"
#include "ns3/field-routing-protocol.h"
#include "ns3/ipv4-interface.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/queue-disc.h"
#include "ns3/simulator.h"
#include "ns3/traffic-control-layer.h"
#include "ns3/txop.h"
#include "ns3/wifi-mac-queue.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-mpdu.h"
#include "ns3/wifi-net-device.h"

#include <algorithm>
#include <deque>
#include <functional>
#include <utility>

namespace ns3::fieldrouting
{
namespace
{

constexpr uint32_t LLC_BYTES = 8;
constexpr uint32_t IPV4_BYTES = 20;
constexpr uint32_t IPV6_BYTES = 40;
constexpr uint32_t UDP_BYTES = 8;
/// How long ns-3's protocols keep a packet by default. Some then drop it without a trace.
constexpr double STOCK_BUFFER_S = 30;

/// TCP sends a lost segment again, so only a datagram shares the fate of its frame.
std::optional<DataInFrame>
FindDatagram(const Packet& frame)
{
    const auto data = FindData(frame);
    return data && !FindSegment(frame) ? data : std::nullopt;
}

template <typename V>
const char*
GetName(typename V::L3::DropReason reason)
{
    switch (reason)
    {
    case V::L3::DROP_TTL_EXPIRED:
        return "ttl_expired";
    case V::L3::DROP_NO_ROUTE:
    case V::L3::DROP_ROUTE_ERROR:
        return "no_route";
    case V::L3::DROP_FRAGMENT_TIMEOUT:
        return "fragment_timeout";
    default:
        return "ip_error";
    }
}

const char*
GetName(WifiMacDropReason reason)
{
    switch (reason)
    {
    case WIFI_MAC_DROP_REACHED_RETRY_LIMIT:
        return "mac_retry_limit";
    case WIFI_MAC_DROP_FAILED_ENQUEUE:
        return "mac_queue_full";
    default:
        return "mac_queue_expired";
    }
}

} // namespace

/// Each time it sees a packet, it records the fate that the packet has if it is never seen again.
class PacketLedger::NodeProbe
{
  public:
    NodeProbe(PacketLedger& ledger, const Life& life)
        : m_network(ledger.m_network),
          m_run(ledger.m_network.run),
          m_packets(ledger.m_packets),
          m_life(life),
          m_llcIpBytes(LLC_BYTES + (m_network.isIpv6 ? IPV6_BYTES : IPV4_BYTES))
    {
        const auto device = life.device;
        const auto node = life.node;
        if (life.wifi)
        {
            Listen(life.wifi->GetMac(), "MacTx", &NodeProbe::OnMacTx);
            Listen(life.wifi->GetMac(), "DroppedMpdu", &NodeProbe::OnMacDrop);
        }
        else
        {
            Listen(sensor::GetMac(device), "MacTxEnqueue", &NodeProbe::OnSensorFrame);
            Listen(sensor::GetMac(device), "MacTxDequeue", &NodeProbe::OnSensorFrameDone);
        }
        if (m_network.FloodsBelowIp())
        {
            sensor::ListenToArrivals(device, &MarkHop);
        }
        m_network.isIpv6 ? ListenToIp<Version6>() : ListenToIp<Version4>();
        if (const auto ip = node->GetObject<Ipv4L3Protocol>())
        {
            const auto interface = ip->GetInterface(ip->GetInterfaceForDevice(device));
            Listen(interface->GetArpCache(), "Drop", &NodeProbe::OnArpDrop);
            Listen(node->GetObject<ArpL3Protocol>(), "Drop", &NodeProbe::OnArpDrop);
        }
        const auto trafficControl = node->GetObject<TrafficControlLayer>();
        if (const auto queueDisc = trafficControl->GetRootQueueDiscOnDevice(device))
        {
            Listen(queueDisc, "Drop", &NodeProbe::OnQueueDiscDrop);
        }
        InstallDiscarder(ledger.m_network, life, [this](const Packet& packet) {
            OnDiscard(packet);
        });
    }

    void ReportHeld()
    {
        if (!m_life.IsRunning())
        {
            return;
        }
        for (const auto& txop :
             m_life.wifi ? GetTxops(m_life.wifi->GetMac()) : std::vector<Ptr<Txop>>())
        {
            const auto queue = txop->GetWifiMacQueue();
            while (const auto mpdu = queue->Peek(uint8_t{0}))
            {
                Hold(*mpdu->GetPacket());
                queue->Remove(mpdu);
            }
        }
        for (const auto& frame : m_sensorQueue)
        {
            Hold(*frame);
        }
        if (IsOurs())
        {
            for (const auto& packet : m_getWaiting())
            {
                Hold(*packet);
            }
        }
    }

    bool IsOurs() const
    {
        return m_getWaiting != nullptr;
    }

  private:
    template <typename V>
    void ListenToIp()
    {
        const auto ip = m_life.node->GetObject<L3Protocol<V>>();
        Listen(ip, "Tx", &NodeProbe::OnIpTx<V>);
        Listen(ip, "Rx", &NodeProbe::OnIpRx<V>);
        Listen(ip, "Drop", &NodeProbe::OnIpDrop<V>);
        if (const auto ours = m_life.node->GetObject<RoutingOver<V>>())
        {
            fieldrouting::Listen(ours, "Drop", MakeCallback(&NodeProbe::OnRoutingDrop<V>, this));
            m_getWaiting = [ours] {
                auto waiting = ours->GetHeldPackets();
                const auto queued = ours->GetQueuedPackets();
                waiting.insert(waiting.end(), queued.begin(), queued.end());
                return waiting;
            };
        }
    }

    template <typename... Arguments>
    void Listen(Ptr<Object> source, const char* name, void (NodeProbe::*handler)(Arguments...))
    {
        const auto whileRunning = [this, handler](Arguments... arguments) {
            if (m_life.IsRunning())
            {
                (this->*handler)(arguments...);
            }
        };
        fieldrouting::Listen(source, name, Callback<void, Arguments...>(whileRunning));
    }

    void Hold(const Packet& packet)
    {
        if (const auto data = FindDatagram(packet))
        {
            m_run.hold(data->id);
        }
    }

    /// `isLate` if it only confirms what happened earlier, or elsewhere.
    void Drop(const Packet& packet, rust::Str reason, bool isLate = false)
    {
        if (const auto data = FindDatagram(packet))
        {
            if (!isLate)
            {
                TellDrop(m_network, data->id, m_life, reason);
            }
            m_run.drop_packet(data->id, reason);
            m_packets[data->id].isLost = true;
            m_packets[data->id].lostFragment |= data->bytes < data->size;
        }
    }

    /// Notes that the packet is here. False if its fate is to stay that of a lost fragment.
    bool Sight(uint32_t id)
    {
        Whereabouts& packet = m_packets[id];
        packet.last = &m_life;
        packet.seen = Simulator::Now().GetSeconds();
        packet.isLost = packet.lostFragment;
        return !packet.lostFragment;
    }

    template <typename V>
    void OnIpTx(Ptr<const Packet> packet, Ptr<L3Ip<V>>, uint32_t interface)
    {
        if (!m_life.wifi && interface != LOOPBACK)
        {
            m_lastSent = packet;
            m_hasFirstFrame = false;
        }
        if (const auto data = FindDatagram(*packet);
            data && interface != LOOPBACK && Sight(data->id))
        {
            // Until the MAC takes it, ARP or the queue disc holds it, and both report their drops.
            m_run.hold(data->id);
        }
    }

    template <typename V>
    void OnIpRx(Ptr<const Packet> packet, Ptr<L3Ip<V>>, uint32_t interface)
    {
        const auto data = FindData(*packet);
        if (!data)
        {
            return;
        }
        if (interface != LOOPBACK)
        {
            if (!m_network.FloodsBelowIp())
            {
                MarkHop(*packet);
            }
            m_run.visit(data->id, m_life.index, Simulator::Now().GetNanoSeconds());
        }
        if (FindSegment(*packet) || !Sight(data->id))
        {
            return;
        }
        // The two places where ns-3's own protocols lose a packet without a trace.
        if (!IsOurs() && data->origin == m_life.index)
        {
            m_run.drop_packet(data->id,
                              interface == LOOPBACK ? "source_buffer" : "looped_to_source");
        }
        else
        {
            m_run.drop_packet(data->id, "untraced");
        }
    }

    void OnDiscard(const Packet& packet)
    {
        if (const auto data = FindDatagram(packet))
        {
            m_run.visit(data->id, m_life.index, Simulator::Now().GetNanoSeconds());
            Sight(data->id);
            Drop(packet, m_packets[data->id].unseenCause = "discarded");
        }
    }

    void OnMacTx(Ptr<const Packet> frame)
    {
        if (const auto segment = FindSegment(*frame))
        {
            CountDataFrame(*segment, frame->GetSize() - segment->bytes, m_llcIpBytes);
        }
        else if (const auto data = FindData(*frame))
        {
            CountDataFrame(*data, frame->GetSize() - data->bytes, m_llcIpBytes + UDP_BYTES);
            if (Sight(data->id))
            {
                m_run.drop_packet(data->id, "untraced");
            }
        }
        else
        {
            m_run.count_control_frame(Simulator::Now().GetNanoSeconds(), frame->GetSize());
        }
    }

    /// 6LoWPAN compresses and splits a datagram, so the routing header is measured in what IP has
    /// sent, and counts with the first frame. Its own flooding relays frames that IP never sees.
    void OnSensorFrame(Ptr<const Packet> frame)
    {
        m_sensorQueue.push_back(frame);
        const LowpanHeader header(*frame);
        const bool isOfLast = m_lastSent && m_lastSent->GetUid() == frame->GetUid();
        const Packet& whole = isOfLast ? *m_lastSent : *frame;
        const bool isFirst = isOfLast && !std::exchange(m_hasFirstFrame, true);
        const auto count = [&](const auto& part, uint32_t usualBytes) {
            const uint32_t headerBytes = isFirst ? whole.GetSize() - part.bytes : 0;
            CountDataFrame(part,
                           std::max(headerBytes, usualBytes) + header.GetMeshSize(),
                           usualBytes);
        };
        if (const auto segment = FindSegment(whole))
        {
            count(*segment, IPV6_BYTES);
        }
        else if (const auto data = FindData(whole))
        {
            count(*data, IPV6_BYTES + UDP_BYTES);
            if (Sight(data->id))
            {
                m_run.drop_packet(data->id, "untraced");
            }
        }
        else
        {
            const uint32_t bytes = frame->GetSize() - header.GetSize() - LOWPAN_CHECKSUM_BYTES;
            m_run.count_control_frame(Simulator::Now().GetNanoSeconds(), bytes);
        }
    }

    void OnSensorFrameDone(Ptr<const Packet> frame)
    {
        if (!m_sensorQueue.empty() && m_sensorQueue.front() == frame)
        {
            m_sensorQueue.pop_front();
        }
    }

    /// Whatever exceeds the `usualBytes` of headers is the routing protocol's.
    void CountDataFrame(const Ends& ends, uint32_t headerBytes, uint32_t usualBytes)
    {
        m_run.count_data_frame(headerBytes - std::min(headerBytes, usualBytes));
        if (ends.origin != m_life.index)
        {
            m_run.count_relayed(m_life.index);
        }
    }

    void OnMacDrop(WifiMacDropReason reason, Ptr<const WifiMpdu> mpdu)
    {
        // If only the acknowledgements were lost, the packet has moved on.
        if (const auto data = FindDatagram(*mpdu->GetPacket());
            data && m_packets[data->id].last == &m_life)
        {
            Drop(*mpdu->GetPacket(), GetName(reason));
        }
    }

    template <typename V>
    void OnIpDrop(const L3Header<V>&,
                  Ptr<const Packet> packet,
                  typename V::L3::DropReason reason,
                  Ptr<L3Ip<V>>,
                  uint32_t)
    {
        // Our protocols give their own reason, and then report a route error to IP. IPv6 gives
        // no packet for a datagram that lacks its first fragment.
        if (packet && (!IsOurs() || reason != V::L3::DROP_ROUTE_ERROR))
        {
            Drop(*packet, GetName<V>(reason));
        }
    }

    /// Our protocols tell when the last copy is gone, also if a stopped node had it.
    template <typename V>
    void OnRoutingDrop(const L3Header<V>&, Ptr<const Packet> packet, const std::string& reason)
    {
        const auto data = FindDatagram(*packet);
        const char* cause = m_life.stoppedBy;
        if (data && reason == "vanished")
        {
            cause = m_packets[data->id].unseenCause;
        }
        Drop(*packet, cause ? cause : reason.c_str(), cause || reason == "vanished");
    }

    void OnArpDrop(Ptr<const Packet> packet)
    {
        Drop(*packet, "arp");
    }

    void OnQueueDiscDrop(Ptr<const QueueDiscItem> item)
    {
        Drop(*item->GetPacket(), "queue_disc");
    }

    const Network& m_network;
    bridge::Run& m_run;
    std::vector<Whereabouts>& m_packets;
    const Life& m_life;
    const uint32_t m_llcIpBytes;
    std::function<std::vector<Ptr<const Packet>>()> m_getWaiting; ///< empty under a stock protocol
    Ptr<const Packet> m_lastSent;                                 ///< by IP, on 802.15.4
    bool m_hasFirstFrame{false};                 ///< whether the MAC has begun to take that
    std::deque<Ptr<const Packet>> m_sensorQueue; ///< It follows that MAC's.
};

PacketLedger::PacketLedger(Network& network)
    : m_network(network),
      m_packets(network.run.packet_id_bound())
{
}

PacketLedger::~PacketLedger() = default;

void
PacketLedger::Watch(const Life& life)
{
    m_probes.push_back(std::make_unique<NodeProbe>(*this, life));
}

void
PacketLedger::NoteSent(const Life& life, uint32_t id)
{
    m_packets[id] = {&life, nullptr, Simulator::Now().GetSeconds()};
    if (m_network.run.family() == bridge::ProtocolFamily::Stock)
    {
        // Where it stays unless IP sees it: DSR holds packets above IP.
        m_network.run.drop_packet(id, "source_buffer");
    }
}

void
PacketLedger::NoteRefused(uint32_t id)
{
    m_packets[id].isLost = true;
    m_network.run.drop_packet(id, "send_refused");
}

void
PacketLedger::NoteStopped(const Life& life)
{
    const bool isOurs = m_probes[life.number]->IsOurs();
    const double earliest = isOurs ? 0 : Simulator::Now().GetSeconds() - STOCK_BUFFER_S;
    for (uint32_t id = 0; id < m_packets.size(); ++id)
    {
        Whereabouts& packet = m_packets[id];
        if (packet.last == &life && !packet.isLost && packet.seen >= earliest)
        {
            m_network.run.drop_packet(id, packet.unseenCause = life.stoppedBy);
            TellDrop(m_network, id, life, life.stoppedBy);
        }
    }
}

void
PacketLedger::NoteArrived(uint32_t id)
{
    m_packets[id].last = nullptr;
}

void
PacketLedger::Close()
{
    for (const auto& probe : m_probes)
    {
        probe->ReportHeld();
    }
}

} // namespace ns3::fieldrouting
