// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_DISCARDER_H
#define FIELD_ROUTING_DISCARDER_H

#include "measurement-tags.h"
#include "network.h"

#include <functional>

namespace ns3::fieldrouting
{

/**
 * Makes a node discard its group's share of the data that it should relay, if the group has one.
 * That happens between the MAC, which has acknowledged the frame, and IP, so no protocol is told.
 */
void InstallDiscarder(const Network& network,
                      const Life& life,
                      std::function<void(const Packet&)> onDiscard);

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_DISCARDER_H
