// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_BATTERY_H
#define FIELD_ROUTING_BATTERY_H

#include "network.h"

#include "ns3/event-id.h"
#include "ns3/nstime.h"

#include <functional>

namespace ns3::fieldrouting
{

/**
 * Counts the energy that a node's radio draws over all of its lives, and tells when none is left.
 * A node on the mains has a battery without end.
 *
 * The radio draws its idle current whenever it neither sends nor receives, as in ns-3's
 * WifiRadioEnergyModel. That model stops counting before a battery is empty, and stops no node.
 */
class Battery
{
  public:
    Battery(const bridge::PlannedBattery& planned, bool isSensor, std::function<void()> onEmpty);
    Battery(const Battery&) = delete;
    Battery& operator=(const Battery&) = delete;

    /// Powers the life's radio. A battery that can run out becomes its Node's EnergySource.
    void Connect(const Life& life);
    void Disconnect();
    /// The radio has spent this long on sending or receiving a frame.
    void NoteFrame(bool isSent, Time duration);

    /// In joules.
    double GetSpent() const;

  private:
    class Source;

    void Tick();
    void PlanEnd();

    double m_joules;
    double m_volts;
    double m_idleWatts;
    double m_txWatts;
    double m_rxWatts;
    std::function<void()> m_onEmpty;

    bool m_isConnected{false};
    double m_spent{0}; ///< but for the idle current since m_since
    Time m_since;
    EventId m_tick;
    EventId m_end;
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_BATTERY_H
