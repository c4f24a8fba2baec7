// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_CONVERSIONS_H
#define FIELD_ROUTING_CONVERSIONS_H

// Between ns-3's types and the neutral ones, and what ns-3 spells differently in its two versions.

#include "../ip-packet.h"

#include "ns3/field-ip-versions.h"
#include "ns3/ipv4-list-routing.h"
#include "ns3/ipv4-queue-disc-item.h"
#include "ns3/ipv4-route.h"
#include "ns3/ipv4-routing-table-entry.h"
#include "ns3/ipv4-static-routing.h"
#include "ns3/ipv6-list-routing.h"
#include "ns3/ipv6-queue-disc-item.h"
#include "ns3/ipv6-route.h"
#include "ns3/ipv6-routing-table-entry.h"
#include "ns3/ipv6-static-routing.h"

#include <type_traits>
#include <vector>

namespace ns3::fieldrouting
{

bridge::IpAddress ToBridge(Ipv4Address address);
bridge::IpAddress ToBridge(Ipv6Address address);

bridge::Network ToBridge(Ipv4Address address, Ipv4Mask mask);
bridge::Network ToBridge(Ipv6Address address, Ipv6Prefix mask);

IpHeader FromNs3(const Ipv4Header& header);
IpHeader FromNs3(const Ipv6Header& header);

uint64_t KeyOf(const Ipv4Header& header);
uint64_t KeyOf(const Ipv6Header& header);

uint8_t ProtocolOf(const Ipv4Header& header);
uint8_t ProtocolOf(const Ipv6Header& header);

Ipv4Mask MaskOf(const Ipv4InterfaceAddress& own);
Ipv6Prefix MaskOf(const Ipv6InterfaceAddress& own);

Ipv4Mask MaskOf(const Ipv4RoutingTableEntry& entry);
Ipv6Prefix MaskOf(const Ipv6RoutingTableEntry& entry);

bridge::IpAddress BroadcastOf(const Ipv4InterfaceAddress& own);
bridge::IpAddress BroadcastOf(const Ipv6InterfaceAddress& own);

Ipv4Address FirstHost(Ipv4Address network, Ipv4Mask mask);
Ipv6Address FirstHost(Ipv6Address network, Ipv6Prefix mask);

/// Those that mean something beyond their link.
std::vector<Ipv4InterfaceAddress> GetAddresses(const Ipv4& ip, uint32_t interface);
std::vector<Ipv6InterfaceAddress> GetAddresses(const Ipv6& ip, uint32_t interface);

/// Whether it can name one node beyond the link.
bool IsRoutable(Ipv4Address address);
bool IsRoutable(Ipv6Address address);

bool IsUnicast(const Ipv4L3Protocol& ip, Ipv4Address address);
bool IsUnicast(const Ipv6L3Protocol& ip, Ipv6Address address);

bool IsLocalMulticast(Ipv4Address address);
bool IsLocalMulticast(Ipv6Address address);

bool IsForNode(const Ipv4& ip, Ipv4Address destination, uint32_t interface);
bool IsForNode(const Ipv6& ip, Ipv6Address destination, uint32_t interface);

/// Whether a control frame may have that destination.
bool IsForAll(const Ipv4& ip, Ipv4Address destination, uint32_t interface);
bool IsForAll(const Ipv6& ip, Ipv6Address destination, uint32_t interface);

/// Puts `header` in front of `payload`, with its checksum if it has one and the run wants it.
void AddHeader(Packet& payload, Ipv4Header header);
void AddHeader(Packet& payload, const Ipv6Header& header);

void SetHopLimit(Ipv4Header& header, uint8_t hops);
void SetHopLimit(Ipv6Header& header, uint8_t hops);

/// Names it as the trace Drop does.
const char* NameOf(Ipv4L3Protocol::DropReason reason);
const char* NameOf(Ipv6L3Protocol::DropReason reason);

template <typename V>
L3Address<V> ToNs3(const bridge::IpAddress& address);
template <>
Ipv4Address ToNs3<Version4>(const bridge::IpAddress& address);
template <>
Ipv6Address ToNs3<Version6>(const bridge::IpAddress& address);

/// `header` must stem from FromNs3.
template <typename V>
L3Header<V> ToNs3(const IpHeader& header);
template <>
Ipv4Header ToNs3<Version4>(const IpHeader& header);
template <>
Ipv6Header ToNs3<Version6>(const IpHeader& header);

template <typename V>
constexpr bool IS_IPV4 = std::is_same_v<V, Version4>;

/// Tells IP from ARP and from the other version, where a trace gives any of them.
template <typename V>
bool
StartsWith(const Packet& packet)
{
    uint8_t first = 0;
    packet.CopyData(&first, 1);
    return first >> 4 == (IS_IPV4<V> ? 4 : 6);
}

/// Takes apart a packet that still starts with its IP header.
template <typename V>
IpPacket
UnwrapFrom(Ptr<const Packet> packet)
{
    const auto payload = packet->Copy();
    L3Header<V> header;
    payload->RemoveHeader(header);
    return IpPacket::Unwrap(FromNs3(header), payload);
}

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_CONVERSIONS_H
