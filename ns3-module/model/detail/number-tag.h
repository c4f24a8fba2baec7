// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_NUMBER_TAG_H
#define FIELD_ROUTING_NUMBER_TAG_H

#include "ns3/tag.h"

namespace ns3::fieldrouting
{

/// A tag of two numbers. `Self` derives from it, and gives its TypeId a `NAME`.
template <typename Self>
class NumberTag : public Tag
{
  public:
    static TypeId GetTypeId()
    {
        static const TypeId tid = TypeId(Self::NAME)
                                      .SetParent<Tag>()
                                      .SetGroupName("FieldRouting")
                                      .template AddConstructor<Self>();
        return tid;
    }

    TypeId GetInstanceTypeId() const override
    {
        return GetTypeId();
    }

    uint32_t GetSerializedSize() const override
    {
        return sizeof(key) + sizeof(value);
    }

    void Serialize(TagBuffer buffer) const override
    {
        buffer.WriteU64(key);
        buffer.WriteU64(value);
    }

    void Deserialize(TagBuffer buffer) override
    {
        key = buffer.ReadU64();
        value = buffer.ReadU64();
    }

    void Print(std::ostream& os) const override
    {
        os << key << ": " << value;
    }

    /// Where the value holds. A tag may outlive its purpose, as when a packet is echoed.
    uint64_t key{0};
    uint64_t value{0};
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_NUMBER_TAG_H
