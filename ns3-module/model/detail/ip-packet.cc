// SPDX-License-Identifier: GPL-2.0-only

#include "ip-packet.h"

#include "flow-monitor-tag.h"

#include <algorithm>

namespace ns3::fieldrouting
{
namespace
{

/// Frames the core's bytes, which it does not read.
class RouteHeader : public Header
{
  public:
    uint8_t protocol{0};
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
        return IpPacket::FRAMING + bytes.size();
    }

    void Serialize(Buffer::Iterator start) const override
    {
        start.WriteU8(protocol);
        start.WriteU8(bytes.size());
        start.Write(bytes.data(), bytes.size());
    }

    uint32_t Deserialize(Buffer::Iterator start) override
    {
        protocol = start.ReadU8();
        bytes.resize(start.ReadU8());
        start.Read(bytes.data(), bytes.size());
        return GetSerializedSize();
    }

    void Print(std::ostream& os) const override
    {
        os << "protocol " << unsigned{protocol} << " length " << bytes.size();
    }
};

NS_OBJECT_ENSURE_REGISTERED(RouteHeader);

} // namespace

IpPacket
IpPacket::Unwrap(const Ipv4Header& header, Ptr<const Packet> payload)
{
    IpPacket packet{header, payload->Copy(), {}};
    if (header.GetProtocol() != ROUTED_PROTOCOL)
    {
        return packet;
    }
    uint8_t framing[FRAMING];
    if (payload->CopyData(framing, FRAMING) < FRAMING || framing[1] == 0 ||
        payload->GetSize() < FRAMING + framing[1])
    {
        packet.routeHeader = {0};
        return packet;
    }
    RouteHeader route;
    packet.payload->RemoveHeader(route);
    packet.header.SetProtocol(route.protocol);
    packet.header.SetPayloadSize(packet.payload->GetSize());
    packet.routeHeader = std::move(route.bytes);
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
IpPacket::Wrap() const
{
    IpPacket wrapped{header, payload->Copy(), {}};
    if (!routeHeader.empty())
    {
        RouteHeader route;
        route.protocol = header.GetProtocol();
        route.bytes = routeHeader;
        wrapped.payload->AddHeader(route);
        wrapped.header.SetProtocol(ROUTED_PROTOCOL);
        wrapped.header.SetPayloadSize(wrapped.payload->GetSize());
    }
    return wrapped;
}

std::vector<IpPacket>
IpPacket::Split(uint32_t bytes) const
{
    // IP counts offsets in units of eight bytes.
    const uint32_t step = std::max(bytes / 8, 1U) * 8;
    const uint32_t size = payload->GetSize();
    std::vector<IpPacket> fragments;
    for (uint32_t offset = 0; offset < size; offset += step)
    {
        IpPacket fragment{header,
                          payload->CreateFragment(offset, std::min(step, size - offset)),
                          routeHeader};
        fragment.header.SetFragmentOffset(header.GetFragmentOffset() + offset);
        fragment.header.SetPayloadSize(fragment.payload->GetSize());
        if (offset + step < size)
        {
            fragment.header.SetMoreFragments();
            // One loss for each datagram, and none when IP times out a stray first fragment.
            fragment.payload = WithoutFlowMonitorTag(*fragment.payload);
        }
        fragments.push_back(fragment);
    }
    return fragments;
}

bool
IpPacket::IsFragment() const
{
    return !header.IsLastFragment() || header.GetFragmentOffset() != 0;
}

} // namespace ns3::fieldrouting
