// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_IPV6_FACE_H
#define FIELD_ROUTING_IPV6_FACE_H

#include "../ip/face-over.h"

#include <map>

namespace ns3::fieldrouting
{

class Ipv6Face : public FaceOver<Version6>
{
  public:
    /// The IP and UDP headers around a control frame.
    static constexpr uint16_t ENVELOPE = 48;

    Ipv6Face(Ptr<RoutingProtocol6> protocol, uint32_t node);

    /// Listens to IP, and sees to it that IP hands over what comes with our header.
    void NotifyInterfacesChanged();
    /// The route to an address that has a meaning only on its link, or else null.
    Ptr<Ipv6Route> FindRouteOnLink(Ipv6Address destination, Ptr<NetDevice> device) const;
    /// Takes a datagram of the node's own from loopback.
    void Originate(const Ipv6Header& header, Ptr<const Packet> payload);
    std::string DescribeTable() const;
    void ReportTooBig(const IpPacket& packet, uint16_t mtu) override;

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
    Parts Fragment(const Ipv6Header& header, Ptr<Packet> payload, uint32_t mtu) const override;
    Route Follow(Ptr<Ipv6Route> route) override;
    void Send(const IpPacket& packet, uint32_t interface, const Address& hardware, bool countsHop);

    /// By interface and link-local address.
    std::map<std::pair<uint32_t, Ipv6Address>, Address> m_neighbours;
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_IPV6_FACE_H
