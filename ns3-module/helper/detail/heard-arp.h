// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_HEARD_ARP_H
#define FIELD_ROUTING_HEARD_ARP_H

#include "ns3/net-device-container.h"

#include <map>
#include <memory>

namespace ns3::fieldrouting
{

/// The devices that can learn of each other, by their addresses.
using KnownRadios = std::map<Address, NetDevice*>;

/**
 * Gives each device an ARP entry for every other from which it has received an IP packet, as our
 * protocols do for themselves. Call it before the addresses are assigned: the entry is then there
 * when a protocol answers that very packet. The devices are added to `radios`.
 */
void FillArpFromHeardFrames(const NetDeviceContainer& devices, std::shared_ptr<KnownRadios> radios);

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_HEARD_ARP_H
