// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_SENSOR_RADIO_H
#define FIELD_ROUTING_SENSOR_RADIO_H

// 802.15.4 under 6LoWPAN. Each function takes or gives the 6LoWPAN device.

#include "radio.h"

#include "ns3/channel.h"

namespace ns3::fieldrouting::sensor
{

/// As wifi::Install. The nodes get the short addresses from `firstAddress` on.
NetDeviceContainer Install(const NodeContainer& nodes,
                           const RadioSettings& settings,
                           uint16_t firstAddress,
                           int64_t firstStream,
                           Ptr<Channel> channel);

/// From now on no other radio hears this one, and it hears none.
void Isolate(Ptr<NetDevice> device);

Ptr<Object> GetMac(Ptr<NetDevice> device);

/// `onFrame` gets each frame that comes to 6LoWPAN, as the Packet that it passes on.
void ListenToArrivals(Ptr<NetDevice> device, void (*onFrame)(const Packet&));

void ListenToAir(Ptr<NetDevice> device, const AirListener& listener);

} // namespace ns3::fieldrouting::sensor

#endif // FIELD_ROUTING_SENSOR_RADIO_H
