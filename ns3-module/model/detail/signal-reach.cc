// SPDX-License-Identifier: GPL-2.0-only

#include "signal-reach.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace ns3::fieldrouting
{
namespace
{

constexpr double FURTHEST_M = 1e9;
constexpr double PRECISION_M = 0.01;

} // namespace

std::string
FindUnboundedModel(Ptr<PropagationLossModel> loss, Ptr<PropagationDelayModel> delay)
{
    static const std::array bounded{FriisPropagationLossModel::GetTypeId(),
                                    TwoRayGroundPropagationLossModel::GetTypeId(),
                                    LogDistancePropagationLossModel::GetTypeId(),
                                    ThreeLogDistancePropagationLossModel::GetTypeId(),
                                    RangePropagationLossModel::GetTypeId(),
                                    FixedRssLossModel::GetTypeId()};
    for (; loss; loss = loss->GetNext())
    {
        const TypeId model = loss->GetInstanceTypeId();
        if (std::find(bounded.begin(), bounded.end(), model) == bounded.end())
        {
            return model.GetName();
        }
    }
    const TypeId model = delay->GetInstanceTypeId();
    return model == ConstantSpeedPropagationDelayModel::GetTypeId() ? "" : model.GetName();
}

double
SignalReach::Find(const PropagationLossModel& loss,
                  double powerDbm,
                  double weakestDbm,
                  double height)
{
    m_sender->SetPosition({0, 0, height});
    const auto isSensedAt = [&](double distance) {
        m_receiver->SetPosition({distance, 0, height});
        return loss.CalcRxPower(powerDbm, m_sender, m_receiver) >= weakestDbm;
    };
    // Checked each time, since the power, a model's attributes and the antennas' heights can
    // change.
    if (!isSensedAt(m_reach) && isSensedAt(m_reach - PRECISION_M))
    {
        return m_reach;
    }
    if (isSensedAt(FURTHEST_M))
    {
        return INFINITY;
    }
    double inside = 0;
    double outside = FURTHEST_M;
    while (outside - inside > PRECISION_M)
    {
        const double middle = (inside + outside) / 2;
        (isSensedAt(middle) ? inside : outside) = middle;
    }
    return m_reach = outside;
}

} // namespace ns3::fieldrouting
