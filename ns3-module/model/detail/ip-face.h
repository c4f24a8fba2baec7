// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_IP_FACE_H
#define FIELD_ROUTING_IP_FACE_H

#include "ip-packet.h"

#include "ns3/net-device.h"
#include "ns3/queue-disc.h"

#include <functional>
#include <optional>
#include <set>

namespace ns3::fieldrouting
{

constexpr uint32_t LOOPBACK = 0;

/**
 * One routing protocol's node, as one version of IP shows it. It is all that IpCarrier, DataPath
 * and DropLedger know of IP, and it outlives restarts of the core.
 */
class IpFace : public SimpleRefCount<IpFace>
{
  public:
    /// Gives IP a packet to send. If that `countsHop`, IP lowers the hop limit or lets it expire.
    using Route = std::function<void(const IpPacket& packet, bool countsHop)>;

    explicit IpFace(uint32_t node)
        : nodeId(node)
    {
    }

    virtual ~IpFace() = default;

    // Interfaces

    /// Those on which the protocol runs.
    virtual const std::vector<uint32_t>& GetInterfaces() const = 0;
    virtual Ptr<NetDevice> GetDevice(uint32_t interface) const = 0;
    virtual uint32_t GetInterface(Ptr<NetDevice> device) const = 0;
    /// The one that has `address`, or else loopback.
    virtual uint32_t FindInterface(const bridge::IpAddress& address) const = 0;
    virtual bridge::Interface Describe(uint32_t interface) const = 0;
    virtual bool IsForwarding(uint32_t interface) const = 0;
    /// Tells the core the node's subnets.
    virtual void ListSubnets(bridge::IpCore& router) const = 0;
    /// Tells the core the routes to the announced networks, which ns-3 changes without notice.
    virtual void ListRoutes(bridge::IpCore& router) const = 0;

    // Sending and delivering

    /// Sends a control frame, even if the interface is down. With `neighbour` all zeros, to all.
    virtual void SendControl(uint32_t interface,
                             Ptr<Packet> frame,
                             const bridge::IpAddress& neighbour) = 0;
    /// Gives IP a whole multicast datagram, as if it had come on `device` with this hop limit.
    virtual void DeliverMulticast(Ptr<NetDevice> device,
                                  Ptr<Packet> datagram,
                                  uint8_t hopLimit) = 0;
    /// The route to a neighbour. For a packet that is only to expire, `neighbour` may be all zeros.
    virtual Route GetRoute(const IpHeader& header,
                           uint32_t interface,
                           const bridge::IpAddress& neighbour) = 0;
    /// The route out of the mesh, which is empty if there is none.
    virtual Route FindExit(const IpHeader& header) = 0;
    virtual void Deliver(const IpPacket& packet, uint32_t interface) = 0;

    /// Only IPv6 refuses a packet for its length.
    virtual void ReportTooBig(const IpPacket&, uint16_t)
    {
    }

    /// Spares IP the question for a neighbour's hardware address.
    virtual void AddNeighbour(uint32_t interface,
                              const bridge::IpAddress& address,
                              const Address& hardware) = 0;
    virtual void RemoveNeighbour(uint32_t interface, const bridge::IpAddress& address) = 0;
    virtual void RemoveNeighbours() = 0;

    // Packets below IP

    virtual uint16_t GetEtherType() const = 0;
    /// Whether `packet` starts with an IP header, and is a datagram that the protocol routes.
    virtual bool Owns(const Packet& packet) const = 0;
    /// The control frame in a packet that starts with an IP header, or null.
    virtual Ptr<Packet> FindControl(const Packet& packet) const = 0;
    /// Takes apart a packet that the protocol owns.
    virtual IpPacket Unwrap(Ptr<const Packet> packet) const = 0;
    virtual std::optional<IpPacket> UnwrapIfOwned(Ptr<const QueueDiscItem> item) const = 0;
    /// Tells the DropLedger what enters and leaves `queueDisc` from now on.
    virtual void Watch(Ptr<QueueDisc> queueDisc) = 0;

    // Measuring

    virtual void TraceControl(Ptr<const Packet> frame, uint32_t interface) = 0;
    virtual void TraceMalformed(Ptr<const Packet> frame, const std::string& cause) = 0;
    virtual void TraceForward(const IpPacket& packet, const bridge::IpAddress& neighbour) = 0;
    virtual void TraceFailover(const IpPacket& packet, const bridge::IpAddress& neighbour) = 0;
    virtual void TraceDrop(const IpPacket& packet, const std::string& reason) = 0;
    virtual void TraceCopyDrop(const IpPacket& packet, const std::string& reason) = 0;
    virtual void ShowLossToFlowMonitor(const IpPacket& packet) = 0;
    /// Keeps FlowMonitor from writing off a datagram that waits.
    virtual void ShowLifeToFlowMonitor(const IpPacket& packet) = 0;
    virtual Time GetFlowMonitorRefresh() const = 0;
    virtual Time GetVanishTimeout() const = 0;

    const uint32_t nodeId;
    std::set<uint32_t> heardOn; ///< The interfaces on which a control frame has ever come.
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_IP_FACE_H
