// SPDX-License-Identifier: GPL-2.0-only

#include "measurement-tags.h"

#include "../../model/detail/number-tag.h"

namespace ns3::fieldrouting
{
namespace
{

/// Its key holds the ends, and its value the rest.
struct DataTag : NumberTag<DataTag>
{
    static constexpr auto NAME = "ns3::fieldrouting::MeasuredDataTag";
};

/// Stands for one hop.
struct HopTag : NumberTag<HopTag>
{
    static constexpr auto NAME = "ns3::fieldrouting::MeasuredHopTag";
};

/// Its key holds the ends.
struct SegmentTag : NumberTag<SegmentTag>
{
    static constexpr auto NAME = "ns3::fieldrouting::MeasuredSegmentTag";
};

uint64_t
Pack(const Ends& ends)
{
    return uint64_t{ends.origin} << 32 | ends.destination.Get();
}

Ends
Unpack(uint64_t key)
{
    return {static_cast<uint32_t>(key >> 32), Ipv4Address(static_cast<uint32_t>(key))};
}

} // namespace

Ptr<Packet>
CreatePayload(const Data& data)
{
    DataTag tag;
    tag.key = Pack(data);
    tag.value = uint64_t{data.size} << 33 | uint64_t{data.isReply} << 32 | data.id;
    const auto payload = Create<Packet>(data.size);
    payload->AddByteTag(tag);
    return payload;
}

std::optional<DataInFrame>
FindData(const Packet& frame)
{
    std::optional<DataInFrame> found;
    for (auto tags = frame.GetByteTagIterator(); tags.HasNext();)
    {
        if (const auto item = tags.Next(); item.GetTypeId() == DataTag::GetTypeId())
        {
            DataTag tag;
            item.GetTag(tag);
            const Data data{Unpack(tag.key),
                            static_cast<uint32_t>(tag.value),
                            static_cast<uint32_t>(tag.value >> 33),
                            (tag.value >> 32 & 1) == 1};
            found = found.value_or(DataInFrame{data, 0});
            // 6LoWPAN's reassembly leaves a tag for each fragment.
            found->bytes += found->id == data.id ? item.GetEnd() - item.GetStart() : 0;
        }
    }
    return found;
}

std::vector<uint32_t>
FindIds(const Packet& frame)
{
    std::vector<uint32_t> ids;
    for (auto tags = frame.GetByteTagIterator(); tags.HasNext();)
    {
        if (const auto item = tags.Next(); item.GetTypeId() == DataTag::GetTypeId())
        {
            DataTag tag;
            item.GetTag(tag);
            const auto id = static_cast<uint32_t>(tag.value);
            if (ids.empty() || ids.back() != id)
            {
                ids.push_back(id);
            }
        }
    }
    return ids;
}

void
MarkAsSegment(const Packet& segment, const Ends& ends)
{
    SegmentTag tag;
    tag.key = Pack(ends);
    segment.AddByteTag(tag);
}

std::optional<SegmentInFrame>
FindSegment(const Packet& frame)
{
    SegmentTag tag;
    uint32_t bytes = 0;
    for (auto tags = frame.GetByteTagIterator(); tags.HasNext();)
    {
        if (const auto item = tags.Next(); item.GetTypeId() == SegmentTag::GetTypeId())
        {
            item.GetTag(tag);
            bytes += item.GetEnd() - item.GetStart();
        }
    }
    return bytes > 0 ? std::optional(SegmentInFrame{Unpack(tag.key), bytes}) : std::nullopt;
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
