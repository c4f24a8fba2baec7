// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_SIGNAL_REACH_H
#define FIELD_ROUTING_SIGNAL_REACH_H

#include "ns3/mobility-model.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/propagation-loss-model.h"

#include <map>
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
    SignalReach();

    /**
     * A distance past which a signal is weaker than `weakestDbm` for all antennas up to `height`,
     * or infinity. An earlier answer is given again for as long as it holds.
     */
    double Find(const PropagationLossModel& loss,
                double powerDbm,
                double weakestDbm,
                double height);

  private:
    Ptr<MobilityModel> m_sender;
    Ptr<MobilityModel> m_receiver;
    std::map<double, double> m_reachByPower;
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_SIGNAL_REACH_H
