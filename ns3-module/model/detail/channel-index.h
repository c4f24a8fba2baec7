// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_CHANNEL_INDEX_H
#define FIELD_ROUTING_CHANNEL_INDEX_H

#include "position-index.h"
#include "signal-reach.h"

#include "ns3/wifi-ppdu.h"
#include "ns3/yans-wifi-channel.h"
#include "ns3/yans-wifi-phy.h"

#include <optional>
#include <vector>

namespace ns3::fieldrouting
{

/**
 * Sends a frame to those radios of a YansWifiChannel that may sense it.
 *
 * The channel's code for one receiver is private and differs between releases. So each radio gets
 * a stock channel of its own, with the same models, and a frame is sent on those of nearby radios.
 */
class ChannelIndex : public Object
{
  public:
    static TypeId GetTypeId();

    /// As YansWifiChannel::Send, by an index that the first call aggregates to the sender's
    /// channel. A `cutoff` above 0 limits the distance.
    static void Send(Ptr<YansWifiPhy> sender,
                     Ptr<const WifiPpdu> ppdu,
                     double powerDbm,
                     double cutoff);

  protected:
    void DoDispose() override;

  private:
    struct Receiver
    {
        Ptr<YansWifiPhy> phy;
        Ptr<YansWifiChannel> ownChannel;
    };

    /// Catches up with radios and models that were added or replaced since the last frame.
    void Follow(const YansWifiChannel& channel);
    void Survey();
    double FindRadius(const YansWifiPhy& sender, double powerDbm, double cutoff);

    Ptr<PropagationLossModel> m_loss;
    Ptr<PropagationDelayModel> m_delay;
    std::vector<Receiver> m_receivers;                       ///< in the channel's order
    std::optional<PositionIndex> m_positions{std::in_place}; ///< in the same order, until disposal
    SignalReach m_reach;
    double m_weakestSensedDbm{0};
    Time m_nextSurvey;
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_CHANNEL_INDEX_H
