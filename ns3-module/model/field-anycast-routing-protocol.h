// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ANYCAST_ROUTING_PROTOCOL_H
#define FIELD_ANYCAST_ROUTING_PROTOCOL_H

#include "field-routing-protocol.h"

namespace ns3::fieldrouting
{

/// Field-based anycast and its baselines. Install it with FieldAnycastHelper.
class AnycastRoutingProtocol : public RoutingProtocol
{
  public:
    static TypeId GetTypeId();
    AnycastRoutingProtocol();

    /// Joins `group`, or changes this member's capacity in it.
    void Join(Ipv4Address group, double capacity);
    void Leave(Ipv4Address group);

    /// Whether `address` is in the group range or, wherever it is, has a known member.
    bool IsGroup(Ipv4Address address) const;

  private:
    void NotifyStarted() override;
    bool Reserves(Ipv4Address address) const override;
    bool IsMember(Ipv4Address address) const override;
    void NotifyUnicast(Ptr<const Packet> packet, uint32_t interface, const Address& from) override;
    void PutGroupsFirst();

    Ipv4Address m_groupBase;
    Ipv4Mask m_groupMask;
    std::map<Ipv4Address, double> m_memberships;
};

} // namespace ns3::fieldrouting

#endif // FIELD_ANYCAST_ROUTING_PROTOCOL_H
