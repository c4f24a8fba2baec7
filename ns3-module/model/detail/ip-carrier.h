// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_IP_CARRIER_H
#define FIELD_ROUTING_IP_CARRIER_H

#include "data-path.h"
#include "host.h"
#include "multicast-path.h"
#include "tunnels.h"

#include "ns3/node.h"
#include "ns3/queue-disc.h"
#include "ns3/traffic-control-layer.h"

namespace ns3::fieldrouting
{

/// Carries a router's control frames by an IpFace, and follows its datagrams below IP.
class IpCarrier : public Host
{
  public:
    /// `port` tells the protocol from the others on `node`.
    IpCarrier(IpFace& ip, const Node& node, uint16_t port, rust::Box<bridge::IpCore> router);
    ~IpCarrier() override;

    bridge::Link LinkTo(Ptr<NetDevice> device, const Address& neighbour) const override;

    /// `from` and `source` are the sender's hardware and IP addresses.
    void ReceiveControl(Ptr<NetDevice> device,
                        Ptr<const Packet> frame,
                        const Address& from,
                        const bridge::IpAddress& source);
    void NotifyInterfacesChanged();
    /// Looks for what ns-3 changes without notice: a device's MTU, its queue disc and forwarding.
    void CheckDevices();
    /// A datagram has come to an interface that is down.
    void Retract(uint32_t interface);
    /// Tells the RunReport how the run has ended for this node.
    void ReportEnd() const;

    rust::Box<bridge::IpCore> router;
    DataPath data;
    MulticastPath multicast;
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
    void NotifyBacklog(Ptr<NetDevice> device, const LinkMonitor::Backlog& backlog) override;
    void NotifyQueueLoss(Ptr<Packet> packet, const std::string& reason) override;
    void NotifyQueueDiscDrop(Ptr<const QueueDiscItem> item);
    void NotifyDeviceBusy(Ptr<const Packet> packet);
    void LoseInQueue(const IpPacket& packet, const std::string& reason);
    void ListInterfaces();
    void Subscribe(Ptr<NetDevice> device);

    IpFace& m_ip;
    Ptr<TrafficControlLayer> m_trafficControl;
    std::map<Ptr<NetDevice>, Watched> m_watched;
    bool m_relays{true};
    EventId m_checkDevices;
    Ptr<const Packet> m_lastFrame;
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_IP_CARRIER_H
