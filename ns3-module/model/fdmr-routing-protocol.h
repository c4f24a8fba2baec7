// SPDX-License-Identifier: GPL-2.0-only

#ifndef FDMR_ROUTING_PROTOCOL_H
#define FDMR_ROUTING_PROTOCOL_H

#include "field-routing-protocol.h"

#include <set>

namespace ns3::fieldrouting
{

/// DSDV's table exchange carrying temperatures, and its baselines. Install it with FdmrHelper.
class FdmrRoutingProtocol : public RoutingProtocol
{
  public:
    static TypeId GetTypeId();
    FdmrRoutingProtocol();

    /// Says that this node will send to `destination`. It matters only with PinSource.
    void DeclareSource(Ipv4Address destination);

    /// Makes this node a gateway to a network. A bad mask ends the program with one line.
    void AnnounceNetwork(Ipv4Address network, Ipv4Mask mask);
    /// Ends that, and does nothing if the node does not announce the network.
    void WithdrawNetwork(Ipv4Address network, Ipv4Mask mask);

  private:
    void NotifyStarted() override;

    std::set<Ipv4Address> m_sendingTo;
};

} // namespace ns3::fieldrouting

#endif // FDMR_ROUTING_PROTOCOL_H
