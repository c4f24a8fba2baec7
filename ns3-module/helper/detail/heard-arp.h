// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_HEARD_ARP_H
#define FIELD_ROUTING_HEARD_ARP_H

#include "ns3/net-device-container.h"

namespace ns3::fieldrouting
{

/**
 * Gives each device an ARP entry for every other from which it has received an IP packet, as our
 * protocols do for themselves. Call it before the addresses are assigned: the entry is then there
 * when a protocol answers that very packet.
 */
void FillArpFromHeardFrames(const NetDeviceContainer& devices);

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_HEARD_ARP_H
