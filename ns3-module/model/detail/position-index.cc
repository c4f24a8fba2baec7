// SPDX-License-Identifier: GPL-2.0-only

#include "position-index.h"

#include "listen.h"

#include "ns3/simulator.h"

#include <algorithm>
#include <set>
#include <utility>

namespace ns3::fieldrouting
{
namespace
{

constexpr double SORT_EVERY_S = 1;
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

} // namespace

PositionIndex::~PositionIndex()
{
    for (const Tracked& tracked : m_nodes)
    {
        if (!tracked.onCourseChange.IsNull())
        {
            tracked.mobility->TraceDisconnectWithoutContext("CourseChange", tracked.onCourseChange);
        }
    }
}

void
PositionIndex::Add(Ptr<MobilityModel> mobility)
{
    const auto node = static_cast<uint32_t>(m_nodes.size());
    Tracked& tracked = m_nodes.emplace_back();
    tracked.mobility = mobility;
    if (ReportsEveryCourseChange(*mobility))
    {
        tracked.onCourseChange = MakeBoundCallback(&NotifyCourseChange, this, node);
        Listen(mobility, "CourseChange", tracked.onCourseChange);
    }
    m_sortedAt = -INFINITY;
}

void
PositionIndex::NotifyCourseChange(PositionIndex* index, uint32_t node, Ptr<const MobilityModel>)
{
    index->Sight(index->m_nodes[node]);
    if (!std::exchange(index->m_nodes[node].isStray, true))
    {
        index->m_strays.push_back(node);
    }
}

void
PositionIndex::Refresh()
{
    if (Simulator::Now().GetSeconds() > m_sortedAt + SORT_EVERY_S)
    {
        Sort();
    }
    for (const uint32_t node : m_strays)
    {
        if (m_nodes[node].onCourseChange.IsNull())
        {
            Sight(m_nodes[node]);
        }
    }
}

double
PositionIndex::GetHighest() const
{
    return m_highest;
}

void
PositionIndex::Sight(Tracked& tracked)
{
    tracked.seenAt = Simulator::Now().GetSeconds();
    tracked.position = tracked.mobility->GetPosition();
    tracked.velocity = tracked.mobility->GetVelocity();
    const double climb = std::max(0.0, tracked.velocity.z) * SORT_EVERY_S;
    m_highest = std::max(m_highest, tracked.position.z + climb);
}

void
PositionIndex::Sort()
{
    m_byX.clear();
    m_strays.clear();
    m_sortedAt = Simulator::Now().GetSeconds();
    m_topSpeed = 0;
    m_highest = -INFINITY;
    for (uint32_t node = 0; node < m_nodes.size(); ++node)
    {
        Tracked& tracked = m_nodes[node];
        tracked.isStray = tracked.onCourseChange.IsNull();
        if (tracked.isStray)
        {
            m_strays.push_back(node);
            continue;
        }
        Sight(tracked);
        m_byX.emplace_back(tracked.position.x, tracked.position.y, node);
        m_topSpeed =
            std::max({m_topSpeed, std::abs(tracked.velocity.x), std::abs(tracked.velocity.y)});
    }
    std::sort(m_byX.begin(), m_byX.end());
}

std::vector<uint32_t>
PositionIndex::FindWithin(const Vector& centre, double radius) const
{
    const double now = Simulator::Now().GetSeconds();
    radius += MARGIN_M;
    const auto isWithin = [&](uint32_t node) {
        const Tracked& seen = m_nodes[node];
        const double x = seen.position.x + seen.velocity.x * (now - seen.seenAt) - centre.x;
        const double y = seen.position.y + seen.velocity.y * (now - seen.seenAt) - centre.y;
        return x * x + y * y <= radius * radius;
    };
    std::vector<uint32_t> found;
    std::copy_if(m_strays.begin(), m_strays.end(), std::back_inserter(found), isWithin);

    // A node may have moved since the sorting.
    const double reach = radius + m_topSpeed * (now - m_sortedAt);
    const std::tuple leftEdge(centre.x - reach, -HUGE_VAL, uint32_t{0});
    for (auto entry = std::lower_bound(m_byX.begin(), m_byX.end(), leftEdge); entry != m_byX.end();
         ++entry)
    {
        const auto [x, y, node] = *entry;
        if (x > centre.x + reach)
        {
            break;
        }
        if (std::abs(y - centre.y) <= reach && !m_nodes[node].isStray && isWithin(node))
        {
            found.push_back(node);
        }
    }
    std::sort(found.begin(), found.end());
    return found;
}

} // namespace ns3::fieldrouting
