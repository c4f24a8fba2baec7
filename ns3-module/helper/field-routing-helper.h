// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_HELPER_H
#define FIELD_ROUTING_HELPER_H

#include "ns3/field-ip-versions.h"
#include "ns3/ipv4-routing-helper.h"
#include "ns3/ipv6-routing-helper.h"
#include "ns3/node-container.h"
#include "ns3/object-factory.h"

#include <map>
#include <vector>

namespace ns3
{

/// What the four helpers below share. A bad name or value ends the program with one line.
template <typename V>
class FieldRoutingHelperOver : public V::Helper
{
  public:
    /// Creates the protocol and aggregates it to `node`.
    Ptr<typename V::Routing> Create(Ptr<Node> node) const override;

    /// Sets an attribute. It overrides the variant, whichever was set first.
    void Set(const std::string& name, const AttributeValue& value);

    /// Chooses a named form of the protocol, such as "fdmr-paper".
    void SetVariant(const std::string& variant);

    /**
     * Keeps the protocol off one of a node's IP interfaces, where 0 is loopback. Call it before
     * this helper is given to a list or a stack, which copy it, or at any time after installing.
     */
    void ExcludeInterface(Ptr<Node> node, uint32_t interface);

    /// Makes each link that leaves `node` by `interface` count as so many hops, from 1 to 16. Call
    /// it when you would call ExcludeInterface.
    void SetInterfaceCost(Ptr<Node> node, uint32_t interface, double hops);

    /// Fixes the random streams of the protocol on `nodes`. Returns the number of streams used.
    int64_t AssignStreams(NodeContainer nodes, int64_t stream) const;

  protected:
    FieldRoutingHelperOver(TypeId protocol, std::string table);

  private:
    ObjectFactory m_factory;
    std::string m_table;
    std::vector<std::pair<std::string, Ptr<const AttributeValue>>> m_overrides;
    std::multimap<uint32_t, uint32_t> m_excluded;           ///< Interfaces, by node.
    std::map<uint32_t, std::map<uint32_t, double>> m_costs; ///< By node and interface.
};

class FieldRoutingHelper : public FieldRoutingHelperOver<fieldrouting::Version4>
{
  protected:
    using FieldRoutingHelperOver::FieldRoutingHelperOver;
};

/// Installs field-based anycast: "field" unless SetVariant says "field-paper", "anycast-1" or
/// "anycast-n".
class FieldAnycastHelper : public FieldRoutingHelper
{
  public:
    FieldAnycastHelper();
    FieldAnycastHelper* Copy() const override;

    /// Makes `node` a member of `group`, or changes its capacity. Before or during the run.
    static void Join(Ptr<Node> node, Ipv4Address group, double capacity = 1.0);
    static void Leave(Ptr<Node> node, Ipv4Address group);
};

/// Installs FDMR: "fdmr" unless SetVariant says "fdmr-demand", "fdmr-paper", "hop" or "hop-single".
class FdmrHelper : public FieldRoutingHelper
{
  public:
    FdmrHelper();
    FdmrHelper* Copy() const override;

    /// Says ahead that `node` will send to `destination`, so that "fdmr-paper" pins it at once.
    static void DeclareSource(Ptr<Node> node, Ipv4Address destination);

    /**
     * Makes `node` a gateway to a network, before or during the run. 0.0.0.0/0 is a default route.
     * The node needs a wire into that network, or a route from another protocol in its list.
     */
    static void AnnounceNetwork(Ptr<Node> node, Ipv4Address network, Ipv4Mask mask);
    /// Ends that, and does nothing if `node` does not announce the network.
    static void WithdrawNetwork(Ptr<Node> node, Ipv4Address network, Ipv4Mask mask);

    /// Makes `node` take the packets that any node sends to a multicast `group`. Before or during
    /// the run.
    static void JoinMulticast(Ptr<Node> node, Ipv4Address group);
    static void LeaveMulticast(Ptr<Node> node, Ipv4Address group);
};

/// As FieldAnycastHelper, for IPv6. It switches the node's forwarding on.
class Ipv6FieldAnycastHelper : public FieldRoutingHelperOver<fieldrouting::Version6>
{
  public:
    Ipv6FieldAnycastHelper();
    Ipv6FieldAnycastHelper* Copy() const override;

    static void Join(Ptr<Node> node, Ipv6Address group, double capacity = 1.0);
    static void Leave(Ptr<Node> node, Ipv6Address group);
};

/// As FdmrHelper, for IPv6. It switches the node's forwarding on.
class Ipv6FdmrHelper : public FieldRoutingHelperOver<fieldrouting::Version6>
{
  public:
    Ipv6FdmrHelper();
    Ipv6FdmrHelper* Copy() const override;

    static void DeclareSource(Ptr<Node> node, Ipv6Address destination);
    static void AnnounceNetwork(Ptr<Node> node, Ipv6Address network, Ipv6Prefix prefix);
    static void WithdrawNetwork(Ptr<Node> node, Ipv6Address network, Ipv6Prefix prefix);
    static void JoinMulticast(Ptr<Node> node, Ipv6Address group);
    static void LeaveMulticast(Ptr<Node> node, Ipv6Address group);
};

} // namespace ns3

#endif // FIELD_ROUTING_HELPER_H
