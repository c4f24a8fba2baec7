// SPDX-License-Identifier: GPL-2.0-only

// The attribute FollowBattery.

#ifndef FIELD_ROUTING_FOLLOW_BATTERY_H
#define FIELD_ROUTING_FOLLOW_BATTERY_H

#include "../energy-sources.h"

#include "ns3/double.h"
#include "ns3/field-routing-protocol.h"
#include "ns3/simulator.h"

#include <algorithm>

namespace ns3::fieldrouting
{

template <typename V>
void
RoutingOver<V>::SetFollowBattery(bool follows)
{
    m_followsBattery = follows;
    ReadBattery();
}

template <typename V>
bool
RoutingOver<V>::GetFollowBattery() const
{
    return m_followsBattery;
}

template <typename V>
void
RoutingOver<V>::ReadBattery()
{
    m_batteryReading.Cancel();
    if (!m_followsBattery || !m_core)
    {
        return;
    }
    double left = 0;
    double full = 0;
    const auto sources = m_ip->template GetObject<EnergySourceContainer>();
    for (uint32_t source = 0; sources && source < sources->GetN(); ++source)
    {
        left += sources->Get(source)->GetRemainingEnergy();
        full += sources->Get(source)->GetInitialEnergy();
    }
    if (full > 0)
    {
        this->SetAttribute("Willingness", DoubleValue(std::clamp(left / full, 0.0, 1.0)));
    }
    m_batteryReading = Simulator::Schedule(Seconds(1), &RoutingOver::ReadBattery, this);
}

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_FOLLOW_BATTERY_H
