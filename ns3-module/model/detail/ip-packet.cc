// SPDX-License-Identifier: GPL-2.0-only

#include "ip-packet.h"

#include "core-settings.h"

namespace ns3::fieldrouting
{
namespace
{

/// The core's bytes as a header, which ns-3 wants for its record of what a packet is made of.
class RouteHeader : public Header
{
  public:
    std::vector<uint8_t> bytes;

    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("ns3::fieldrouting::RouteHeader")
                                .SetParent<Header>()
                                .SetGroupName("FieldRouting")
                                .AddConstructor<RouteHeader>();
        return tid;
    }

    TypeId GetInstanceTypeId() const override
    {
        return GetTypeId();
    }

    uint32_t GetSerializedSize() const override
    {
        return bytes.size();
    }

    void Serialize(Buffer::Iterator start) const override
    {
        start.Write(bytes.data(), bytes.size());
    }

    uint32_t Deserialize(Buffer::Iterator start) override
    {
        start.Read(bytes.data(), bytes.size());
        return bytes.size();
    }

    uint32_t Deserialize(Buffer::Iterator start, Buffer::Iterator end) override
    {
        bytes.resize(start.GetDistanceFrom(end));
        return Deserialize(start);
    }

    void Print(std::ostream& os) const override
    {
        os << "protocol " << +bytes.at(0) << " length " << +bytes.at(1);
    }
};

NS_OBJECT_ENSURE_REGISTERED(RouteHeader);

} // namespace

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

IpPacket
IpPacket::Unwrap(const Ipv4Header& header, Ptr<const Packet> payload)
{
    IpPacket packet{header, payload->Copy(), {}};
    uint8_t protocol = header.GetProtocol();
    uint8_t start[8];
    const uint32_t known = payload->CopyData(start, sizeof start);
    if (const uint32_t length = bridge::unwrap(protocol, {start, known}, payload->GetSize()))
    {
        RouteHeader route;
        packet.payload->RemoveHeader(route, length);
        packet.header.SetProtocol(protocol);
        packet.header.SetPayloadSize(packet.payload->GetSize());
        packet.wrapping = std::move(route.bytes);
    }
    return packet;
}

IpPacket
IpPacket::Unwrap(Ptr<const Packet> packet)
{
    const auto payload = packet->Copy();
    Ipv4Header header;
    payload->RemoveHeader(header);
    return Unwrap(header, payload);
}

bool
IpPacket::StartsWithHeader(const Packet& packet)
{
    uint8_t first = 0;
    packet.CopyData(&first, 1);
    return first >> 4 == 4;
}

IpPacket
IpPacket::Wrap(uint8_t protocol) const
{
    IpPacket wrapped{header, payload->Copy(), {}};
    if (!wrapping.empty())
    {
        RouteHeader route;
        route.bytes = wrapping;
        wrapped.payload->AddHeader(route);
        wrapped.header.SetProtocol(protocol);
        wrapped.header.SetPayloadSize(wrapped.payload->GetSize());
    }
    return wrapped;
}

IpPacket
IpPacket::Cut(const bridge::Fragment& fragment) const
{
    IpPacket part{header, payload->CreateFragment(fragment.start, fragment.len), {}};
    part.header.SetFragmentOffset(fragment.fragment_offset);
    part.header.SetPayloadSize(fragment.len);
    if (fragment.more_fragments)
    {
        part.header.SetMoreFragments();
    }
    return part;
}

bridge::Datagram
IpPacket::Describe(uint32_t boundTo) const
{
    bridge::Datagram datagram{ToBridge(header.GetSource()),
                              ToBridge(header.GetDestination()),
                              header.GetProtocol(),
                              header.GetTtl(),
                              header.GetIdentification(),
                              header.GetFragmentOffset(),
                              !header.IsLastFragment(),
                              header.GetSerializedSize(),
                              payload->GetSize(),
                              {},
                              AsSlice(wrapping),
                              boundTo};
    payload->CopyData(datagram.payload_start.data(), datagram.payload_start.size());
    return datagram;
}

bool
IpPacket::IsFragment() const
{
    return !header.IsLastFragment() || header.GetFragmentOffset() != 0;
}

} // namespace ns3::fieldrouting
