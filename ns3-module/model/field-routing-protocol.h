// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_PROTOCOL_H
#define FIELD_ROUTING_PROTOCOL_H

#include "field-core-attributes.h"
#include "ns3-compat.h"

#include "ns3/event-id.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/ipv4-routing-protocol.h"
#include "ns3/random-variable-stream.h"
#include "ns3/traced-callback.h"

#include <map>
#include <memory>
#include <set>
#include <vector>

namespace ns3::fieldrouting
{

class IpCarrier;
class Ipv4Face;
class Uplinks;

namespace bridge
{
struct Claim;
struct Standing;
enum class Gateway : uint8_t;
} // namespace bridge

/**
 * What field anycast and FDMR share as ns-3 routing protocols. The Rust core makes every protocol
 * decision; this class answers ns-3's calls. Its routing of packets is defined in detail/ipv4/.
 */
class RoutingProtocol : public Ipv4RoutingProtocol, public CoreAttributes
{
  public:
    using ControlTracedCallback = void (*)(Ptr<const Packet> frame, uint32_t interface);
    using MalformedTracedCallback = void (*)(Ptr<const Packet> frame, const std::string& cause);
    using HopTracedCallback = void (*)(const Ipv4Header& header,
                                       Ptr<const Packet> payload,
                                       Ipv4Address neighbour);
    using DropTracedCallback = void (*)(const Ipv4Header& header,
                                        Ptr<const Packet> payload,
                                        const std::string& reason);

    static TypeId GetTypeId();
    ~RoutingProtocol() override;

    Ptr<Ipv4Route> RouteOutput(Ptr<Packet> packet,
                               const Ipv4Header& header,
                               Ptr<NetDevice> device,
                               Socket::SocketErrno& error) override;
    bool RouteInput(Ptr<const Packet> payload,
                    const Ipv4Header& header,
                    Ptr<const NetDevice> device,
                    RouteInputCallback<UnicastForwardCallback> forward,
                    RouteInputCallback<MulticastForwardCallback> multicast,
                    RouteInputCallback<LocalDeliverCallback> deliver,
                    RouteInputCallback<ErrorCallback> error) override;
    void NotifyInterfaceUp(uint32_t interface) override;
    void NotifyInterfaceDown(uint32_t interface) override;
    void NotifyAddAddress(uint32_t interface, Ipv4InterfaceAddress address) override;
    void NotifyRemoveAddress(uint32_t interface, Ipv4InterfaceAddress address) override;
    void SetIpv4(Ptr<Ipv4> ipv4) override;
    void PrintRoutingTable(Ptr<OutputStreamWrapper> stream,
                           Time::Unit unit = Time::S) const override;

    /// Fixes the random stream that seeds the core. Returns the number of streams used.
    int64_t AssignStreams(int64_t stream);

    /// Keeps the protocol off an interface, before or during the run. Its addresses are not
    /// advertised, and packets for its subnet go straight there.
    void ExcludeInterface(uint32_t interface);

    /// Makes each link that leaves by `interface` count as so many hops, from 1 to 16. At any time.
    void SetInterfaceCost(uint32_t interface, double hops);

    /// Does so for the link to one neighbour, in place of its interface's cost.
    void SetLinkCost(Ipv4Address neighbour, double hops);

    /// Loses all that was learnt, as in a reboot. Attributes, costs, groups and networks stay.
    void Restart();

    /// The payloads of the packets that wait for a route.
    std::vector<Ptr<const Packet>> GetHeldPackets() const;
    /// Those that have a route, and wait for their turn at the MAC.
    std::vector<Ptr<const Packet>> GetQueuedPackets() const;

    /// Frames and routing headers refused since the last start.
    uint64_t GetMalformedFrames() const;

    /// This node's potential for a group, or its temperature for a destination.
    double GetFieldValue(Ipv4Address destination) const;

  protected:
    /// `table` names the core's router and its parameters.
    RoutingProtocol(std::string table);

    void DoDispose() override;
    void NotifySettingChanged(const std::string& name, const std::string& value) override;

    /// The core has started with no state; tell it what the user has set up.
    virtual void NotifyStarted() = 0;

    /// Whether the protocol takes packets for a destination that the core does not know yet,
    /// given the other protocols on the node.
    virtual bool ClaimsUnknown(Ipv4Address destination) const;

    /// A unicast packet came from a neighbour, whose hardware address RouteInput is not told.
    virtual void NotifyUnicast(Ptr<const Packet> packet, uint32_t interface, const Address& from);

    /// Whether packets for `destination` are this protocol's to route.
    bool Claims(Ipv4Address destination) const;
    bool Knows(Ipv4Address destination) const;

    /// The other protocols of the node's Ipv4ListRouting.
    std::vector<Ptr<Ipv4RoutingProtocol>> GetSiblings() const;

    /**
     * Whether a protocol from outside this module has a route. Static routing holds every address
     * of a Wi-Fi subnet to be one hop away; in a mesh that counts only if `trustOnLink`.
     */
    bool IsRoutedElsewhere(Ipv4Address destination, bool trustOnLink) const;

    Ptr<Ipv4L3Protocol> m_ipv4;
    std::unique_ptr<IpCarrier> m_core; ///< Null until the simulation starts.
    uint16_t m_port;
    Ipv4Address m_meshBase;
    Ipv4Mask m_meshMask{Ipv4Mask::GetZero()};
    std::vector<std::pair<Ipv4Address, Ipv4Mask>> m_networks; ///< Those that this node announces.

  private:
    friend class Ipv4Face;
    friend class Uplinks;

    /// Whether the user has set `address` aside for this protocol.
    virtual bool Reserves(Ipv4Address address) const;
    bridge::Standing GetStanding(Ipv4Address destination, bool isWrapped) const;
    bridge::Claim GetClaim(Ipv4Address destination, bool isWrapped = false) const;
    /// As Claims, but a datagram may name a gateway that this node has not heard of.
    bool ClaimsDatagram(const Ipv4Header& header) const;
    bridge::Gateway GetGateway(Ipv4Address destination) const;
    bool IsOnExcludedLink(Ipv4Address destination) const;
    /// The tunnel at `interface` sends to `farEnd`.
    void NoteTunnel(uint32_t interface, Ipv4Address farEnd);
    /// Whether this node takes packets for an address that IP does not know for its own.
    virtual bool IsMember(Ipv4Address address) const;
    void LendForwarding(uint32_t interface);
    void EndLentForwarding();

    void SetFollowBattery(bool follows);
    bool GetFollowBattery() const;
    void ReadBattery();

    void Start();
    void RefreshInterfaces();
    void WarnOfMissingInterfaces() const;
    void ReceiveFromDevice(Ptr<NetDevice> device,
                           Ptr<const Packet> packet,
                           uint16_t,
                           const Address& from,
                           const Address&,
                           NetDevice::PacketType);
    Ptr<Ipv4Route> MakeRoute(Ipv4Address destination, Ipv4Address source, uint32_t interface) const;

    /// Whether a protocol from outside this module, other than static routing, is in the list.
    bool HasForeignDynamicSibling() const;

    std::string m_table;
    Ptr<Ipv4Face> m_face;
    Time m_flowMonitorRefresh;
    Time m_vanishTimeout;
    bool m_followsBattery{false};
    EventId m_batteryReading;
    Ptr<UniformRandomVariable> m_seeds;
    /// Those that are up and have an address, but neither loopback nor the excluded ones.
    std::vector<uint32_t> m_interfaces;
    std::set<uint32_t> m_excluded;
    std::map<uint32_t, double> m_interfaceCosts;
    std::map<Ipv4Address, double> m_linkCosts;
    uint32_t m_interfacesSeen{0};
    std::set<uint32_t> m_tunnels;    ///< Those that the protocol has excluded itself.
    std::set<Ipv4Address> m_farEnds; ///< Of the tunnels that do not cross the mesh.
    uint32_t m_lentForwarding{0};    ///< The interface, if any.

    TracedCallback<Ptr<const Packet>, uint32_t> m_controlTrace;
    TracedCallback<Ptr<const Packet>, const std::string&> m_malformedTrace;
    TracedCallback<const Ipv4Header&, Ptr<const Packet>, Ipv4Address> m_forwardTrace;
    TracedCallback<const Ipv4Header&, Ptr<const Packet>, Ipv4Address> m_failoverTrace;
    TracedCallback<const Ipv4Header&, Ptr<const Packet>, const std::string&> m_dropTrace;
    TracedCallback<const Ipv4Header&, Ptr<const Packet>, const std::string&> m_copyDropTrace;
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_PROTOCOL_H
