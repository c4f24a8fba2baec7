// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_FLOW_MONITOR_TAG_H
#define FIELD_ROUTING_FLOW_MONITOR_TAG_H

// FlowMonitor knows a packet by a byte tag, and counts a loss whenever IP or a queue disc drops
// any bytes that have it.

#include "ns3/packet.h"

namespace ns3::fieldrouting
{

bool HasFlowMonitorTag(const Packet& packet);

/// A copy with every other tag.
Ptr<Packet> WithoutFlowMonitorTag(const Packet& packet);

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_FLOW_MONITOR_TAG_H
