// SPDX-License-Identifier: GPL-2.0-only

#include "signal-reach.h"

#include "ns3/constant-position-mobility-model.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace ns3::fieldrouting
{
namespace
{

constexpr double FURTHEST_M = 1e9;
constexpr double PRECISION_M = 0.01;
constexpr size_t MAX_REMEMBERED = 64;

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

SignalReach::SignalReach()
    : m_sender(CreateObject<ConstantPositionMobilityModel>()),
      m_receiver(CreateObject<ConstantPositionMobilityModel>())
{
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
    // Checked each time, since a model's attributes and the antennas' heights can change.
    const auto known = m_reachByPower.find(powerDbm);
    if (known != m_reachByPower.end() && !isSensedAt(known->second))
    {
        return known->second;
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
    if (m_reachByPower.size() == MAX_REMEMBERED)
    {
        m_reachByPower.clear();
    }
    return m_reachByPower[powerDbm] = outside;
}

} // namespace ns3::fieldrouting
