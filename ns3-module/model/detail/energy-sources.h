// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_ENERGY_SOURCES_H
#define FIELD_ROUTING_ENERGY_SOURCES_H

#include "ns3/basic-energy-source.h"
#include "ns3/energy-source-container.h"

namespace ns3::fieldrouting
{

// ns-3.42 moved its batteries into a namespace.
#if FIELD_ROUTING_NS3_MINOR >= 42
using energy::BasicEnergySource;
using energy::EnergySource;
using energy::EnergySourceContainer;
#endif

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_ENERGY_SOURCES_H
