// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_IP_PACKET_H
#define FIELD_ROUTING_IP_PACKET_H

#include "field-routing-bridge/src/routing.rs.h"

#include "ns3/header.h"
#include "ns3/packet.h"

#include <memory>
#include <vector>

namespace ns3::fieldrouting
{

/// An IP header of either version. The face that has read it can make it again.
struct IpHeader
{
    bridge::IpAddress source;
    bridge::IpAddress destination;
    uint8_t protocol;
    uint8_t hopLimit;
    uint8_t trafficClass;
    uint32_t identification;
    uint16_t fragmentOffset;
    bool moreFragments;
    uint16_t payloadSize;
    /// Tells a datagram from one that echoes or tunnels its bytes, and so has its tags.
    uint64_t key;
    /// The header as it was read, for the fields that routing neither reads nor changes.
    std::shared_ptr<const Header> original;
};

/// A packet as its source made it, and beside it the bytes that the core has wrapped it in.
struct IpPacket
{
    IpHeader header;
    Ptr<Packet> payload;
    std::vector<uint8_t> wrapping;

    /// Takes apart a packet as it was on the air.
    static IpPacket Unwrap(const IpHeader& header, Ptr<const Packet> payload);

    /// Fills in the header's fields for fragments, which IPv6 keeps in its payload.
    void ReadFragmentHeader();

    /// The packet for the air.
    IpPacket Wrap(uint8_t protocol) const;
    IpPacket Cut(const bridge::Fragment& fragment) const;

    /// The description borrows from this packet.
    bridge::Datagram Describe(uint32_t boundTo = 0) const;

    bool IsFragment() const;
};

/// Puts bytes of the core's in front of a packet, as a header.
void AddCoreHeader(Packet& packet, const std::vector<uint8_t>& bytes);

/// Writes the address in the form of its own version.
std::string ToString(const bridge::IpAddress& address);
std::ostream& operator<<(std::ostream& out, const IpHeader& header);

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_IP_PACKET_H
