// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_IPV4_FACE_H
#define FIELD_ROUTING_IPV4_FACE_H

#include "../ip-face.h"
#include "arp-entries.h"
#include "conversions.h"
#include "copy-filter.h"

#include "ns3/field-routing-protocol.h"

namespace ns3::fieldrouting
{

/// Its measuring is in ipv4-reports.cc, and its listening for the DropLedger in ipv4-listeners.cc.
class Ipv4Face : public IpFace
{
  public:
    /// The IP and UDP headers around a control frame.
    static constexpr uint16_t ENVELOPE = 28;

    Ipv4Face(Ptr<RoutingProtocol> protocol, uint32_t node);

    /// Takes a new core, or with null lets go of the last.
    void SetRouter(bridge::IpCore* router);
    /// Listens to IP and ARP, and filters second copies, on the interfaces that there now are.
    void NotifyInterfacesChanged();
    /// Takes a broadcast, with its IP header, if it is a control frame.
    void ReceiveBroadcast(Ptr<NetDevice> device, Ptr<Packet> packet, const Address& from);

    const std::vector<uint32_t>& GetInterfaces() const override;
    Ptr<NetDevice> GetDevice(uint32_t interface) const override;
    uint32_t GetInterface(Ptr<NetDevice> device) const override;
    uint32_t FindInterface(const bridge::IpAddress& address) const override;
    bridge::Interface Describe(uint32_t interface) const override;
    bool IsForwarding(uint32_t interface) const override;
    void ListSubnets(bridge::IpCore& router) const override;
    void ListRoutes(bridge::IpCore& router) const override;

    void SendControl(uint32_t interface, Ptr<Packet> frame) override;
    Route GetRoute(const IpHeader& header,
                   uint32_t interface,
                   const bridge::IpAddress& neighbour) override;
    Route FindExit(const IpHeader& header) override;
    void Deliver(const IpPacket& packet, uint32_t interface) override;
    void AddNeighbour(uint32_t interface,
                      const bridge::IpAddress& address,
                      const Address& hardware) override;
    void RemoveNeighbour(uint32_t interface, const bridge::IpAddress& address) override;
    void RemoveNeighbours() override;

    uint16_t GetEtherType() const override;
    bool Owns(const Packet& packet) const override;
    IpPacket Unwrap(Ptr<const Packet> packet) const override;
    std::optional<IpPacket> UnwrapIfOwned(Ptr<const QueueDiscItem> item) const override;
    void Watch(Ptr<QueueDisc> queueDisc) override;

    void TraceControl(Ptr<const Packet> frame, uint32_t interface) override;
    void TraceMalformed(Ptr<const Packet> frame, const std::string& cause) override;
    void TraceForward(const IpPacket& packet, const bridge::IpAddress& neighbour) override;
    void TraceFailover(const IpPacket& packet, const bridge::IpAddress& neighbour) override;
    void TraceDrop(const IpPacket& packet, const std::string& reason) override;
    void TraceCopyDrop(const IpPacket& packet, const std::string& reason) override;
    void ShowLossToFlowMonitor(const IpPacket& packet) override;
    void ShowLifeToFlowMonitor(const IpPacket& packet) override;
    Time GetFlowMonitorRefresh() const override;
    Time GetVanishTimeout() const override;

    // IP's entry points, which it gives out only with a packet, and a held packet needs later.
    Ipv4RoutingProtocol::UnicastForwardCallback forward;
    Ipv4RoutingProtocol::LocalDeliverCallback deliver;
    Ipv4RoutingProtocol::ErrorCallback error;

  private:
    Route Follow(Ptr<Ipv4Route> route);
    bool Owns(const Ipv4Header& header) const;
    void WatchIpAndArp();
    void NotifyArpDrop(Ptr<const Packet> packet);

    Ptr<RoutingProtocol> m_protocol;
    ArpEntries m_arp;
    std::optional<CopyFilter> m_copies;
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_IPV4_FACE_H
