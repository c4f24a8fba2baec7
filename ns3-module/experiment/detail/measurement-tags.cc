// SPDX-License-Identifier: GPL-2.0-only

#include "measurement-tags.h"

#include "ns3/tag.h"

#include <limits>

namespace ns3::fieldrouting
{
namespace
{

/// Holds a packet's id, or stands for one hop.
class MeasurementTag : public Tag
{
  public:
    static constexpr uint32_t HOP = std::numeric_limits<uint32_t>::max();

    explicit MeasurementTag(uint32_t content = HOP)
        : value(content)
    {
    }

    static TypeId GetTypeId()
    {
        static const TypeId tid = TypeId("ns3::fieldrouting::MeasurementTag")
                                      .SetParent<Tag>()
                                      .SetGroupName("FieldRouting")
                                      .AddConstructor<MeasurementTag>();
        return tid;
    }

    TypeId GetInstanceTypeId() const override
    {
        return GetTypeId();
    }

    uint32_t GetSerializedSize() const override
    {
        return sizeof(value);
    }

    void Serialize(TagBuffer buffer) const override
    {
        buffer.WriteU32(value);
    }

    void Deserialize(TagBuffer buffer) override
    {
        value = buffer.ReadU32();
    }

    void Print(std::ostream& os) const override
    {
        os << (value == HOP ? "hop" : "packet " + std::to_string(value));
    }

    uint32_t value;
};

std::optional<uint32_t>
ReadValue(const ByteTagIterator::Item& item)
{
    if (item.GetTypeId() != MeasurementTag::GetTypeId())
    {
        return std::nullopt;
    }
    MeasurementTag tag;
    item.GetTag(tag);
    return tag.value;
}

} // namespace

void
MarkAsData(const Packet& payload, uint32_t id)
{
    payload.AddByteTag(MeasurementTag(id));
}

std::optional<DataInFrame>
FindData(const Packet& frame)
{
    for (auto tags = frame.GetByteTagIterator(); tags.HasNext();)
    {
        const auto item = tags.Next();
        if (const auto value = ReadValue(item); value && *value != MeasurementTag::HOP)
        {
            return DataInFrame{*value, item.GetEnd() - item.GetStart()};
        }
    }
    return std::nullopt;
}

void
MarkHop(const Packet& packet)
{
    packet.AddByteTag(MeasurementTag(MeasurementTag::HOP));
}

uint32_t
CountHops(const Packet& payload)
{
    uint32_t hops = 0;
    for (auto tags = payload.GetByteTagIterator(); tags.HasNext();)
    {
        const auto item = tags.Next();
        hops += item.GetStart() == 0 && ReadValue(item) == MeasurementTag::HOP;
    }
    return hops;
}

} // namespace ns3::fieldrouting
