// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_WIFI_QUEUES_H
#define FIELD_ROUTING_WIFI_QUEUES_H

#include "wifi-frames.h"

#include "ns3/wifi-mac.h"

#include <functional>

namespace ns3::fieldrouting
{

/**
 * Takes the wanted packets for a dead neighbour back out of the queues of `mac`, and leaves it as
 * if it had given them up itself. `macGaveUp` says that it just has given up another.
 */
std::vector<Msdu> TakeQueued(Ptr<WifiMac> mac,
                             WifiFrames& frames,
                             Mac48Address neighbour,
                             const std::function<bool(const Msdu&)>& isWanted,
                             bool macGaveUp);

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_WIFI_QUEUES_H
