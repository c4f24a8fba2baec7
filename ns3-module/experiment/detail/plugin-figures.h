// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_PLUGIN_FIGURES_H
#define FIELD_ROUTING_PLUGIN_FIGURES_H

#include "network.h"

#include "ns3/field-plugin.h"

#include <memory>

namespace ns3::fieldrouting
{

/// Reads the figures that a plugin's hook has asked for, and adds them to the run's result.
class PluginFigures
{
  public:
    explicit PluginFigures(Network& network);

    /// Takes those of the lives that were just installed. Throws for a name that cannot be used.
    void Add(std::unique_ptr<Installation> installed);

    /// Adds a life's part to each sum: when it stops, since its protocol will run on unheard.
    void Read(const Life& life);

    void Finish();

  private:
    Network& m_network;
    /// That of the first lives, and then one for each later life.
    std::vector<std::unique_ptr<Installation>> m_installed;
    std::map<std::string, double> m_sums;
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_PLUGIN_FIGURES_H
