// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_PROTOCOL_H
#define FIELD_ROUTING_PROTOCOL_H

#include "field-core-attributes.h"
#include "field-ip-versions.h"
#include "ns3-compat.h"

#include "ns3/event-id.h"
#include "ns3/random-variable-stream.h"
#include "ns3/traced-callback.h"

#include <map>
#include <memory>
#include <set>
#include <vector>

namespace ns3::fieldrouting
{

class IpCarrier;
template <typename V>
class FaceOver;
template <typename V>
class Uplinks;

namespace bridge
{
struct Claim;
struct Standing;
enum class Gateway : uint8_t;
} // namespace bridge

/**
 * What field anycast and FDMR share as ns-3 routing protocols. The Rust core makes every protocol
 * decision; this class answers ns-3's calls. It is defined in detail/ip/.
 */
template <typename V>
class RoutingOver : public V::Base, public CoreAttributes
{
  public:
    using UnicastForwardCallback = typename V::Routing::UnicastForwardCallback;
    using MulticastForwardCallback = typename V::Routing::MulticastForwardCallback;
    using LocalDeliverCallback = typename V::Routing::LocalDeliverCallback;
    using ErrorCallback = typename V::Routing::ErrorCallback;
    using ControlTracedCallback = void (*)(Ptr<const Packet> frame, uint32_t interface);
    using MalformedTracedCallback = void (*)(Ptr<const Packet> frame, const std::string& cause);
    using HopTracedCallback = void (*)(const L3Header<V>& header,
                                       Ptr<const Packet> payload,
                                       L3Address<V> neighbour);
    using DropTracedCallback = void (*)(const L3Header<V>& header,
                                        Ptr<const Packet> payload,
                                        const std::string& reason);

    static TypeId GetTypeId();
    ~RoutingOver() override;

    Ptr<L3Route<V>> RouteOutput(Ptr<Packet> packet,
                                const L3Header<V>& header,
                                Ptr<NetDevice> device,
                                Socket::SocketErrno& error) override;
    bool RouteInput(Ptr<const Packet> payload,
                    const L3Header<V>& header,
                    Ptr<const NetDevice> device,
                    RouteInputCallback<UnicastForwardCallback> forward,
                    RouteInputCallback<MulticastForwardCallback> multicast,
                    RouteInputCallback<LocalDeliverCallback> deliver,
                    RouteInputCallback<ErrorCallback> error) override;
    void NotifyInterfaceUp(uint32_t interface) override;
    void NotifyInterfaceDown(uint32_t interface) override;
    void NotifyAddAddress(uint32_t interface, L3InterfaceAddress<V> address) override;
    void NotifyRemoveAddress(uint32_t interface, L3InterfaceAddress<V> address) override;
    void PrintRoutingTable(Ptr<OutputStreamWrapper> stream,
                           Time::Unit unit = Time::S) const override;

    /// Fixes the random stream that seeds the core. Returns the number of streams used.
    int64_t AssignStreams(int64_t stream);

    /// Keeps the protocol off an interface, before or during the run. Its addresses are not
    /// advertised, and packets for its subnet go straight there.
    void ExcludeInterface(uint32_t interface);

    /// Makes each link that leaves by `interface` count as so many hops, from 1 to 16. At any time.
    void SetInterfaceCost(uint32_t interface, double hops);

    /// Does so for the link to one neighbour, in place of its interface's cost. Under IPv6 a
    /// neighbour goes by its link-local address, here and in the traces.
    void SetLinkCost(L3Address<V> neighbour, double hops);

    /// Loses all that was learnt, as in a reboot. Attributes, costs, groups and networks stay.
    void Restart();

    /// The payloads of the packets that wait for a route.
    std::vector<Ptr<const Packet>> GetHeldPackets() const;
    /// Those that have a route, and wait for their turn at the MAC.
    std::vector<Ptr<const Packet>> GetQueuedPackets() const;

    /// Frames and routing headers refused since the last start.
    uint64_t GetMalformedFrames() const;

    /// This node's potential for a group, or its temperature for a destination.
    double GetFieldValue(L3Address<V> destination) const;

  protected:
    /// `table` names the core's router and its parameters.
    RoutingOver(std::string table);

    void DoDispose() override;
    void NotifySettingChanged(const std::string& name, const std::string& value) override;

    /// The core has started with no state; tell it what the user has set up.
    virtual void NotifyStarted() = 0;

    /// Whether the protocol takes packets for a destination that the core does not know yet,
    /// given the other protocols on the node.
    virtual bool ClaimsUnknown(L3Address<V> destination) const;

    /// A unicast packet came from a neighbour, whose hardware address RouteInput is not told.
    virtual void NotifyUnicast(Ptr<const Packet> packet, uint32_t interface, const Address& from);

    /// Whether packets for `destination` are this protocol's to route.
    bool Claims(L3Address<V> destination) const;
    bool Knows(L3Address<V> destination) const;

    /// The other protocols of the node's list routing.
    std::vector<Ptr<L3Routing<V>>> GetSiblings() const;

    /**
     * Whether a protocol from outside this module has a route. Static routing holds every address
     * of a Wi-Fi subnet to be one hop away; in a mesh that counts only if `trustOnLink`.
     */
    bool IsRoutedElsewhere(L3Address<V> destination, bool trustOnLink) const;

    Ptr<L3Protocol<V>> m_ip;
    std::unique_ptr<IpCarrier> m_core; ///< Null until the simulation starts.
    uint16_t m_port;
    L3Address<V> m_meshBase;
    L3Mask<V> m_meshMask{V::Mask::GetZero()};
    std::vector<std::pair<L3Address<V>, L3Mask<V>>> m_networks; ///< Those that this node announces.

  private:
    friend typename V::Face;
    friend class FaceOver<V>;
    friend class Uplinks<V>;

    void SetIp(Ptr<L3Ip<V>> ip) override;

    /// Whether the user has set `address` aside for this protocol.
    virtual bool Reserves(L3Address<V> address) const;
    bridge::Standing GetStanding(L3Address<V> destination, bool isWrapped) const;
    bridge::Claim GetClaim(L3Address<V> destination, bool isWrapped = false) const;
    /// As Claims, but a datagram may name a gateway that this node has not heard of.
    bool ClaimsDatagram(const L3Header<V>& header) const;
    bridge::Gateway GetGateway(L3Address<V> destination) const;
    bool CarriesMulticast(L3Address<V> group) const;
    bool IsOnExcludedLink(L3Address<V> destination) const;
    /// The tunnel at `interface` sends to `farEnd`.
    void NoteTunnel(uint32_t interface, L3Address<V> farEnd);
    /// Whether this node takes packets for an address that IP does not know for its own.
    virtual bool IsMember(L3Address<V> address) const;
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
    Ptr<L3Route<V>> MakeRoute(L3Address<V> destination,
                              L3Address<V> source,
                              uint32_t interface) const;

    /// Whether a protocol from outside this module, other than static routing, is in the list.
    bool HasForeignDynamicSibling() const;

    std::string m_table;
    Ptr<typename V::Face> m_face;
    Time m_flowMonitorRefresh;
    Time m_vanishTimeout;
    bool m_followsBattery{false};
    EventId m_batteryReading;
    Ptr<UniformRandomVariable> m_seeds;
    /// Those that are up and have an address, but neither loopback nor the excluded ones.
    std::vector<uint32_t> m_interfaces;
    std::set<uint32_t> m_excluded;
    std::map<uint32_t, double> m_interfaceCosts;
    std::map<L3Address<V>, double> m_linkCosts;
    uint32_t m_interfacesSeen{0};
    std::set<uint32_t> m_tunnels;     ///< Those that the protocol has excluded itself.
    std::set<L3Address<V>> m_farEnds; ///< Of the tunnels that do not cross the mesh.
    uint32_t m_lentForwarding{0};     ///< The interface, if any.

    TracedCallback<Ptr<const Packet>, uint32_t> m_controlTrace;
    TracedCallback<Ptr<const Packet>, const std::string&> m_malformedTrace;
    TracedCallback<const L3Header<V>&, Ptr<const Packet>, L3Address<V>> m_forwardTrace;
    TracedCallback<const L3Header<V>&, Ptr<const Packet>, L3Address<V>> m_failoverTrace;
    TracedCallback<const L3Header<V>&, Ptr<const Packet>, const std::string&> m_dropTrace;
    TracedCallback<const L3Header<V>&, Ptr<const Packet>, const std::string&> m_copyDropTrace;
};

extern template class RoutingOver<Version4>;
extern template class RoutingOver<Version6>;

class RoutingProtocol : public RoutingOver<Version4>
{
  protected:
    using RoutingOver::RoutingOver;

    Ptr<Ipv4L3Protocol>& m_ipv4{m_ip};
};

using RoutingProtocol6 = RoutingOver<Version6>;

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_PROTOCOL_H
