// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_IPV4_FACE_H
#define FIELD_ROUTING_IPV4_FACE_H

#include "../ip/face-over.h"
#include "arp-entries.h"
#include "copy-filter.h"

namespace ns3::fieldrouting
{

class Ipv4Face : public FaceOver<Version4>
{
  public:
    /// The IP and UDP headers around a control frame.
    static constexpr uint16_t ENVELOPE = 28;

    using FaceOver::FaceOver;

    void SetRouter(bridge::IpCore* router) override;
    /// Listens to IP, and filters second copies, on the interfaces that there now are.
    void NotifyInterfacesChanged();
    /// The route to an address that has a meaning only on its link, or else null.
    Ptr<Ipv4Route> FindRouteOnLink(Ipv4Address destination, Ptr<NetDevice> device) const;
    /// Takes a datagram of the node's own from loopback.
    void Originate(const Ipv4Header& header, Ptr<const Packet> payload);
    std::string DescribeTable() const;

    void SendControl(uint32_t interface,
                     Ptr<Packet> frame,
                     const bridge::IpAddress& neighbour) override;
    Route GetRoute(const IpHeader& header,
                   uint32_t interface,
                   const bridge::IpAddress& neighbour) override;
    void Deliver(const IpPacket& packet, uint32_t interface) override;
    void AddNeighbour(uint32_t interface,
                      const bridge::IpAddress& address,
                      const Address& hardware) override;
    void RemoveNeighbour(uint32_t interface, const bridge::IpAddress& address) override;
    void RemoveNeighbours() override;
    void ShowLossToFlowMonitor(const IpPacket& packet) override;
    void ShowLifeToFlowMonitor(const IpPacket& packet) override;

  private:
    Parts Fragment(const Ipv4Header& header, Ptr<Packet> payload, uint32_t mtu) const override;
    Route Follow(Ptr<Ipv4Route> route) override;
    void NotifyArpDrop(Ptr<const Packet> packet);

    ArpEntries m_arp;
    std::optional<CopyFilter> m_copies;
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_IPV4_FACE_H
