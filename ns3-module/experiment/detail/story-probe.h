// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_STORY_PROBE_H
#define FIELD_ROUTING_STORY_PROBE_H

#include "network.h"

namespace ns3::fieldrouting
{

/**
 * Tells the run what IP, the MAC and the radio of a node do with each data packet, for the
 * packets' stories. Arrivals, drops and deliveries are reported where they are counted.
 */
void ListenForStories(const Network& network, const Life& life);

/// Notes for a packet's story that it is dropped at this node, now. It counts nothing.
void TellDrop(const Network& network, uint32_t id, const Life& life, rust::Str reason);

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_STORY_PROBE_H
