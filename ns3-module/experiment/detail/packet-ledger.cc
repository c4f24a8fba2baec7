// SPDX-License-Identifier: GPL-2.0-only

#include "packet-ledger.h"

#include "../../model/detail/listen.h"
#include "../../model/detail/wifi-quirks.h"
#include "measurement-tags.h"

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

namespace ns3::fieldrouting
{
namespace
{

constexpr uint32_t LLC_IP_UDP_BYTES = 8 + 20 + 8;

const char*
GetName(Ipv4L3Protocol::DropReason reason)
{
    switch (reason)
    {
    case Ipv4L3Protocol::DROP_TTL_EXPIRED:
        return "ttl_expired";
    case Ipv4L3Protocol::DROP_NO_ROUTE:
    case Ipv4L3Protocol::DROP_ROUTE_ERROR:
        return "no_route";
    case Ipv4L3Protocol::DROP_FRAGMENT_TIMEOUT:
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
    NodeProbe(PacketLedger& ledger, uint32_t index)
        : m_run(ledger.m_network.run),
          m_packets(ledger.m_packets),
          m_payloadBytes(static_cast<uint32_t>(m_run.number("size"))),
          m_index(index)
    {
        const auto device = ledger.m_network.devices.Get(index);
        const auto node = device->GetNode();
        m_ours = node->GetObject<RoutingProtocol>();
        m_mac = DynamicCast<WifiNetDevice>(device)->GetMac();
        Listen(m_mac, "MacTx", &NodeProbe::OnMacTx);
        Listen(m_mac, "DroppedMpdu", &NodeProbe::OnMacDrop);

        const auto ip = node->GetObject<Ipv4L3Protocol>();
        Listen(ip, "Tx", &NodeProbe::OnIpTx);
        Listen(ip, "Rx", &NodeProbe::OnIpRx);
        Listen(ip, "Drop", &NodeProbe::OnIpDrop);
        const auto interface = ip->GetInterface(ip->GetInterfaceForDevice(device));
        Listen(interface->GetArpCache(), "Drop", &NodeProbe::OnArpDrop);
        Listen(node->GetObject<ArpL3Protocol>(), "Drop", &NodeProbe::OnArpDrop);
        const auto trafficControl = node->GetObject<TrafficControlLayer>();
        if (const auto queueDisc = trafficControl->GetRootQueueDiscOnDevice(device))
        {
            Listen(queueDisc, "Drop", &NodeProbe::OnQueueDiscDrop);
        }
        if (m_ours)
        {
            Listen(m_ours, "Drop", &NodeProbe::OnRoutingDrop);
        }
    }

    void ReportHeld()
    {
        for (const auto& txop : GetTxops(m_mac))
        {
            const auto queue = txop->GetWifiMacQueue();
            while (const auto mpdu = queue->Peek(uint8_t{0}))
            {
                Hold(*mpdu->GetPacket());
                queue->Remove(mpdu);
            }
        }
        if (m_ours)
        {
            for (const auto& packet : m_ours->GetHeldPackets())
            {
                Hold(*packet);
            }
        }
    }

  private:
    template <typename Handler>
    void Listen(Ptr<Object> source, const char* name, Handler handler)
    {
        fieldrouting::Listen(source, name, MakeCallback(handler, this));
    }

    void Hold(const Packet& packet)
    {
        if (const auto data = FindData(packet))
        {
            m_run.hold(data->id);
        }
    }

    void Drop(const Packet& packet, rust::Str reason)
    {
        if (const auto data = FindData(packet))
        {
            m_run.drop_packet(data->id, reason);
            m_packets[data->id].lostFragment |= data->bytes < m_payloadBytes;
        }
    }

    /// Notes that the packet is here. False if its fate is to stay that of a lost fragment.
    bool Sight(uint32_t id)
    {
        m_packets[id].lastNode = m_index;
        return !m_packets[id].lostFragment;
    }

    void OnIpTx(Ptr<const Packet> packet, Ptr<Ipv4>, uint32_t interface)
    {
        if (const auto data = FindData(*packet); data && interface != LOOPBACK && Sight(data->id))
        {
            // Until the MAC takes it, ARP or the queue disc holds it, and both report their drops.
            m_run.hold(data->id);
        }
    }

    void OnIpRx(Ptr<const Packet> packet, Ptr<Ipv4>, uint32_t interface)
    {
        const auto data = FindData(*packet);
        if (!data)
        {
            return;
        }
        if (interface != LOOPBACK)
        {
            MarkHop(*packet);
            m_run.visit(data->id, m_index, Simulator::Now().GetNanoSeconds());
        }
        if (!Sight(data->id))
        {
            return;
        }
        // The two places where ns-3's own protocols lose a packet without a trace.
        if (!m_ours && m_run.source_of(data->id) == m_index)
        {
            m_run.drop_packet(data->id,
                              interface == LOOPBACK ? "source_buffer" : "looped_to_source");
        }
        else
        {
            m_run.drop_packet(data->id, "untraced");
        }
    }

    void OnMacTx(Ptr<const Packet> frame)
    {
        const auto data = FindData(*frame);
        if (!data)
        {
            m_run.count_control_frame(Simulator::Now().GetNanoSeconds(), frame->GetSize());
            return;
        }
        const uint32_t headerBytes = frame->GetSize() - data->bytes;
        m_run.count_data_frame(headerBytes - std::min(headerBytes, LLC_IP_UDP_BYTES));
        if (Sight(data->id))
        {
            m_run.drop_packet(data->id, "untraced");
        }
    }

    void OnMacDrop(WifiMacDropReason reason, Ptr<const WifiMpdu> mpdu)
    {
        // If only the acknowledgements were lost, the packet has moved on.
        if (const auto data = FindData(*mpdu->GetPacket());
            data && m_packets[data->id].lastNode == m_index)
        {
            Drop(*mpdu->GetPacket(), GetName(reason));
        }
    }

    void OnIpDrop(const Ipv4Header&,
                  Ptr<const Packet> packet,
                  Ipv4L3Protocol::DropReason reason,
                  Ptr<Ipv4>,
                  uint32_t)
    {
        // Our protocols give their own reason, and then report a route error to IP.
        if (!m_ours || reason != Ipv4L3Protocol::DROP_ROUTE_ERROR)
        {
            Drop(*packet, GetName(reason));
        }
    }

    void OnRoutingDrop(const Ipv4Header&, Ptr<const Packet> packet, const std::string& reason)
    {
        Drop(*packet, reason);
    }

    void OnArpDrop(Ptr<const Packet> packet)
    {
        Drop(*packet, "arp");
    }

    void OnQueueDiscDrop(Ptr<const QueueDiscItem> item)
    {
        Drop(*item->GetPacket(), "queue_disc");
    }

    bridge::Run& m_run;
    std::vector<Whereabouts>& m_packets;
    uint32_t m_payloadBytes;
    uint32_t m_index;
    Ptr<RoutingProtocol> m_ours; ///< null under a stock protocol
    Ptr<WifiMac> m_mac;
};

PacketLedger::PacketLedger(Network& network)
    : m_network(network),
      m_packets(network.run.packet_id_bound())
{
    for (uint32_t node = 0; node < network.nodes.GetN(); ++node)
    {
        m_probes.push_back(std::make_unique<NodeProbe>(*this, node));
    }
}

PacketLedger::~PacketLedger() = default;

void
PacketLedger::Close()
{
    for (const auto& probe : m_probes)
    {
        probe->ReportHeld();
    }
}

} // namespace ns3::fieldrouting
