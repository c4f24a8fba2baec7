// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_MEASUREMENT_TAGS_H
#define FIELD_ROUTING_MEASUREMENT_TAGS_H

#include "ns3/packet.h"

#include <optional>

// Byte tags by which an experiment follows its packets. No protocol reads them, and they take no
// room on the air.

namespace ns3::fieldrouting
{

/// The application's bytes within a frame.
struct DataInFrame
{
    uint32_t id;    ///< of the packet in the plan
    uint32_t bytes; ///< fewer than were sent, in a fragment
};

void MarkAsData(const Packet& payload, uint32_t id);

/// Finds nothing in a control frame.
std::optional<DataInFrame> FindData(const Packet& frame);

/// Marks what TCP hands down, its header included.
void MarkAsSegment(const Packet& segment);

/// 0 in a control frame.
uint32_t CountSegmentBytes(const Packet& frame);

/// Unlike the TTL, the marks leave out passes through loopback and repeated attempts.
void MarkHop(const Packet& packet);

/// The hops of the payload's first byte, and so of the first fragment.
uint32_t CountHops(const Packet& payload);

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_MEASUREMENT_TAGS_H
