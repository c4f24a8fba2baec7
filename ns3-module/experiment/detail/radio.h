// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_RADIO_H
#define FIELD_ROUTING_RADIO_H

#include "ns3/net-device-container.h"
#include "ns3/node-container.h"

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

/// Gives each node, which must have a mobility model, an ad hoc radio on one channel.
NetDeviceContainer InstallRadios(const NodeContainer& nodes,
                                 const RadioSettings& settings,
                                 int64_t firstStream);

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_RADIO_H
