// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_RADIO_H
#define FIELD_ROUTING_RADIO_H

#include "ns3/net-device-container.h"
#include "ns3/node-container.h"
#include "ns3/wifi-net-device.h"
#include "ns3/yans-wifi-channel.h"

namespace ns3::fieldrouting
{

/// The settings of the same names; see docs/compare.md.
struct RadioSettings
{
    double range{250};
    double dataRate{11};
    bool freeSpace{false};
    double fading{0};
    bool rtsCts{true};
    bool indexed{false};
    double cutoff{0};
    std::string standard{"80211b"}; ///< the setting `radio`
    bool hasHeights{false};
};

/// Gives each node, which must have a mobility model, an ad hoc radio on one channel: a new one,
/// or one that an earlier call made from the same settings.
NetDeviceContainer InstallRadios(const NodeContainer& nodes,
                                 const RadioSettings& settings,
                                 int64_t firstStream,
                                 Ptr<YansWifiChannel> channel = nullptr);

/// From now on no other radio hears this one, and it hears none. Its MAC goes on trying: ns-3's own
/// off mode would abort in the midst of a frame exchange.
void Isolate(Ptr<WifiNetDevice> device);

/// Gives a new radio the address of `isolated`, which gets the new one's in return.
void TakeAddress(Ptr<WifiNetDevice> device, Ptr<WifiNetDevice> isolated);

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_RADIO_H
