// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_EACH_NODE_H
#define FIELD_ROUTING_EACH_NODE_H

// What every helper does to the nodes that it is given.

#include "ns3/net-device-container.h"
#include "ns3/node-container.h"
#include "ns3/object-factory.h"

namespace ns3::fieldrouting
{

/// Gives each device's node a Layer, unless it has one, and adds the device to it.
template <typename Layer>
void
InstallLayer(const ObjectFactory& factory, const NetDeviceContainer& devices)
{
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        const auto node = (*device)->GetNode();
        if (!node->GetObject<Layer>())
        {
            node->AggregateObject(factory.Create<Layer>());
        }
        node->GetObject<Layer>()->AddDevice(*device);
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
