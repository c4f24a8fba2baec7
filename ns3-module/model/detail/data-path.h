// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_DATA_PATH_H
#define FIELD_ROUTING_DATA_PATH_H

#include "drop-ledger.h"
#include "field-routing-bridge/src/routing.rs.h"
#include "ip-packet.h"
#include "neighbour-addresses.h"

#include "ns3/field-link-monitor.h"
#include "ns3/field-routing-protocol.h"
#include "ns3/queue-disc.h"
#include "ns3/simulator.h"
#include "ns3/traffic-control-layer.h"

#include <deque>

namespace ns3::fieldrouting
{

/// The fields of `packet` by which the core knows it.
bridge::Datagram Describe(const IpPacket& packet);

/// Asks the core about each data packet and carries out the answer.
class DataPath : public LinkMonitor::Client
{
  public:
    DataPath(RoutingProtocol& protocol, bridge::Router& router, NeighbourAddresses& neighbours);
    ~DataPath() override;

    /// Lets a packet of `node` leave it only by `interface`, or with 0 by any.
    static void Bind(Packet& packet, uint32_t node, uint32_t interface);

    void SetSmallestMtu(uint16_t mtu);

    /// Follows what becomes of packets in the device's queues.
    void Watch(Ptr<NetDevice> device);

    void Originate(const Ipv4Header& header, Ptr<const Packet> payload);
    void Receive(const Ipv4Header& header, Ptr<const Packet> payload, uint32_t interface);
    void Resolve(uint64_t handle, const bridge::Decision& decision);

    std::vector<Ptr<const Packet>> GetHeld() const;
    void DropHeld(const std::string& reason);

    bool OwnsFrame(uint16_t etherType, Ptr<const Packet> packet) const override;
    bool NotifyLinkFailure(Ptr<NetDevice> device, Mac48Address neighbour, Time silentFor) override;
    void NotifyReturned(Ptr<NetDevice> device, Mac48Address neighbour, Ptr<Packet> packet) override;
    void NotifyLost(Ptr<NetDevice> device,
                    Mac48Address neighbour,
                    Ptr<Packet> packet,
                    const std::string& reason) override;
    void NotifyAcknowledged(Ptr<NetDevice> device, Mac48Address neighbour) override;
    void NotifyPassedOn(Ptr<Packet> packet) override;
    void NotifyHeardAgain(Ptr<NetDevice> device, Mac48Address neighbour) override;

  private:
    struct Transit
    {
        IpPacket packet;
        uint32_t interface;
        /// False for the node's own packets and those it has sent before: no TTL is due.
        bool isNewHop;
    };

    /// The routing header of a packet sent without it on its last hop, in case that hop fails.
    struct Withheld
    {
        uint64_t uid;
        uint16_t fragmentOffset;
        std::vector<uint8_t> routeHeader;
    };

    void Route(bridge::Arrival arrival, Transit transit);
    void Apply(const bridge::Decision& decision, Transit transit);
    void Send(const bridge::Decision& decision, Transit transit);
    void SendFragments(const Transit& transit);
    void FailOver(bridge::Hop hop, Transit transit);
    void Drop(const IpPacket& packet, const std::string& reason);
    void ReportQueueLoss(const IpPacket& packet, const std::string& reason);
    void FindQueueDiscs();
    void NotifyQueueDiscDrop(Ptr<const QueueDiscItem> item);
    void NotifyDeviceBusy(Ptr<const Packet> packet);
    bool Owns(const Ipv4Header& header) const;
    bridge::Hop HopOf(Ptr<NetDevice> device, Mac48Address neighbour) const;

    RoutingProtocol& m_protocol;
    bridge::Router& m_router;
    NeighbourAddresses& m_neighbours;
    DropLedger& m_ledger;
    uint16_t m_smallestMtu{0};
    uint64_t m_nextHandle{0};
    std::map<uint64_t, Transit> m_held; ///< Follows the core's bounded buffer.
    std::deque<Withheld> m_withheld;
    std::map<Ptr<NetDevice>, Ptr<QueueDisc>> m_watched;
    Ptr<TrafficControlLayer> m_trafficControl;
    EventId m_findQueueDiscs;
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_DATA_PATH_H
