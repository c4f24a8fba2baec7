// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_FACE_OVER_H
#define FIELD_ROUTING_FACE_OVER_H

#include "../ip-face.h"
#include "conversions.h"

#include "ns3/field-routing-protocol.h"

#include <list>

namespace ns3::fieldrouting
{

/// What the faces of both versions share. Its members are in face-members.h.
template <typename V>
class FaceOver : public IpFace
{
  public:
    FaceOver(Ptr<RoutingOver<V>> protocol, uint32_t node);

    /// Takes a new core, or with null lets go of the last.
    virtual void SetRouter(bridge::IpCore* router);
    /// Takes an application's multicast datagram, with its IP header.
    void OriginateMulticast(Ptr<Packet> datagram);

    const std::vector<uint32_t>& GetInterfaces() const override;
    Ptr<NetDevice> GetDevice(uint32_t interface) const override;
    uint32_t GetInterface(Ptr<NetDevice> device) const override;
    uint32_t FindInterface(const bridge::IpAddress& address) const override;
    bridge::Interface Describe(uint32_t interface) const override;
    bool IsForwarding(uint32_t interface) const override;
    void ListSubnets(bridge::IpCore& router) const override;
    void ListRoutes(bridge::IpCore& router) const override;

    Route FindExit(const IpHeader& header) override;
    void DeliverMulticast(Ptr<NetDevice> device, Ptr<Packet> datagram, uint8_t hopLimit) override;

    uint16_t GetEtherType() const override;
    bool Owns(const Packet& packet) const override;
    Ptr<Packet> FindControl(const Packet& packet) const override;
    IpPacket Unwrap(Ptr<const Packet> packet) const override;
    std::optional<IpPacket> UnwrapIfOwned(Ptr<const QueueDiscItem> item) const override;
    void Watch(Ptr<QueueDisc> queueDisc) override;

    void TraceControl(Ptr<const Packet> frame, uint32_t interface) override;
    void TraceMalformed(Ptr<const Packet> frame, const std::string& cause) override;
    void TraceForward(const IpPacket& packet, const bridge::IpAddress& neighbour) override;
    void TraceFailover(const IpPacket& packet, const bridge::IpAddress& neighbour) override;
    void TraceDrop(const IpPacket& packet, const std::string& reason) override;
    void TraceCopyDrop(const IpPacket& packet, const std::string& reason) override;
    Time GetFlowMonitorRefresh() const override;
    Time GetVanishTimeout() const override;

    // IP's entry points, which it gives out only with a packet, and a held packet needs later.
    typename V::Routing::UnicastForwardCallback forward;
    typename V::Routing::LocalDeliverCallback deliver;
    typename V::Routing::ErrorCallback error;

  protected:
    using Parts = std::list<std::pair<Ptr<Packet>, L3Header<V>>>;

    /// Cuts a datagram of the node's own into fragments of at most `mtu` bytes, if it is longer.
    virtual Parts Fragment(const L3Header<V>& header, Ptr<Packet> payload, uint32_t mtu) const = 0;
    /// Sends as IP would have by its own `route`.
    virtual Route Follow(Ptr<L3Route<V>> route) = 0;

    Ptr<RoutingOver<V>> m_protocol;
    bridge::IpCore* m_router{nullptr};

  private:
    bool Owns(const L3Header<V>& header) const;
};

extern template class FaceOver<Version4>;
extern template class FaceOver<Version6>;

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_FACE_OVER_H
