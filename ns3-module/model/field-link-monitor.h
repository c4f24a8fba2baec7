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

#include <deque>
#include <map>
#include <set>
#include <vector>

namespace ns3
{
class WifiNetDevice;
}

namespace ns3::fieldrouting
{

/// The hardware address as the number by which the core knows a link.
uint64_t ToNumber(const Address& address);

/**
 * Reports what an unmodified 802.11 MAC learns of its links, and takes frames for a dead neighbour
 * back out of its queues. One is aggregated to each device, and shared by the protocols on it.
 */
class LinkMonitor : public Object
{
  public:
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

        /// A frame lost to congestion: "mac_queue_full" or "mac_queue_expired".
        virtual void NotifyLost(Ptr<NetDevice> device,
                                Mac48Address neighbour,
                                Ptr<Packet> packet,
                                const std::string& reason);

        virtual void NotifyAcknowledged(Ptr<NetDevice> device, Mac48Address neighbour);

        /// The first frame overheard from a neighbour since a failure.
        virtual void NotifyHeardAgain(Ptr<NetDevice> device, Mac48Address neighbour);
    };

    static TypeId GetTypeId();

    /// Does nothing unless `device` is a Wi-Fi device. Unsubscribe before `client` is destroyed.
    static void Subscribe(Ptr<NetDevice> device, Client* client);
    static void Unsubscribe(Ptr<NetDevice> device, Client* client);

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
        std::vector<Ptr<const WifiMpdu>> abandoned;
    };

    void Connect(Ptr<WifiNetDevice> device);
    void OnRtsFailed(Mac48Address neighbour);
    void OnDataFailed(Mac48Address neighbour);
    void OnAcknowledged(Ptr<const WifiMpdu> mpdu);
    void OnDropped(WifiMacDropReason reason, Ptr<const WifiMpdu> mpdu);
    void OnOverheard(Ptr<const Packet> frame,
                     uint16_t,
                     WifiTxVector,
                     MpduInfo,
                     SignalNoiseDbm,
                     uint16_t);
    void ScheduleReport(Mac48Address neighbour);
    void ReportFailure(Mac48Address neighbour);
    void ReportLoss(Ptr<const WifiMpdu> mpdu, std::string reason);
    std::vector<Ptr<const WifiMpdu>> TakeQueued(Mac48Address neighbour,
                                                const std::vector<Client*>& owners);

    WifiNetDevice* m_device{nullptr}; ///< Not owned: this object is aggregated to it.
    uint32_t m_attemptLimit;
    std::vector<Client*> m_clients;
    std::deque<Ptr<const WifiMpdu>> m_dropped;
    std::set<Ptr<const WifiMpdu>> m_expired; ///< Not yet reported, as they may be acknowledged.
    std::map<Mac48Address, Peer> m_peers;    ///< At most one for each radio in the simulation.
};

} // namespace ns3::fieldrouting

#endif // FIELD_LINK_MONITOR_H
