// SPDX-License-Identifier: GPL-2.0-only

#include "battery.h"

#include "../../model/detail/energy-sources.h"

#include "ns3/double.h"
#include "ns3/simulator.h"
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

/// From the data sheet of the CC2420, in amperes. It listens whenever it does not send.
constexpr double SENSOR_SENDING = 0.0174;
constexpr double SENSOR_LISTENING = 0.0188;

double
ChooseCurrent(double given, bool isSensor, const std::string& attribute)
{
    if (isSensor && std::isnan(given))
    {
        return attribute == "TxCurrentA" ? SENSOR_SENDING : SENSOR_LISTENING;
    }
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

Battery::Battery(const bridge::PlannedBattery& planned,
                 bool isSensor,
                 std::function<void()> onEmpty)
    : m_joules(planned.joules),
      m_volts(Choose(planned.voltage, BasicEnergySource::GetTypeId(), "BasicEnergySupplyVoltageV")),
      m_idleWatts(m_volts * ChooseCurrent(planned.idle_current, isSensor, "IdleCurrentA")),
      m_txWatts(m_volts * ChooseCurrent(planned.tx_current, isSensor, "TxCurrentA")),
      m_rxWatts(m_volts * ChooseCurrent(planned.rx_current, isSensor, "RxCurrentA")),
      m_onEmpty(std::move(onEmpty))
{
}

void
Battery::Connect(const Life& life)
{
    m_isConnected = true;
    m_since = Simulator::Now();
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

void
Battery::NoteFrame(bool isSent, Time duration)
{
    m_spent += duration.GetSeconds() * ((isSent ? m_txWatts : m_rxWatts) - m_idleWatts);
    PlanEnd();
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
