// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_SIGNAL_REACH_H
#define FIELD_ROUTING_SIGNAL_REACH_H

#include "ns3/constant-position-mobility-model.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/propagation-loss-model.h"

#include <string>

namespace ns3::fieldrouting
{

/**
 * The name of the first model that is not known to be free of randomness and to weaken a signal
 * steadily with distance. Empty if there is none.
 */
std::string FindUnboundedModel(Ptr<PropagationLossModel> loss, Ptr<PropagationDelayModel> delay);

/// How far a signal can be sensed, under loss models that FindUnboundedModel accepts.
class SignalReach
{
  public:
    /// A distance past which a signal is weaker than `weakestDbm` for all antennas up to `height`,
    /// or infinity.
    double Find(const PropagationLossModel& loss,
                double powerDbm,
                double weakestDbm,
                double height);

  private:
    Ptr<MobilityModel> m_sender{CreateObject<ConstantPositionMobilityModel>()};
    Ptr<MobilityModel> m_receiver{CreateObject<ConstantPositionMobilityModel>()};
    double m_reach{1}; ///< the last answer, which mostly holds for the next frame too
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_SIGNAL_REACH_H
