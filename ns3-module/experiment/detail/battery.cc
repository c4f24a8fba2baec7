// SPDX-License-Identifier: GPL-2.0-only

#include "battery.h"

#include "../../model/detail/energy-sources.h"
#include "../../model/detail/listen.h"

#include "ns3/double.h"
#include "ns3/simulator.h"
#include "ns3/wifi-phy-state-helper.h"
#include "ns3/wifi-phy.h"
#include "ns3/wifi-radio-energy-model.h"

#include <algorithm>
#include <cmath>

namespace ns3::fieldrouting
{
namespace
{

/// The end is scheduled only this far ahead, since each frame moves it.
constexpr double TICK_S = 1;

/// `given`, or if that is not a number the default of an attribute of ns-3.
double
Choose(double given, TypeId type, const std::string& attribute)
{
    TypeId::AttributeInformation info;
    NS_ABORT_UNLESS(type.LookupAttributeByName(attribute, &info));
    const auto value = info.checker->CreateValidValue(*info.initialValue);
    return std::isnan(given) ? DynamicCast<DoubleValue>(value)->Get() : given;
}

double
ChooseCurrent(double given, const std::string& attribute)
{
    return Choose(given, WifiRadioEnergyModel::GetTypeId(), attribute);
}

} // namespace

/// Lets any protocol read the battery as it would one of ns-3's.
class Battery::Source : public EnergySource
{
  public:
    explicit Source(const Battery& battery)
        : m_battery(battery)
    {
    }

    double GetSupplyVoltage() const override
    {
        return m_battery.m_volts;
    }

    double GetInitialEnergy() const override
    {
        return m_battery.m_joules;
    }

    double GetRemainingEnergy() override
    {
        return m_battery.m_joules - m_battery.GetSpent();
    }

    double GetEnergyFraction() override
    {
        return GetRemainingEnergy() / GetInitialEnergy();
    }

    void UpdateEnergySource() override
    {
    }

  private:
    const Battery& m_battery;
};

Battery::Battery(const bridge::PlannedBattery& planned, std::function<void()> onEmpty)
    : m_joules(planned.joules),
      m_volts(Choose(planned.voltage, BasicEnergySource::GetTypeId(), "BasicEnergySupplyVoltageV")),
      m_idleWatts(m_volts * ChooseCurrent(planned.idle_current, "IdleCurrentA")),
      m_txWatts(m_volts * ChooseCurrent(planned.tx_current, "TxCurrentA")),
      m_rxWatts(m_volts * ChooseCurrent(planned.rx_current, "RxCurrentA")),
      m_onEmpty(std::move(onEmpty))
{
}

void
Battery::Connect(const Life& life)
{
    m_isConnected = true;
    m_since = Simulator::Now();
    const auto onState = [this, &life](Time, Time duration, WifiPhyState state) {
        OnState(life, duration, state);
    };
    Listen(life.device->GetPhy()->GetState(),
           "State",
           Callback<void, Time, Time, WifiPhyState>(onState));
    if (std::isfinite(m_joules))
    {
        const auto source = CreateObject<Source>(*this);
        source->SetNode(life.node);
        const auto sources = CreateObject<EnergySourceContainer>();
        sources->Add(source);
        life.node->AggregateObject(sources);
        Tick();
    }
}

void
Battery::Disconnect()
{
    m_spent = GetSpent();
    m_isConnected = false;
    m_tick.Cancel();
    m_end.Cancel();
}

double
Battery::GetSpent() const
{
    const double seconds = m_isConnected ? (Simulator::Now() - m_since).GetSeconds() : 0;
    return std::clamp(m_spent + seconds * m_idleWatts, 0.0, m_joules);
}

// ns-3 reports a frame as the radio begins to send it, or has received it.
void
Battery::OnState(const Life& life, Time duration, WifiPhyState state)
{
    if (life.IsRunning() && (state == WifiPhyState::TX || state == WifiPhyState::RX))
    {
        const double watts = state == WifiPhyState::TX ? m_txWatts : m_rxWatts;
        m_spent += duration.GetSeconds() * (watts - m_idleWatts);
        PlanEnd();
    }
}

void
Battery::Tick()
{
    m_tick = Simulator::Schedule(Seconds(TICK_S), &Battery::Tick, this);
    PlanEnd();
}

void
Battery::PlanEnd()
{
    m_end.Cancel();
    const double left = m_joules - GetSpent();
    if (left <= m_idleWatts * TICK_S)
    {
        m_end = Simulator::Schedule(Seconds(left > 0 ? left / m_idleWatts : 0), [this] {
            m_spent = m_joules;
            m_onEmpty();
        });
    }
}

} // namespace ns3::fieldrouting
