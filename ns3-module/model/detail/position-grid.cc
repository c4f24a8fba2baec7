// SPDX-License-Identifier: GPL-2.0-only

#include "position-grid.h"

#include "listen.h"

#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

namespace ns3::fieldrouting
{
namespace
{

constexpr double REFILE_S = 1;
/// Covers the rounding by which a model's position differs from the one predicted here.
constexpr double MARGIN_M = 1e-3;

bool
ReportsEveryCourseChange(const MobilityModel& mobility)
{
    static const std::set<std::string> models{"ns3::ConstantPositionMobilityModel",
                                              "ns3::ConstantVelocityMobilityModel",
                                              "ns3::RandomDirection2dMobilityModel",
                                              "ns3::RandomWalk2dMobilityModel",
                                              "ns3::RandomWaypointMobilityModel",
                                              "ns3::SteadyStateRandomWaypointMobilityModel",
                                              "ns3::fieldrouting::PlannedMobilityModel"};
    return models.count(mobility.GetInstanceTypeId().GetName()) > 0;
}

uint64_t
GetKey(int64_t column, int64_t row)
{
    return uint64_t{static_cast<uint32_t>(column)} << 32 | static_cast<uint32_t>(row);
}

} // namespace

PositionGrid::~PositionGrid()
{
    Clear();
}

void
PositionGrid::Add(Ptr<MobilityModel> mobility)
{
    const auto node = static_cast<uint32_t>(m_nodes.size());
    Tracked& tracked = m_nodes.emplace_back();
    tracked.mobility = mobility;
    if (ReportsEveryCourseChange(*mobility))
    {
        tracked.onCourseChange = MakeBoundCallback(&NotifyCourseChange, this, node);
        Listen(mobility, "CourseChange", tracked.onCourseChange);
    }
    else
    {
        m_unfiled.push_back({node, 0, 0, 0, 0, 0});
    }
    m_complete = false;
}

void
PositionGrid::Clear()
{
    for (const Tracked& tracked : m_nodes)
    {
        if (!tracked.onCourseChange.IsNull())
        {
            tracked.mobility->TraceDisconnectWithoutContext("CourseChange", tracked.onCourseChange);
        }
    }
    m_nodes.clear();
    m_cells.clear();
    m_unfiled.clear();
    m_changed.clear();
}

void
PositionGrid::NotifyCourseChange(PositionGrid* grid, uint32_t node, Ptr<const MobilityModel>)
{
    if (!std::exchange(grid->m_nodes[node].changed, true))
    {
        grid->m_changed.push_back(node);
    }
}

void
PositionGrid::Refresh()
{
    m_now = Simulator::Now().GetSeconds();
    if (!m_complete || m_now > m_filedAt + REFILE_S)
    {
        FileAll();
    }
    for (const uint32_t node : m_changed)
    {
        m_nodes[node].changed = false;
        File(node);
    }
    m_changed.clear();
    for (Sighting& sighting : m_unfiled)
    {
        sighting = Sight(sighting.node);
    }
}

double
PositionGrid::GetHighest() const
{
    return m_highest;
}

PositionGrid::Sighting
PositionGrid::Sight(uint32_t node)
{
    const Vector position = m_nodes[node].mobility->GetPosition();
    const Vector velocity = m_nodes[node].mobility->GetVelocity();
    m_highest = std::max(m_highest, position.z + std::max(0.0, velocity.z) * REFILE_S);
    return {node, m_now, position.x, position.y, velocity.x, velocity.y};
}

void
PositionGrid::File(uint32_t node)
{
    auto& cell = m_nodes[node].cell;
    if (cell)
    {
        const auto isNode = [node](const Sighting& sighting) { return sighting.node == node; };
        *std::find_if(cell->begin(), cell->end(), isNode) = cell->back();
        cell->pop_back();
    }
    const Sighting sighting = Sight(node);
    m_topSpeed = std::max(m_topSpeed, std::hypot(sighting.velocityX, sighting.velocityY));
    cell = &m_cells[GetKey(GetCellIndex(sighting.x), GetCellIndex(sighting.y))];
    cell->push_back(sighting);
}

void
PositionGrid::FileAll()
{
    if (m_shortestRadius > 0)
    {
        m_cellSide = std::clamp(m_shortestRadius / 2, 1.0, 1e6);
    }
    m_cells.clear();
    m_shortestRadius = 0;
    m_topSpeed = 0;
    m_highest = -INFINITY;
    m_filedAt = m_now;
    m_complete = true;
    for (uint32_t node = 0; node < m_nodes.size(); ++node)
    {
        if (!m_nodes[node].onCourseChange.IsNull())
        {
            m_nodes[node].cell = nullptr;
            File(node);
        }
    }
}

int64_t
PositionGrid::GetCellIndex(double coordinate) const
{
    return static_cast<int64_t>(std::clamp(std::floor(coordinate / m_cellSide), -1e9, 1e9));
}

const std::vector<uint32_t>&
PositionGrid::FindWithin(const Vector& centre, double radius)
{
    m_shortestRadius = m_shortestRadius > 0 ? std::min(m_shortestRadius, radius) : radius;
    radius += MARGIN_M;
    m_found.clear();
    const auto collect = [&](const std::vector<Sighting>& sightings) {
        for (const Sighting& seen : sightings)
        {
            const double x = seen.x + seen.velocityX * (m_now - seen.time) - centre.x;
            const double y = seen.y + seen.velocityY * (m_now - seen.time) - centre.y;
            if (x * x + y * y <= radius * radius)
            {
                m_found.push_back(seen.node);
            }
        }
    };
    collect(m_unfiled);

    // A node may have left the cell that it was filed in.
    const double reach = radius + m_topSpeed * (m_now - m_filedAt);
    const int64_t left = GetCellIndex(centre.x - reach);
    const int64_t right = GetCellIndex(centre.x + reach);
    const int64_t bottom = GetCellIndex(centre.y - reach);
    const int64_t top = GetCellIndex(centre.y + reach);
    if ((right - left + 1) * (top - bottom + 1) >= static_cast<int64_t>(m_cells.size()))
    {
        for (const auto& [key, cell] : m_cells)
        {
            collect(cell);
        }
    }
    else
    {
        for (int64_t column = left; column <= right; ++column)
        {
            for (int64_t row = bottom; row <= top; ++row)
            {
                if (const auto cell = m_cells.find(GetKey(column, row)); cell != m_cells.end())
                {
                    collect(cell->second);
                }
            }
        }
    }
    std::sort(m_found.begin(), m_found.end());
    return m_found;
}

} // namespace ns3::fieldrouting
