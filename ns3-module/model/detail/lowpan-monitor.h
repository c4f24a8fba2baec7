// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_LOWPAN_MONITOR_H
#define FIELD_ROUTING_LOWPAN_MONITOR_H

#include "ns3/field-link-monitor.h"
#include "ns3/ipv6.h"

#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <vector>

namespace ns3::fieldrouting
{

/**
 * Reports what the 802.15.4 MAC under a 6LoWPAN device learns of its links, as LinkMonitor does for
 * Wi-Fi. It finds both by their names, as an ns-3 may be built without them.
 */
class LowpanMonitor : public Object
{
  public:
    /// What a frame of 127 bytes leaves, after the MAC's header and those of IP and UDP compressed.
    static constexpr uint16_t FRAME_LIMIT = 100;

    static TypeId GetTypeId();

    /// Returns false, and does nothing, unless `device` is 6LoWPAN on 802.15.4.
    static bool Subscribe(Ptr<NetDevice> device, LinkMonitor::Client* client);
    static void Unsubscribe(Ptr<NetDevice> device, LinkMonitor::Client* client);

  private:
    /// The MAC sees only compressed fragments, so each datagram is kept as IP has sent it.
    struct Datagram
    {
        Ptr<const Packet> packet; ///< null if IP has not sent it
        bool isReturned{false};
    };

    struct Frame
    {
        Ptr<const Packet> packet;
        std::shared_ptr<Datagram> datagram;
        std::optional<Mac48Address> neighbour; ///< if it is to be acknowledged
    };

    struct Peer
    {
        Time heardAt{Time::Min()};
        uint32_t unanswered{0}; ///< attempts in a row
        bool hasFailed{false};
    };

    void DoDispose() override;
    void OnSent(Ptr<const Packet> packet, Ptr<Ipv6> ip, uint32_t interface);
    void OnEnqueued(Ptr<const Packet> frame);
    void OnDequeued(Ptr<const Packet> frame);
    void OnAttempt(Ptr<const Packet> frame);
    void OnAcknowledged(Ptr<const Packet> frame);
    void OnDropped(Ptr<const Packet> frame);
    void OnOverheard(Ptr<const Packet> frame);
    void Return(const Frame& frame);
    void Hear(Mac48Address neighbour);
    void ReportBacklog();
    /// The receiver of `frame`, if that is the unicast that the MAC is sending.
    std::optional<Mac48Address> FindAwaited(Ptr<const Packet> frame) const;
    /// The address under which ns-3's IP knows a short one.
    Mac48Address Widen(uint16_t address) const;

    NetDevice* m_device{nullptr}; ///< Not owned: this object is aggregated to it.
    std::vector<LinkMonitor::Client*> m_clients;
    std::shared_ptr<Datagram> m_last;
    std::deque<Frame> m_queue;            ///< It follows the MAC's.
    uint32_t m_datagrams{0};              ///< that have a frame in the queue
    std::map<Mac48Address, Peer> m_peers; ///< At most one for each radio in the simulation.
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_LOWPAN_MONITOR_H
