// SPDX-License-Identifier: GPL-2.0-only

#include "../ip/conversions.h"

#include <cstring>

namespace ns3::fieldrouting
{

bridge::IpAddress
ToBridge(Ipv6Address address)
{
    bridge::IpAddress converted;
    address.GetBytes(converted.bytes.data());
    return converted;
}

template <>
Ipv6Address
ToNs3<Version6>(const bridge::IpAddress& address)
{
    return Ipv6Address::Deserialize(address.bytes.data());
}

bridge::Network
ToBridge(Ipv6Address address, Ipv6Prefix mask)
{
    bridge::Network network{ToBridge(address), {}};
    mask.GetBytes(network.mask.bytes.data());
    return network;
}

uint64_t
KeyOf(const Ipv6Header& header)
{
    uint64_t key = 0;
    for (const auto& end : {header.GetSource(), header.GetDestination()})
    {
        uint64_t halves[2];
        std::memcpy(halves, ToBridge(end).bytes.data(), sizeof halves);
        key = (key * 31 + halves[0]) * 31 + halves[1];
    }
    return key;
}

IpHeader
FromNs3(const Ipv6Header& header)
{
    return {ToBridge(header.GetSource()),
            ToBridge(header.GetDestination()),
            header.GetNextHeader(),
            header.GetHopLimit(),
            header.GetTrafficClass(),
            0,
            0,
            false,
            header.GetPayloadLength(),
            KeyOf(header),
            std::make_shared<Ipv6Header>(header)};
}

template <>
Ipv6Header
ToNs3<Version6>(const IpHeader& header)
{
    auto ipv6 = static_cast<const Ipv6Header&>(*header.original);
    ipv6.SetNextHeader(header.protocol);
    ipv6.SetPayloadLength(header.payloadSize);
    return ipv6;
}

uint8_t
ProtocolOf(const Ipv6Header& header)
{
    return header.GetNextHeader();
}

Ipv6Prefix
MaskOf(const Ipv6InterfaceAddress& own)
{
    return own.GetPrefix();
}

Ipv6Prefix
MaskOf(const Ipv6RoutingTableEntry& entry)
{
    return entry.GetDestNetworkPrefix();
}

bridge::IpAddress
BroadcastOf(const Ipv6InterfaceAddress&)
{
    return {};
}

Ipv6Address
FirstHost(Ipv6Address network, Ipv6Prefix mask)
{
    auto host = ToBridge(network);
    host.bytes.back() |= mask.GetPrefixLength() < 128;
    // That of the default route would be loopback's.
    host.bytes.back() += ToNs3<Version6>(host).IsLocalhost();
    return ToNs3<Version6>(host);
}

std::vector<Ipv6InterfaceAddress>
GetAddresses(const Ipv6& ip, uint32_t interface)
{
    std::vector<Ipv6InterfaceAddress> addresses;
    for (uint32_t i = 0; i < ip.GetNAddresses(interface); ++i)
    {
        if (const auto own = ip.GetAddress(interface, i); !own.GetAddress().IsLinkLocal())
        {
            addresses.push_back(own);
        }
    }
    return addresses;
}

bool
IsRoutable(Ipv6Address address)
{
    return !address.IsLinkLocal() && !address.IsMulticast();
}

bool
IsUnicast(const Ipv6L3Protocol&, Ipv6Address address)
{
    return IsRoutable(address);
}

bool
IsLocalMulticast(Ipv6Address address)
{
    return address.IsLinkLocalMulticast();
}

bool
IsForNode(const Ipv6& ip, Ipv6Address destination, uint32_t)
{
    return ip.GetInterfaceForAddress(destination) >= 0;
}

bool
IsForAll(const Ipv6&, Ipv6Address destination, uint32_t)
{
    return destination.IsMulticast();
}

void
AddHeader(Packet& payload, const Ipv6Header& header)
{
    payload.AddHeader(header);
}

void
SetHopLimit(Ipv6Header& header, uint8_t hops)
{
    header.SetHopLimit(hops);
}

const char*
NameOf(Ipv6L3Protocol::DropReason reason)
{
    switch (reason)
    {
    case Ipv6L3Protocol::DROP_INTERFACE_DOWN:
        return "interface_down";
    case Ipv6L3Protocol::DROP_TTL_EXPIRED:
        return "ttl_expired";
    case Ipv6L3Protocol::DROP_NO_ROUTE:
    case Ipv6L3Protocol::DROP_ROUTE_ERROR:
        return "no_route";
    default:
        return "malformed";
    }
}

} // namespace ns3::fieldrouting
