// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_POSITION_INDEX_H
#define FIELD_ROUTING_POSITION_INDEX_H

#include "ns3/mobility-model.h"

#include <cmath>
#include <tuple>
#include <vector>

namespace ns3::fieldrouting
{

/**
 * Finds the nodes near a point without asking every mobility model, and schedules no events.
 *
 * Once a second it notes each node's position and velocity, and sorts the nodes by x. A search then
 * looks at one strip of that order, and at the strays: the nodes that have changed course since,
 * and those whose model can do so without saying so, which are asked each time.
 */
class PositionIndex
{
  public:
    PositionIndex() = default;
    PositionIndex(const PositionIndex&) = delete;
    PositionIndex& operator=(const PositionIndex&) = delete;
    ~PositionIndex();

    /// Nodes are numbered from 0 in the order of these calls.
    void Add(Ptr<MobilityModel> mobility);

    /// Brings the index up to the present. Call it before the two below.
    void Refresh();

    /// No node is higher than this.
    double GetHighest() const;

    /// The nodes within `radius` in the x-y plane, to a millimetre, in rising order.
    std::vector<uint32_t> FindWithin(const Vector& centre, double radius) const;

  private:
    struct Tracked
    {
        Ptr<MobilityModel> mobility;
        Callback<void, Ptr<const MobilityModel>> onCourseChange; ///< null if it cannot be relied on
        bool isStray{false};
        double seenAt{0};
        Vector position{};
        Vector velocity{};
    };

    static void NotifyCourseChange(PositionIndex* index, uint32_t node, Ptr<const MobilityModel>);
    void Sight(Tracked& tracked);
    void Sort();

    std::vector<Tracked> m_nodes;
    std::vector<std::tuple<double, double, uint32_t>> m_byX; ///< x, y and node, as of the sorting
    std::vector<uint32_t> m_strays;
    double m_sortedAt{-INFINITY};
    double m_topSpeed{0}; ///< along either axis, of the nodes in m_byX
    double m_highest{0};
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_POSITION_INDEX_H
