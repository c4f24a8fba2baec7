// SPDX-License-Identifier: GPL-2.0-only

#include "ip-packet.h"

#include "core-settings.h"

#include "ns3/ipv6-extension-header.h"
#include "ns3/ipv6-header.h"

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
        if (const size_t length = bytes.at(1); bytes.size() == 2 + length)
        {
            os << "protocol " << +bytes.at(0) << " length " << length;
        }
        else
        {
            os << "multicast";
        }
    }
};

NS_OBJECT_ENSURE_REGISTERED(RouteHeader);

} // namespace

void
AddCoreHeader(Packet& packet, const std::vector<uint8_t>& bytes)
{
    RouteHeader header;
    header.bytes = bytes;
    packet.AddHeader(header);
}

IpPacket
IpPacket::Unwrap(const IpHeader& header, Ptr<const Packet> payload)
{
    IpPacket packet{header, payload->Copy(), {}};
    uint8_t protocol = header.protocol;
    uint8_t start[8];
    const uint32_t known = payload->CopyData(start, sizeof start);
    if (const uint32_t length = bridge::unwrap(protocol, {start, known}, payload->GetSize()))
    {
        RouteHeader route;
        packet.payload->RemoveHeader(route, length);
        packet.header.protocol = protocol;
        packet.header.payloadSize = packet.payload->GetSize();
        packet.wrapping = std::move(route.bytes);
    }
    packet.ReadFragmentHeader();
    return packet;
}

void
IpPacket::ReadFragmentHeader()
{
    Ipv6ExtensionFragmentHeader fragment;
    if (header.protocol == Ipv6Header::IPV6_EXT_FRAGMENTATION &&
        dynamic_cast<const Ipv6Header*>(header.original.get()) &&
        payload->GetSize() >= fragment.GetSerializedSize())
    {
        payload->PeekHeader(fragment);
        header.identification = fragment.GetIdentification();
        header.fragmentOffset = fragment.GetOffset();
        header.moreFragments = fragment.GetMoreFragment();
    }
}

IpPacket
IpPacket::Wrap(uint8_t protocol) const
{
    IpPacket wrapped{header, payload->Copy(), {}};
    if (!wrapping.empty())
    {
        AddCoreHeader(*wrapped.payload, wrapping);
        wrapped.header.protocol = protocol;
        wrapped.header.payloadSize = wrapped.payload->GetSize();
    }
    return wrapped;
}

IpPacket
IpPacket::Cut(const bridge::Fragment& fragment) const
{
    IpPacket part{header, payload->CreateFragment(fragment.start, fragment.len), {}};
    part.header.fragmentOffset = fragment.fragment_offset;
    part.header.payloadSize = fragment.len;
    part.header.moreFragments = fragment.more_fragments;
    return part;
}

bridge::Datagram
IpPacket::Describe(uint32_t boundTo) const
{
    bridge::Datagram datagram{header.source,
                              header.destination,
                              header.protocol,
                              header.hopLimit,
                              header.trafficClass,
                              header.identification,
                              header.fragmentOffset,
                              header.moreFragments,
                              header.original->GetSerializedSize(),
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
    return header.moreFragments || header.fragmentOffset != 0;
}

std::string
ToString(const bridge::IpAddress& address)
{
    return std::string(bridge::describe_address(address));
}

std::ostream&
operator<<(std::ostream& out, const IpHeader& header)
{
    return out << ToString(header.source) << " > " << ToString(header.destination) << " protocol "
               << +header.protocol << " id " << header.identification << " offset "
               << header.fragmentOffset << " ttl " << +header.hopLimit << " payload "
               << header.payloadSize;
}

} // namespace ns3::fieldrouting
