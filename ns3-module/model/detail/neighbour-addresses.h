// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_NEIGHBOUR_ADDRESSES_H
#define FIELD_ROUTING_NEIGHBOUR_ADDRESSES_H

#include "field-routing-bridge/src/host.rs.h"

#include "ns3/ipv4-l3-protocol.h"

#include <map>

namespace ns3::fieldrouting
{

/**
 * Each neighbour's IP and hardware address, as its control frames show them. ARP is given the
 * answer before it can ask: it would queue only three packets meanwhile, and after one unanswered
 * attempt it refuses the neighbour for 100 s.
 */
class NeighbourAddresses
{
  public:
    explicit NeighbourAddresses(Ptr<Ipv4L3Protocol> ipv4);

    void Learn(bridge::Link link, Ipv4Address address, const Address& hardware);
    void Forget(bridge::Link link);
    void ForgetAll();

    /// 0.0.0.0 for a neighbour that is not known.
    Ipv4Address Lookup(bridge::Link link) const;

    /// The neighbour must be known.
    const Address& GetHardwareAddress(bridge::Link link) const;

    /// Makes sure that ARP knows the neighbour, and returns its IP address.
    Ipv4Address Prepare(bridge::Link link);

  private:
    using Key = std::pair<uint32_t, uint64_t>;

    struct Entry
    {
        Ipv4Address address;
        Address hardware;
        bool inArpCache;
    };

    void Withdraw(uint32_t interface, const Entry& entry);

    Ptr<Ipv4L3Protocol> m_ipv4;
    std::map<Key, Entry> m_entries; ///< Follows the core's bounded neighbour table.
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_NEIGHBOUR_ADDRESSES_H
