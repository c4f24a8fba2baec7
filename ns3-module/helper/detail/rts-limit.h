// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_RTS_LIMIT_H
#define FIELD_ROUTING_RTS_LIMIT_H

#include "ns3/net-device-container.h"

namespace ns3::fieldrouting
{

/**
 * Makes each Wi-Fi device give a frame up after seven unanswered RTS, as 802.11 prescribes.
 *
 * Before ns-3.44 the station managers retry such a frame until it expires, so a neighbour that has
 * gone blocks the queue for half a second and is never reported. Later versions need no help.
 */
void LimitRts(const NetDeviceContainer& devices);

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_RTS_LIMIT_H
