// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_LINK_MONITOR_H
#define FIELD_LINK_MONITOR_H

#include "ns3/mac48-address.h"
#include "ns3/net-device.h"
#include "ns3/nstime.h"
#include "ns3/object.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-mpdu.h"
#include "ns3/wifi-phy.h"

#include <map>
#include <memory>
#include <set>
#include <vector>

namespace ns3
{
class WifiMacQueue;
class WifiNetDevice;
} // namespace ns3

namespace ns3::fieldrouting
{

/// The hardware address as the number by which the core knows a link.
uint64_t ToNumber(const Address& address);

struct Msdu;
class Reassemblies;
class WifiFrames;

/**
 * Reports what an 802.11 MAC learns of its links, and takes frames for a dead neighbour
 * back out of its queues. One is aggregated to each device, and shared by the protocols on it.
 */
class LinkMonitor : public Object
{
  public:
    /// The state of a MAC's queues.
    struct Backlog
    {
        uint32_t frames;       ///< yet to be sent, or to be acknowledged
        uint32_t capacity;     ///< of the smallest queue
        Time longestWait;      ///< how long the MAC may keep one
        bool aggregates;       ///< whether it can send several as one
        uint32_t acknowledged; ///< packets so far; it may wrap
        uint32_t fragments;    ///< so far, each queued in the place of a frame; it may wrap
    };

    /// A protocol that sends unicast frames. Packets are given as the device was given them.
    class Client
    {
      public:
        virtual ~Client() = default;

        /// Whether the frame is this client's. Others' frames are left alone.
        virtual bool OwnsFrame(uint16_t etherType, Ptr<const Packet> packet) const = 0;

        /**
         * The neighbour did not answer. `silentFor` is the time since it was last overheard, or
         * Time::Max(). Return true to have the frames queued for it returned.
         */
        virtual bool NotifyLinkFailure(Ptr<NetDevice> device,
                                       Mac48Address neighbour,
                                       Time silentFor) = 0;

        /// A frame that the MAC gave up on, or that was queued behind one.
        virtual void NotifyReturned(Ptr<NetDevice> device,
                                    Mac48Address neighbour,
                                    Ptr<Packet> packet) = 0;

        /// A frame lost before or in the queue: "mac_queue_full", "mac_queue_expired" or
        /// "not_associated". `neighbour` is the broadcast address if the MAC did not name it.
        virtual void NotifyLost(Ptr<NetDevice> device,
                                Mac48Address neighbour,
                                Ptr<Packet> packet,
                                const std::string& reason);

        virtual void NotifyAcknowledged(Ptr<NetDevice> device, Mac48Address neighbour);

        /// An acknowledged frame.
        virtual void NotifyPassedOn(Ptr<Packet> packet);

        /// The first frame overheard from a neighbour since a failure.
        virtual void NotifyHeardAgain(Ptr<NetDevice> device, Mac48Address neighbour);

        /// A frame from a neighbour to anyone, `margin` dB above the weakest that can be received.
        virtual void NotifySignal(Ptr<NetDevice> device, Mac48Address neighbour, double margin);

        /// The MAC's queues have grown or shrunk. It must not be given a frame during this call.
        virtual void NotifyBacklog(Ptr<NetDevice> device, const Backlog& backlog);
    };

    static TypeId GetTypeId();

    LinkMonitor();
    ~LinkMonitor() override;

    /// Unless `device` is Wi-Fi, it only says so on standard error, once for each type of device.
    /// Unsubscribe before `client` is destroyed.
    static void Subscribe(Ptr<NetDevice> device, Client* client);
    static void Unsubscribe(Ptr<NetDevice> device, Client* client);

    /// Whether `device` would refuse a frame for `neighbour`, as the two are not associated.
    static bool Refuses(Ptr<NetDevice> device, const Address& neighbour);

    /// How long the MAC may keep a frame.
    Time GetLongestWait() const;

    Backlog GetBacklog() const;

  protected:
    void DoDispose() override;

  private:
    struct Peer
    {
        Time heardAt{Time::Min()};
        Time failedAt{Time::Min()};
        uint32_t unansweredRts{0};
        uint32_t unacknowledged{0};
        bool suspect{false};
        bool reportScheduled{false};
        bool macGaveUp{false};
        bool answeredLate{false}; ///< The frame that the MAC still repeats has arrived.
        std::vector<Msdu> abandoned;
    };

    void Connect(Ptr<NetDevice> device);
    void OnOffered(Ptr<const Packet> frame);
    void OnRefused(Ptr<const Packet> frame);
    void OnEnqueued(Ptr<const WifiMpdu> mpdu);
    void OnBacklogChanged(uint32_t before, uint32_t after);
    void OnRtsFailed(Mac48Address neighbour);
    void OnDataFailed(Mac48Address neighbour);
    void OnAcknowledged(WifiMac* mac, Ptr<const WifiMpdu> mpdu);
    void OnDropped(WifiMacDropReason reason, Ptr<const WifiMpdu> mpdu);
    void OnOverheard(Ptr<const Packet> frame,
                     uint16_t,
                     WifiTxVector,
                     MpduInfo,
                     SignalNoiseDbm,
                     uint16_t);
    void CheckForLateAnswer(const Packet& frame, bool inAggregate);
    void PassOn(const std::vector<Msdu>& msdus);
    void ReportBacklog();
    void ScheduleReport(Mac48Address neighbour);
    void ReportFailure(Mac48Address neighbour);
    void ReportLoss(const std::vector<Msdu>& lost, const std::string& reason);

    NetDevice* m_device{nullptr}; ///< Not owned: this object is aggregated to it.
    std::vector<Ptr<WifiMac>> m_macs;
    std::vector<Ptr<WifiMacQueue>> m_queues;
    std::unique_ptr<WifiFrames> m_frames;
    std::unique_ptr<Reassemblies> m_reassemblies;
    bool m_blockAcks{false};
    uint32_t m_backlog{0};
    uint32_t m_acknowledged{0};
    uint32_t m_fragments{0};
    std::vector<Ptr<const Packet>> m_offeredWhenFull; ///< Until they show up in a queue.
    uint32_t m_attemptLimit;
    double m_weakestSignalDbm{0};
    Mac48Address m_awaited; ///< The last neighbour not to answer in time.
    Time m_awaitedUntil;
    std::vector<Client*> m_clients;
    std::set<Ptr<const WifiMpdu>> m_expired; ///< Not yet reported, as they may be acknowledged.
    std::map<Mac48Address, Peer> m_peers;    ///< At most one for each radio in the simulation.
};

} // namespace ns3::fieldrouting

#endif // FIELD_LINK_MONITOR_H
