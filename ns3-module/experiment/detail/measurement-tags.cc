// SPDX-License-Identifier: GPL-2.0-only

#include "measurement-tags.h"

#include "../../model/detail/number-tag.h"

namespace ns3::fieldrouting
{
namespace
{

/// Its value is the packet's id.
struct DataTag : NumberTag<DataTag>
{
    static constexpr auto NAME = "ns3::fieldrouting::MeasuredDataTag";
};

/// Stands for one hop.
struct HopTag : NumberTag<HopTag>
{
    static constexpr auto NAME = "ns3::fieldrouting::MeasuredHopTag";
};

struct SegmentTag : NumberTag<SegmentTag>
{
    static constexpr auto NAME = "ns3::fieldrouting::MeasuredSegmentTag";
};

} // namespace

void
MarkAsData(const Packet& payload, uint32_t id)
{
    DataTag tag;
    tag.value = id;
    payload.AddByteTag(tag);
}

std::optional<DataInFrame>
FindData(const Packet& frame)
{
    for (auto tags = frame.GetByteTagIterator(); tags.HasNext();)
    {
        if (const auto item = tags.Next(); item.GetTypeId() == DataTag::GetTypeId())
        {
            DataTag tag;
            item.GetTag(tag);
            return DataInFrame{static_cast<uint32_t>(tag.value), item.GetEnd() - item.GetStart()};
        }
    }
    return std::nullopt;
}

void
MarkAsSegment(const Packet& segment)
{
    segment.AddByteTag(SegmentTag());
}

uint32_t
CountSegmentBytes(const Packet& frame)
{
    uint32_t bytes = 0;
    for (auto tags = frame.GetByteTagIterator(); tags.HasNext();)
    {
        const auto item = tags.Next();
        bytes += item.GetTypeId() == SegmentTag::GetTypeId() ? item.GetEnd() - item.GetStart() : 0;
    }
    return bytes;
}

void
MarkHop(const Packet& packet)
{
    packet.AddByteTag(HopTag());
}

uint32_t
CountHops(const Packet& payload)
{
    uint32_t hops = 0;
    for (auto tags = payload.GetByteTagIterator(); tags.HasNext();)
    {
        const auto item = tags.Next();
        hops += item.GetStart() == 0 && item.GetTypeId() == HopTag::GetTypeId();
    }
    return hops;
}

} // namespace ns3::fieldrouting
