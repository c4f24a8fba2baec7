// SPDX-License-Identifier: GPL-2.0-only

#include "../ip/conversions.h"

#include "ns3/node.h"

namespace ns3::fieldrouting
{

bridge::IpAddress
ToBridge(Ipv4Address address)
{
    bridge::IpAddress mapped;
    Ipv6Address::MakeIpv4MappedAddress(address).GetBytes(mapped.bytes.data());
    return mapped;
}

template <>
Ipv4Address
ToNs3<Version4>(const bridge::IpAddress& mapped)
{
    return Ipv4Address::Deserialize(&mapped.bytes[12]);
}

bridge::Network
ToBridge(Ipv4Address address, Ipv4Mask mask)
{
    return {ToBridge(address), ToBridge(Ipv4Address(mask.Get()))};
}

uint64_t
KeyOf(const Ipv4Header& header)
{
    return (uint64_t{header.GetSource().Get()} << 32 | header.GetDestination().Get()) ^
           uint64_t { header.GetIdentification() } << 48;
}

IpHeader
FromNs3(const Ipv4Header& header)
{
    return {ToBridge(header.GetSource()),
            ToBridge(header.GetDestination()),
            header.GetProtocol(),
            header.GetTtl(),
            header.GetTos(),
            header.GetIdentification(),
            header.GetFragmentOffset(),
            !header.IsLastFragment(),
            header.GetPayloadSize(),
            KeyOf(header),
            std::make_shared<Ipv4Header>(header)};
}

template <>
Ipv4Header
ToNs3<Version4>(const IpHeader& header)
{
    auto ipv4 = static_cast<const Ipv4Header&>(*header.original);
    ipv4.SetProtocol(header.protocol);
    ipv4.SetPayloadSize(header.payloadSize);
    ipv4.SetFragmentOffset(header.fragmentOffset);
    header.moreFragments ? ipv4.SetMoreFragments() : ipv4.SetLastFragment();
    return ipv4;
}

uint8_t
ProtocolOf(const Ipv4Header& header)
{
    return header.GetProtocol();
}

Ipv4Mask
MaskOf(const Ipv4InterfaceAddress& own)
{
    return own.GetMask();
}

Ipv4Mask
MaskOf(const Ipv4RoutingTableEntry& entry)
{
    return entry.GetDestNetworkMask();
}

bridge::IpAddress
BroadcastOf(const Ipv4InterfaceAddress& own)
{
    return ToBridge(own.GetBroadcast());
}

Ipv4Address
FirstHost(Ipv4Address network, Ipv4Mask mask)
{
    return Ipv4Address(network.Get() | (mask.GetInverse() & 1));
}

std::vector<Ipv4InterfaceAddress>
GetAddresses(const Ipv4& ip, uint32_t interface)
{
    std::vector<Ipv4InterfaceAddress> addresses;
    for (uint32_t i = 0; i < ip.GetNAddresses(interface); ++i)
    {
        addresses.push_back(ip.GetAddress(interface, i));
    }
    return addresses;
}

bool
IsRoutable(Ipv4Address address)
{
    return !address.IsBroadcast() && !address.IsMulticast();
}

bool
IsUnicast(const Ipv4L3Protocol& ip, Ipv4Address address)
{
    return ip.IsUnicast(address);
}

bool
IsLocalMulticast(Ipv4Address address)
{
    return address.IsLocalMulticast();
}

bool
IsForNode(const Ipv4& ip, Ipv4Address destination, uint32_t interface)
{
    return ip.IsDestinationAddress(destination, interface);
}

bool
IsForAll(const Ipv4& ip, Ipv4Address destination, uint32_t interface)
{
    return destination.IsBroadcast() || destination == ip.GetAddress(interface, 0).GetBroadcast();
}

void
AddHeader(Packet& payload, Ipv4Header header)
{
    if (Node::ChecksumEnabled())
    {
        header.EnableChecksum();
    }
    payload.AddHeader(header);
}

void
SetHopLimit(Ipv4Header& header, uint8_t hops)
{
    header.SetTtl(hops);
}

const char*
NameOf(Ipv4L3Protocol::DropReason reason)
{
    switch (reason)
    {
    case Ipv4L3Protocol::DROP_INTERFACE_DOWN:
        return "interface_down";
    case Ipv4L3Protocol::DROP_BAD_CHECKSUM:
        return "malformed";
    case Ipv4L3Protocol::DROP_TTL_EXPIRED:
        return "ttl_expired";
    default:
        return "no_route";
    }
}

} // namespace ns3::fieldrouting
