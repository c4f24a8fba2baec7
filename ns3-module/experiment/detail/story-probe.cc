// SPDX-License-Identifier: GPL-2.0-only

#include "story-probe.h"

#include "../../model/detail/listen.h"
#include "../../model/detail/lowpan-frames.h"
#include "../../model/detail/wifi-quirks.h"
#include "measurement-tags.h"
#include "sensor-radio.h"

#include "ns3/field-routing-protocol.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/simulator.h"
#include "ns3/txop.h"
#include "ns3/wifi-mac-queue.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-mpdu.h"
#include "ns3/wifi-phy.h"

#include <list>
#include <utility>

namespace ns3::fieldrouting
{
namespace
{

using bridge::StoryStep;

/// In place of a neighbour, for a broadcast or a step that has none.
constexpr uint32_t NOBODY = UINT32_MAX;

/// Its callbacks own it.
class StoryProbe : public SimpleRefCount<StoryProbe>
{
  public:
    StoryProbe(const Network& network, const Life& life)
        : m_network(network),
          m_life(life)
    {
    }

    template <typename V>
    void OnIpTx(Ptr<const Packet> packet, Ptr<L3Ip<V>>, uint32_t interface)
    {
        if (interface != LOOPBACK)
        {
            Tell(FindIds(*packet), StoryStep::Routed, NOBODY);
        }
    }

    /// The ledger reports the arrival of the first packet in a frame. A TCP segment may hold more.
    template <typename V>
    void OnIpRx(Ptr<const Packet> packet, Ptr<L3Ip<V>>, uint32_t interface)
    {
        if (const auto ids = FindIds(*packet); interface != LOOPBACK && !ids.empty())
        {
            Tell({ids.begin() + 1, ids.end()}, StoryStep::Arrived, NOBODY);
        }
    }

    void OnMacTx(Ptr<const Packet> frame)
    {
        Tell(FindIds(*frame), StoryStep::Queued, NOBODY);
    }

    void OnEnqueue(Ptr<const WifiMpdu> mpdu)
    {
        m_queued.remove_if([](const Queued& frame) { return !frame.mpdu->IsQueued(); });
        m_queued.push_back({mpdu});
    }

    /// An attempt begins with its RTS, if it has one.
    void OnPhyTx(Ptr<const Packet> frame, double)
    {
        WifiMacHeader header;
        frame->PeekHeader(header);
        const auto announced = std::exchange(m_announced, {});
        if (header.IsRts())
        {
            OnRts(header);
        }
        else if (const auto ids = FindIds(*frame); !ids.empty() && ids != announced)
        {
            TellAttempt(ids, header, header.IsRetry());
        }
    }

    void OnMacDrop(WifiMacDropReason reason, Ptr<const WifiMpdu> mpdu)
    {
        if (reason == WIFI_MAC_DROP_REACHED_RETRY_LIMIT)
        {
            Tell(FindIds(*mpdu->GetPacket()),
                 StoryStep::LinkFailed,
                 FindReceiver(mpdu->GetHeader()));
        }
    }

    /// The MAC of 802.15.4 repeats the very same Packet.
    void OnSensorAttempt(Ptr<const Packet> frame)
    {
        if (const LowpanHeader header(*frame); header.IsData())
        {
            const bool isRetry = std::exchange(m_lastAttempt, frame) == frame;
            Tell(FindIds(*frame),
                 isRetry ? StoryStep::Retried : StoryStep::Transmitted,
                 header.WantsAck() ? header.GetDestination() - 1 : NOBODY);
        }
    }

    /// Our protocols also take back the frames that wait behind one that has failed.
    template <typename V>
    void OnFailover(const L3Header<V>&, Ptr<const Packet> payload, L3Address<V> neighbour)
    {
        Tell(FindIds(*payload), StoryStep::LinkFailed, FindNode(neighbour));
    }

  private:
    struct Queued
    {
        Ptr<const WifiMpdu> mpdu;
        bool hadRts{false};
    };

    /// An RTS is for the oldest frame to its receiver. Peeking into the MAC's own queue would
    /// expire frames, and so change the run.
    void OnRts(const WifiMacHeader& rts)
    {
        for (auto& [mpdu, hadRts] : m_queued)
        {
            if (mpdu->IsQueued() && mpdu->GetHeader().GetAddr1() == rts.GetAddr1())
            {
                m_announced = FindIds(*mpdu->GetPacket());
                TellAttempt(m_announced, rts, std::exchange(hadRts, true));
                return;
            }
        }
    }

    void TellAttempt(const std::vector<uint32_t>& ids, const WifiMacHeader& header, bool isRetry)
    {
        Tell(ids, isRetry ? StoryStep::Retried : StoryStep::Transmitted, FindReceiver(header));
    }

    uint32_t FindNode(Ipv4Address address) const
    {
        const uint32_t index = address.Get() - GetAddress(0).Get();
        return index < m_network.nodes.size() ? index : NOBODY;
    }

    uint32_t FindNode(Ipv6Address linkLocal) const
    {
        for (const Life& life : m_network.lives)
        {
            if (Ipv6Address::MakeAutoconfiguredLinkLocalAddress(life.device->GetAddress()) ==
                linkLocal)
            {
                return life.index;
            }
        }
        return NOBODY;
    }

    uint32_t FindReceiver(const WifiMacHeader& header) const
    {
        for (const Life& life : m_network.lives)
        {
            if (life.wifi->GetMac()->GetAddress() == header.GetAddr1())
            {
                return life.index;
            }
        }
        return NOBODY;
    }

    void Tell(const std::vector<uint32_t>& ids, StoryStep step, uint32_t neighbour)
    {
        for (const uint32_t id : ids)
        {
            if (m_life.IsRunning())
            {
                const uint64_t now = Simulator::Now().GetNanoSeconds();
                m_network.run.tell(id, m_life.index, now, step, neighbour);
            }
        }
    }

    const Network& m_network;
    const Life& m_life;
    std::list<Queued> m_queued;
    Ptr<const Packet> m_lastAttempt;
    std::vector<uint32_t> m_announced; ///< the packets for which the last frame was an RTS
};

template <typename V>
void
ListenToIp(Ptr<StoryProbe> probe, const Node& node)
{
    const auto ip = node.GetObject<L3Protocol<V>>();
    Listen(ip, "Tx", MakeCallback(&StoryProbe::OnIpTx<V>, probe));
    Listen(ip, "Rx", MakeCallback(&StoryProbe::OnIpRx<V>, probe));
    if (const auto ours = node.GetObject<RoutingOver<V>>())
    {
        Listen(ours, "Failover", MakeCallback(&StoryProbe::OnFailover<V>, probe));
    }
}

} // namespace

void
ListenForStories(const Network& network, const Life& life)
{
    const auto probe = Create<StoryProbe>(network, life);
    network.isIpv6 ? ListenToIp<Version6>(probe, *life.node)
                   : ListenToIp<Version4>(probe, *life.node);
    if (!life.wifi)
    {
        const auto mac = sensor::GetMac(life.device);
        Listen(mac, "MacTxEnqueue", MakeCallback(&StoryProbe::OnMacTx, probe));
        Listen(mac, "MacTx", MakeCallback(&StoryProbe::OnSensorAttempt, probe));
        return;
    }
    Listen(life.wifi->GetMac(), "MacTx", MakeCallback(&StoryProbe::OnMacTx, probe));
    Listen(life.wifi->GetMac(), "DroppedMpdu", MakeCallback(&StoryProbe::OnMacDrop, probe));
    Listen(life.wifi->GetPhy(), "PhyTxBegin", MakeCallback(&StoryProbe::OnPhyTx, probe));
    for (const auto& txop : GetTxops(life.wifi->GetMac()))
    {
        Listen(txop->GetWifiMacQueue(), "Enqueue", MakeCallback(&StoryProbe::OnEnqueue, probe));
    }
}

void
TellDrop(const Network& network, uint32_t id, const Life& life, rust::Str reason)
{
    network.run.tell_drop(id, life.index, Simulator::Now().GetNanoSeconds(), reason);
}

} // namespace ns3::fieldrouting
