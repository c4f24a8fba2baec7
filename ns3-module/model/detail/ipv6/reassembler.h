// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_REASSEMBLER_H
#define FIELD_ROUTING_REASSEMBLER_H

#include "ns3/ipv6-extension.h"

#include <deque>
#include <map>
#include <set>
#include <utility>

namespace ns3::fieldrouting
{

/**
 * Mends two faults of ns-3's reassembly, which failover and lost acknowledgements bring out. A
 * second copy of a fragment spoils its datagram. And a datagram that lacks its first fragment is
 * reported as a null Packet, on which FlowMonitor and other listeners crash.
 */
class Reassembler : public Ipv6ExtensionFragment
{
  public:
    uint8_t Process(Ptr<Packet>& payload,
                    uint8_t start,
                    const Ipv6Header& header,
                    Ipv6Address destination,
                    uint8_t* next,
                    bool& stop,
                    bool& isDropped,
                    Ipv6L3Protocol::DropReason& reason) override;

  private:
    using Datagram = std::pair<Ipv6Address, uint32_t>; ///< its source and identification

    std::map<Datagram, std::set<uint16_t>> m_offsets; ///< kept for as long as IP keeps fragments
    std::deque<std::pair<Time, Datagram>> m_expiries;
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_REASSEMBLER_H
