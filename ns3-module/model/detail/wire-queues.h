// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_WIRE_QUEUES_H
#define FIELD_ROUTING_WIRE_QUEUES_H

#include "ns3/net-device.h"

namespace ns3::fieldrouting
{

/// Tells the DropLedger from now on what the queue of a wired device does, if `device` has one.
void WatchWireQueue(Ptr<NetDevice> device);

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_WIRE_QUEUES_H
