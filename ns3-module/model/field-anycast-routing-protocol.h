// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ANYCAST_ROUTING_PROTOCOL_H
#define FIELD_ANYCAST_ROUTING_PROTOCOL_H

#include "field-routing-protocol.h"

namespace ns3::fieldrouting
{

/// Field-based anycast and its baselines. Install it with FieldAnycastHelper.
template <typename V>
class AnycastOver : public V::Ours
{
  public:
    static TypeId GetTypeId();
    AnycastOver();

    /// Joins `group`, or changes this member's capacity in it.
    void Join(L3Address<V> group, double capacity);
    void Leave(L3Address<V> group);

    /// Whether `address` is in the group range or, wherever it is, has a known member.
    bool IsGroup(L3Address<V> address) const;
    /// This node's groups, each with its capacity.
    const std::map<L3Address<V>, double>& GetMemberships() const;

  protected:
    using V::Ours::Knows;
    using V::Ours::m_core;
    using V::Ours::m_ip;

  private:
    void NotifyStarted() override;
    bool Reserves(L3Address<V> address) const override;
    bool IsMember(L3Address<V> address) const override;
    void NotifyUnicast(Ptr<const Packet> packet, uint32_t interface, const Address& from) override;
    void PutGroupsFirst();

    L3Address<V> m_groupBase;
    L3Mask<V> m_groupMask;
    std::map<L3Address<V>, double> m_memberships;
};

extern template class AnycastOver<Version4>;
extern template class AnycastOver<Version6>;

class AnycastRoutingProtocol : public AnycastOver<Version4>
{
};

using AnycastRoutingProtocol6 = AnycastOver<Version6>;

} // namespace ns3::fieldrouting

#endif // FIELD_ANYCAST_ROUTING_PROTOCOL_H
