// SPDX-License-Identifier: GPL-2.0-only

// The attribute FollowBattery.

#include "energy-sources.h"

#include "ns3/double.h"
#include "ns3/field-routing-protocol.h"
#include "ns3/simulator.h"

#include <algorithm>

namespace ns3::fieldrouting
{

void
RoutingProtocol::SetFollowBattery(bool follows)
{
    m_followsBattery = follows;
    ReadBattery();
}

bool
RoutingProtocol::GetFollowBattery() const
{
    return m_followsBattery;
}

void
RoutingProtocol::ReadBattery()
{
    m_batteryReading.Cancel();
    if (!m_followsBattery || !m_core)
    {
        return;
    }
    double left = 0;
    double full = 0;
    const auto sources = m_ipv4->GetObject<EnergySourceContainer>();
    for (uint32_t source = 0; sources && source < sources->GetN(); ++source)
    {
        left += sources->Get(source)->GetRemainingEnergy();
        full += sources->Get(source)->GetInitialEnergy();
    }
    if (full > 0)
    {
        SetAttribute("Willingness", DoubleValue(std::clamp(left / full, 0.0, 1.0)));
    }
    m_batteryReading = Simulator::Schedule(Seconds(1), &RoutingProtocol::ReadBattery, this);
}

} // namespace ns3::fieldrouting
