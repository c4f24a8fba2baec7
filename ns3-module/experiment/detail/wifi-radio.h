// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_WIFI_RADIO_H
#define FIELD_ROUTING_WIFI_RADIO_H

#include "radio.h"

#include "ns3/wifi-net-device.h"
#include "ns3/yans-wifi-channel.h"

namespace ns3::fieldrouting::wifi
{

/// Gives each node, which must have a mobility model, an ad hoc radio on one channel: a new one,
/// or one that an earlier call made from the same settings.
NetDeviceContainer Install(const NodeContainer& nodes,
                           const RadioSettings& settings,
                           int64_t firstStream,
                           Ptr<YansWifiChannel> channel);

/// From now on no other radio hears this one, and it hears none. Its MAC goes on trying: ns-3's own
/// off mode would abort in the midst of a frame exchange.
void Isolate(Ptr<WifiNetDevice> device);

/// Gives a new radio the address of `isolated`, which gets the new one's in return.
void TakeAddress(Ptr<WifiNetDevice> device, Ptr<WifiNetDevice> isolated);

void ListenToAir(Ptr<WifiNetDevice> device, const AirListener& listener);

} // namespace ns3::fieldrouting::wifi

#endif // FIELD_ROUTING_WIFI_RADIO_H
