// SPDX-License-Identifier: GPL-2.0-only

#include "conversions.h"

namespace ns3::fieldrouting
{

bridge::IpAddress
ToBridge(Ipv4Address address)
{
    bridge::IpAddress mapped;
    Ipv6Address::MakeIpv4MappedAddress(address).GetBytes(mapped.bytes.data());
    return mapped;
}

Ipv4Address
ToIpv4(const bridge::IpAddress& mapped)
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
FromIpv4(const Ipv4Header& header)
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

Ipv4Header
ToIpv4(const IpHeader& header)
{
    auto ipv4 = static_cast<const Ipv4Header&>(*header.original);
    ipv4.SetProtocol(header.protocol);
    ipv4.SetPayloadSize(header.payloadSize);
    ipv4.SetFragmentOffset(header.fragmentOffset);
    header.moreFragments ? ipv4.SetMoreFragments() : ipv4.SetLastFragment();
    return ipv4;
}

bool
StartsWithIpv4(const Packet& packet)
{
    uint8_t first = 0;
    packet.CopyData(&first, 1);
    return first >> 4 == 4;
}

IpPacket
UnwrapIpv4(Ptr<const Packet> packet)
{
    const auto payload = packet->Copy();
    Ipv4Header header;
    payload->RemoveHeader(header);
    return IpPacket::Unwrap(FromIpv4(header), payload);
}

} // namespace ns3::fieldrouting
