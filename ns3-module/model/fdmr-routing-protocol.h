// SPDX-License-Identifier: GPL-2.0-only

#ifndef FDMR_ROUTING_PROTOCOL_H
#define FDMR_ROUTING_PROTOCOL_H

#include "field-routing-protocol.h"

#include <set>

namespace ns3::fieldrouting
{

/// DSDV's table exchange carrying temperatures, and its baselines. Install it with FdmrHelper.
template <typename V>
class FdmrOver : public V::Ours
{
  public:
    static TypeId GetTypeId();
    FdmrOver();

    /// Says that this node will send to `destination`. It matters only with PinSource.
    void DeclareSource(L3Address<V> destination);

    /// Makes this node a gateway to a network. A bad mask ends the program with one line.
    void AnnounceNetwork(L3Address<V> network, L3Mask<V> mask);
    /// Ends that, and does nothing if the node does not announce the network.
    void WithdrawNetwork(L3Address<V> network, L3Mask<V> mask);

    /// Makes this node take a multicast group's packets. Any other address ends the program with
    /// one line.
    void JoinMulticast(L3Address<V> group);
    /// Ends that, and does nothing if the node is not in the group.
    void LeaveMulticast(L3Address<V> group);

  protected:
    using V::Ours::m_core;
    using V::Ours::m_ip;
    using V::Ours::m_networks;

  private:
    void NotifyStarted() override;
    bool IsMember(L3Address<V> address) const override;

    std::set<L3Address<V>> m_sendingTo;
    std::set<L3Address<V>> m_groups;
};

extern template class FdmrOver<Version4>;
extern template class FdmrOver<Version6>;

class FdmrRoutingProtocol : public FdmrOver<Version4>
{
};

using FdmrRoutingProtocol6 = FdmrOver<Version6>;

} // namespace ns3::fieldrouting

#endif // FDMR_ROUTING_PROTOCOL_H
