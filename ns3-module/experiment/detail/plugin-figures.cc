// SPDX-License-Identifier: GPL-2.0-only

#include "plugin-figures.h"

#include <stdexcept>

namespace ns3::fieldrouting
{

PluginFigures::PluginFigures(Network& network)
    : m_network(network)
{
}

void
PluginFigures::Add(std::unique_ptr<Installation> installed)
{
    for (const auto& [name, read] : installed->sums)
    {
        bridge::check_figure_name(rust::String::lossy(name));
    }
    for (const auto& [name, read] : installed->figures)
    {
        bridge::check_figure_name(rust::String::lossy(name));
        if (installed->sums.count(name) > 0)
        {
            throw std::invalid_argument("plugin: " + name +
                                        " is among both its figures and its sums");
        }
    }
    m_installed.push_back(std::move(installed));
}

void
PluginFigures::Read(const Life& life)
{
    const size_t nodes = m_network.nodes.size();
    const Installation& own = *m_installed[life.number < nodes ? 0 : life.number - nodes + 1];
    for (const auto& [name, read] : own.sums)
    {
        m_sums[name] += read(life.node);
    }
}

void
PluginFigures::Finish()
{
    for (const Life* life : m_network.nodes)
    {
        if (life->IsRunning())
        {
            Read(*life);
        }
    }
    for (const auto& [name, sum] : m_sums)
    {
        m_network.run.add_figure(name, sum);
    }
    for (const auto& [name, read] : m_installed.front()->figures)
    {
        m_network.run.add_figure(name, read());
    }
}

} // namespace ns3::fieldrouting
