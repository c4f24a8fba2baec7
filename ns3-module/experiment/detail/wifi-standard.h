// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_WIFI_STANDARD_H
#define FIELD_ROUTING_WIFI_STANDARD_H

#include "ns3/wifi-mode.h"
#include "ns3/wifi-standards.h"

#include <string>

namespace ns3::fieldrouting
{

/// How ns-3 is to run one value of the setting `radio` at one `dataRate`.
struct WifiSetup
{
    WifiStandard standard;
    std::string channel; ///< for the PHY's ChannelSettings
    double frequencyHz;
    WifiMode dataMode;
    WifiMode broadcastMode;
    WifiMode controlMode;
    double sensitivityDbm; ///< the weakest signal at which 802.11 promises `dataMode`
};

constexpr uint16_t GUARD_INTERVAL_NS = 800;

/// `dataRate` is in Mb/s, to one decimal.
WifiSetup GetWifiSetup(const std::string& radio, double dataRate);

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_WIFI_STANDARD_H
