// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_MEASUREMENT_TAGS_H
#define FIELD_ROUTING_MEASUREMENT_TAGS_H

#include "ns3/ipv4-address.h"
#include "ns3/packet.h"

#include <optional>
#include <vector>

// Byte tags by which an experiment follows its packets. No protocol reads them, and they take no
// room on the air.

namespace ns3::fieldrouting
{

/// The ends of a datagram's or segment's way. Its IP header may not tell, as under DSR.
struct Ends
{
    uint32_t origin; ///< a node of the plan
    Ipv4Address destination;
};

/// What an application sent.
struct Data : Ends
{
    uint32_t id; ///< of the packet in the plan, which its reply shares
    uint32_t size;
    bool isReply;
};

/// The application's bytes within a frame.
struct DataInFrame : Data
{
    uint32_t bytes; ///< fewer than were sent, in a fragment
};

/// TCP's bytes within a frame, its header included.
struct SegmentInFrame : Ends
{
    uint32_t bytes;
};

Ptr<Packet> CreatePayload(const Data& data);

/// Finds nothing in a control frame.
std::optional<DataInFrame> FindData(const Packet& frame);

/// The ids of all packets that have bytes in the frame, beginning with the one that FindData gives.
std::vector<uint32_t> FindIds(const Packet& frame);

/// Marks what TCP hands down.
void MarkAsSegment(const Packet& segment, const Ends& ends);

std::optional<SegmentInFrame> FindSegment(const Packet& frame);

/// Unlike the TTL, the marks leave out passes through loopback and repeated attempts.
void MarkHop(const Packet& packet);

/// The hops of the payload's first byte, and so of the first fragment.
uint32_t CountHops(const Packet& payload);

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_MEASUREMENT_TAGS_H
