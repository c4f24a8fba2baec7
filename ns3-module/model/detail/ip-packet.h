// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_IP_PACKET_H
#define FIELD_ROUTING_IP_PACKET_H

#include "ns3/ipv4-header.h"
#include "ns3/packet.h"

#include <vector>

namespace ns3::fieldrouting
{

/// An IPv4 packet as its source made it, and beside it the core's routing header.
struct IpPacket
{
    /// The IP protocol number of packets that carry a routing header (experimental, RFC 3692).
    static constexpr uint8_t ROUTED_PROTOCOL = 253;
    /// Bytes on the air around a routing header: the payload's protocol and the header's length.
    static constexpr uint32_t FRAMING = 2;

    Ipv4Header header;
    Ptr<Packet> payload;
    std::vector<uint8_t> routeHeader;

    /// Takes apart a packet as it was on the air. A broken framing gives a header the core refuses.
    static IpPacket Unwrap(const Ipv4Header& header, Ptr<const Packet> payload);

    /// The same, for a packet that still starts with its IP header.
    static IpPacket Unwrap(Ptr<const Packet> packet);

    /// Tells IP from ARP, where a trace gives either.
    static bool StartsWithHeader(const Packet& packet);

    /// The packet for the air, with the routing header, if any, at the front of its payload.
    IpPacket Wrap() const;

    /// IP fragments of at most `bytes` of payload, each with the routing header.
    std::vector<IpPacket> Split(uint32_t bytes) const;

    bool IsFragment() const;
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_IP_PACKET_H
