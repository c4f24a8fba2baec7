// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_EACH_NODE_H
#define FIELD_ROUTING_EACH_NODE_H

// What every helper does to the nodes that it is given.

#include "ns3/net-device-container.h"
#include "ns3/node-container.h"
#include "ns3/object-factory.h"

#include <map>

namespace ns3::fieldrouting
{

/// Passes a node's interfaces in `excluded` to its Protocol of the factory's type, if it has one.
template <typename Protocol>
void
ApplyExclusions(const Node& node,
                const ObjectFactory& factory,
                const std::multimap<uint32_t, uint32_t>& excluded)
{
    const auto protocol = node.GetObject<Protocol>(factory.GetTypeId());
    for (auto [next, end] = excluded.equal_range(node.GetId()); protocol && next != end; ++next)
    {
        protocol->ExcludeInterface(next->second);
    }
}

/// Gives each device's node a Layer, unless it has one, and adds the device to it.
template <typename Layer>
void
InstallLayer(const ObjectFactory& factory,
             const NetDeviceContainer& devices,
             const std::multimap<uint32_t, uint32_t>& excluded)
{
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        const auto node = (*device)->GetNode();
        if (!node->GetObject<Layer>())
        {
            node->AggregateObject(factory.Create<Layer>());
        }
        node->GetObject<Layer>()->AddDevice(*device);
        ApplyExclusions<Layer>(*node, factory, excluded);
    }
}

/// Fixes the random streams of what `find` returns for each node, unless that is null. Returns the
/// number of streams used.
template <typename Find>
int64_t
AssignStreamsOfEach(const NodeContainer& nodes, int64_t stream, Find find)
{
    int64_t used = 0;
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        const auto found = find(*node);
        used += found ? found->AssignStreams(stream + used) : 0;
    }
    return used;
}

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_EACH_NODE_H
