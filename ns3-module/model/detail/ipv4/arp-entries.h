// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_ARP_ENTRIES_H
#define FIELD_ROUTING_ARP_ENTRIES_H

#include "ns3/address.h"
#include "ns3/ipv4-address.h"
#include "ns3/ipv4-interface.h"

#include <set>

namespace ns3::fieldrouting
{

/**
 * Gives ARP its answers before it can ask: it would queue only three packets meanwhile, and after
 * one unanswered attempt it refuses the neighbour for 100 s.
 */
class ArpEntries
{
  public:
    void Add(Ptr<Ipv4Interface> interface, Ipv4Address address, const Address& hardware);
    /// IP scans the whole cache for many packets, so it must not keep every neighbour ever met.
    void Remove(Ptr<Ipv4Interface> interface, Ipv4Address address);
    void RemoveAll();

  private:
    std::set<std::pair<Ptr<Ipv4Interface>, Ipv4Address>> m_added;
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_ARP_ENTRIES_H
