// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_CONVERSIONS_H
#define FIELD_ROUTING_CONVERSIONS_H

#include "../ip-packet.h"

#include "ns3/ipv4-header.h"

namespace ns3::fieldrouting
{

bridge::IpAddress ToBridge(Ipv4Address address);
bridge::Network ToBridge(Ipv4Address address, Ipv4Mask mask);
Ipv4Address ToIpv4(const bridge::IpAddress& mapped);

uint64_t KeyOf(const Ipv4Header& header);
IpHeader FromIpv4(const Ipv4Header& header);
/// `header` must stem from FromIpv4.
Ipv4Header ToIpv4(const IpHeader& header);

/// Tells IPv4 from ARP, where a trace gives either.
bool StartsWithIpv4(const Packet& packet);
/// Takes apart a packet that still starts with its IP header.
IpPacket UnwrapIpv4(Ptr<const Packet> packet);

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_CONVERSIONS_H
