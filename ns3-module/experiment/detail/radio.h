// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_RADIO_H
#define FIELD_ROUTING_RADIO_H

// What both kinds of radio share.

#include "ns3/net-device-container.h"
#include "ns3/node-container.h"
#include "ns3/nstime.h"
#include "ns3/propagation-loss-model.h"

#include <functional>

namespace ns3::fieldrouting
{

/// The settings of the same names; see docs/experiments/compare.md.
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

/// Told of a frame as the radio begins to send it, or has received what follows its PHY header.
using AirListener = std::function<void(bool isSent, Time start, Time duration)>;

Ptr<PropagationLossModel> CreatePathLoss(const RadioSettings& settings, double frequencyHz);
double GetGainDb(const PropagationLossModel& pathLoss, double distance);
/// Does nothing if the settings have no fading.
void AddFading(PropagationLossModel& pathLoss, const RadioSettings& settings);

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_RADIO_H
