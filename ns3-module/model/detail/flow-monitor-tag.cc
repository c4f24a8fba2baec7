// SPDX-License-Identifier: GPL-2.0-only

#include "flow-monitor-tag.h"

#include <memory>

namespace ns3::fieldrouting
{
namespace
{

// By name, as ns-3 keeps the class to itself.
bool
IsFlowMonitorTag(TypeId type)
{
    return type.GetName() == "ns3::Ipv4FlowProbeTag" || type.GetName() == "ns3::Ipv6FlowProbeTag";
}

} // namespace

bool
HasFlowMonitorTag(const Packet& packet)
{
    for (auto tags = packet.GetByteTagIterator(); tags.HasNext();)
    {
        if (IsFlowMonitorTag(tags.Next().GetTypeId()))
        {
            return true;
        }
    }
    return false;
}

Ptr<Packet>
WithoutFlowMonitorTag(const Packet& packet)
{
    const auto copy = packet.Copy();
    if (!HasFlowMonitorTag(packet))
    {
        return copy;
    }
    // Byte tags can only be removed all at once, and put back only if they have a constructor.
    copy->RemoveAllByteTags();
    for (auto tags = packet.GetByteTagIterator(); tags.HasNext();)
    {
        const auto item = tags.Next();
        if (!item.GetTypeId().HasConstructor())
        {
            return packet.Copy();
        }
        if (!IsFlowMonitorTag(item.GetTypeId()))
        {
            const std::unique_ptr<ObjectBase> object(item.GetTypeId().GetConstructor()());
            auto& tag = dynamic_cast<Tag&>(*object);
            item.GetTag(tag);
            copy->AddByteTag(tag, item.GetStart(), item.GetEnd());
        }
    }
    return copy;
}

} // namespace ns3::fieldrouting
