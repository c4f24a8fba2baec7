// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_IP_PACKET_H
#define FIELD_ROUTING_IP_PACKET_H

#include "field-routing-bridge/src/routing.rs.h"

#include "ns3/ipv4-header.h"
#include "ns3/packet.h"

#include <vector>

namespace ns3::fieldrouting
{

bridge::IpAddress ToBridge(Ipv4Address address);
Ipv4Address ToIpv4(const bridge::IpAddress& mapped);

/// An IPv4 packet as its source made it, and beside it the bytes that the core has wrapped it in.
struct IpPacket
{
    Ipv4Header header;
    Ptr<Packet> payload;
    std::vector<uint8_t> wrapping;

    /// Takes apart a packet as it was on the air.
    static IpPacket Unwrap(const Ipv4Header& header, Ptr<const Packet> payload);

    /// The same, for a packet that still starts with its IP header.
    static IpPacket Unwrap(Ptr<const Packet> packet);

    /// Tells IP from ARP, where a trace gives either.
    static bool StartsWithHeader(const Packet& packet);

    /// The packet for the air.
    IpPacket Wrap(uint8_t protocol) const;
    IpPacket Cut(const bridge::Fragment& fragment) const;

    /// The description borrows from this packet.
    bridge::Datagram Describe(uint32_t boundTo = 0) const;

    bool IsFragment() const;
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_IP_PACKET_H
