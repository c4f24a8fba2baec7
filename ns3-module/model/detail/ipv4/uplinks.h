// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_UPLINKS_H
#define FIELD_ROUTING_UPLINKS_H

#include "conversions.h"

#include "ns3/field-routing-protocol.h"

#include <optional>

namespace ns3::fieldrouting
{

/// What a node has outside the mesh: its wires, and the routes of its other protocols.
class Uplinks
{
  public:
    explicit Uplinks(const RoutingProtocol& protocol);

    /// Tells the core the node's subnets.
    void ListSubnets(bridge::IpCore& router) const;
    /// Tells the core the other protocols' route to each announced network.
    void ListRoutes(bridge::IpCore& router) const;

    bridge::Subnet Describe(uint32_t interface, const Ipv4InterfaceAddress& own) const;
    bool IsInMesh(uint32_t interface) const;
    uint32_t InterfaceOf(const Ipv4Route& route) const;

    /// The interface that is up with the longest subnet around `destination`. An excluded one
    /// loses a tie.
    std::optional<uint32_t> FindLink(Ipv4Address destination,
                                     Ptr<NetDevice> device = nullptr) const;
    /// The way out to `destination`, by `device` or with none by any. Null if there is no way.
    Ptr<Ipv4Route> FindExit(Ipv4Address destination, Ptr<NetDevice> device = nullptr) const;

    /// Whether another protocol's `route` is more than static routing's belief that all of a
    /// radio's subnet is one hop away.
    bool IsBelievable(const Ipv4Route& route, Ipv4Address destination) const;
    /// The prefix length of the static route to `destination` if the user has given it, or else -1.
    int GetStaticLength(Ipv4Address destination) const;

  private:
    Ptr<Ipv4Route> AskSiblings(Ipv4Address destination, Ptr<NetDevice> device) const;
    bool AnnouncesClients(uint32_t interface) const;

    const RoutingProtocol& m_protocol;
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_UPLINKS_H
