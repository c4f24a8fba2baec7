// SPDX-License-Identifier: GPL-2.0-only

#include "radio.h"

#include "ns3/constant-position-mobility-model.h"
#include "ns3/double.h"
#include "ns3/object-factory.h"

#include <cmath>

namespace ns3::fieldrouting
{
namespace
{

constexpr double LIGHT_M_PER_S = 299792458;
constexpr double ANTENNA_HEIGHT_M = 1.5;

/// Two-ray ground as a function of distance alone. ns-3's would give high nodes a longer range.
Ptr<PropagationLossModel>
CreateLevelTwoRay(double frequencyHz)
{
    const double perMetre = 4 * M_PI * frequencyHz / LIGHT_M_PER_S;
    const DoubleValue crossover(perMetre * ANTENNA_HEIGHT_M * ANTENNA_HEIGHT_M);
    constexpr double NEAREST_M = 0.1;
    const auto loss = CreateObject<ThreeLogDistancePropagationLossModel>();
    loss->SetAttribute("Distance0", DoubleValue(NEAREST_M));
    loss->SetAttribute("ReferenceLoss", DoubleValue(20 * std::log10(perMetre * NEAREST_M)));
    loss->SetAttribute("Exponent0", DoubleValue(2));
    loss->SetAttribute("Distance1", crossover);
    loss->SetAttribute("Distance2", crossover);
    loss->SetAttribute("Exponent2", DoubleValue(4));
    return loss;
}

} // namespace

Ptr<PropagationLossModel>
CreatePathLoss(const RadioSettings& settings, double frequencyHz)
{
    const DoubleValue frequency(frequencyHz);
    if (settings.freeSpace)
    {
        return CreateObjectWithAttributes<FriisPropagationLossModel>("Frequency", frequency);
    }
    if (settings.hasHeights)
    {
        return CreateLevelTwoRay(frequencyHz);
    }
    return CreateObjectWithAttributes<TwoRayGroundPropagationLossModel>(
        "Frequency",
        frequency,
        "HeightAboveZ",
        DoubleValue(ANTENNA_HEIGHT_M));
}

double
GetGainDb(const PropagationLossModel& pathLoss, double distance)
{
    const auto here = CreateObject<ConstantPositionMobilityModel>();
    const auto there = CreateObject<ConstantPositionMobilityModel>();
    there->SetPosition({distance, 0, 0});
    return pathLoss.CalcRxPower(0, here, there);
}

void
AddFading(PropagationLossModel& pathLoss, const RadioSettings& settings)
{
    if (const DoubleValue m(settings.fading); settings.fading > 0)
    {
        pathLoss.SetNext(
            CreateObjectWithAttributes<NakagamiPropagationLossModel>("m0", m, "m1", m, "m2", m));
    }
}

} // namespace ns3::fieldrouting
