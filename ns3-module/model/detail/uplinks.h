// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_UPLINKS_H
#define FIELD_ROUTING_UPLINKS_H

#include "ip-packet.h"

#include "ns3/field-routing-protocol.h"

namespace ns3::fieldrouting
{

/// What a node has outside the mesh: its wires, and the routes of its other protocols.
class Uplinks
{
  public:
    Uplinks(RoutingProtocol& protocol, bridge::IpCore& router);

    /// Tells the core the node's subnets.
    void ListSubnets();
    /// Tells the core which announced networks have a route, which ns-3 changes without notice.
    void CheckRoutes();

    bool IsInMesh(uint32_t interface) const;
    /// The way out to `destination`, by `device` or with none by any. Null if there is no way.
    Ptr<Ipv4Route> FindExit(Ipv4Address destination, Ptr<NetDevice> device = nullptr) const;

  private:
    Ptr<Ipv4Route> AskSiblings(Ipv4Address destination, Ptr<NetDevice> device) const;
    uint32_t InterfaceOf(const Ipv4Route& route) const;

    RoutingProtocol& m_protocol;
    bridge::IpCore& m_router;
};

bridge::Network ToBridge(Ipv4Address address, Ipv4Mask mask);

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_UPLINKS_H
