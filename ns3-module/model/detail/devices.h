// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_DEVICES_H
#define FIELD_ROUTING_DEVICES_H

#include "ns3/net-device.h"

namespace ns3::fieldrouting
{

/// Whether `device` is Wi-Fi or one of ns-3's wires, which are known to carry our frames.
bool IsKnownLink(Ptr<NetDevice> device);

/// Whether `device` cannot carry our frames at all. If so, that is said on standard error.
bool WarnIfUnusable(Ptr<NetDevice> device);

/// Whether it is 6LoWPAN, which is taken to run on 802.15.4.
bool IsLowpan(Ptr<NetDevice> device);

bool IsRadio(Ptr<NetDevice> device);

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_DEVICES_H
