// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_IP_CARRIER_H
#define FIELD_ROUTING_IP_CARRIER_H

#include "copy-filter.h"
#include "data-path.h"
#include "host.h"
#include "tunnels.h"
#include "uplinks.h"

#include "ns3/queue-disc.h"
#include "ns3/traffic-control-layer.h"

namespace ns3::fieldrouting
{

/// Carries a router's control frames as UDP broadcasts, and follows its datagrams below IP.
class IpCarrier : public Host
{
  public:
    /// The IP and UDP headers around a control frame.
    static constexpr uint16_t ENVELOPE = 28;

    IpCarrier(RoutingProtocol& protocol, rust::Box<bridge::IpCore> router);
    ~IpCarrier() override;

    bridge::Link LinkTo(Ptr<NetDevice> device, const Address& neighbour) const override;

    /// Takes a broadcast, with its IP header, if it is a control frame.
    void ReceiveBroadcast(Ptr<NetDevice> device, Ptr<Packet> packet, const Address& from);
    void NotifyInterfacesChanged();
    /// Looks for what ns-3 changes without notice: a device's MTU, its queue disc and forwarding.
    void CheckDevices();
    /// A datagram has come to an interface that is down.
    void Retract(uint32_t interface);
    /// Tells the RunReport how the run has ended for this node.
    void ReportEnd() const;

    rust::Box<bridge::IpCore> router;
    DataPath data;
    Tunnels tunnels;

  private:
    struct Watched
    {
        uint16_t mtu;
        Ptr<QueueDisc> queueDisc;
        bool isKnownLink;
        bool isSubscribed{false};
        uint64_t controlFrames{0};
    };

    void Send(const bridge::Transmit& transmit) override;
    void SendOn(uint32_t interface, const rust::Vec<uint8_t>& frame);
    void CheckForwarding();
    void TakeEvents() override;
    bool IsBroken(Ptr<NetDevice> device, Mac48Address neighbour) const override;
    bool OwnsFrame(uint16_t etherType, Ptr<const Packet> packet) const override;
    void NotifyReturned(Ptr<NetDevice> device, Mac48Address neighbour, Ptr<Packet> packet) override;
    void NotifyPassedOn(Ptr<Packet> packet) override;
    void NotifyQueueLoss(Ptr<Packet> packet, const std::string& reason) override;
    void NotifyQueueDiscDrop(Ptr<const QueueDiscItem> item);
    void NotifyDeviceBusy(Ptr<const Packet> packet);
    void LoseInQueue(const IpPacket& packet, const std::string& reason);
    bool Owns(const Ipv4Header& header) const;
    void ListInterfaces();
    void Subscribe(Ptr<NetDevice> device);

    RoutingProtocol& m_protocol;
    Ptr<TrafficControlLayer> m_trafficControl;
    std::map<Ptr<NetDevice>, Watched> m_watched;
    CopyFilter m_copies;
    bool m_relays{true};
    EventId m_checkDevices;
    Ptr<const Packet> m_lastFrame;
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_IP_CARRIER_H
