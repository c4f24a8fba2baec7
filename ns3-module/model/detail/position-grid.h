// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_POSITION_GRID_H
#define FIELD_ROUTING_POSITION_GRID_H

#include "ns3/mobility-model.h"
#include "ns3/nstime.h"

#include <unordered_map>
#include <vector>

namespace ns3::fieldrouting
{

/**
 * Finds the nodes near a point, in time that does not grow with the number of nodes elsewhere.
 *
 * A node is filed in a cell with its position and velocity: anew once a second, and whenever its
 * mobility model reports a change of course. A node whose model can change course without saying
 * so is not filed, but asked for its position at every search. The grid schedules no events.
 */
class PositionGrid
{
  public:
    PositionGrid() = default;
    PositionGrid(const PositionGrid&) = delete;
    PositionGrid& operator=(const PositionGrid&) = delete;
    ~PositionGrid();

    /// Nodes are numbered from 0 in the order of these calls.
    void Add(Ptr<MobilityModel> mobility);
    void Clear();

    /// Brings the grid up to the present. Call it before the two below.
    void Refresh();

    /// No node is higher than this.
    double GetHighest() const;

    /// The nodes within `radius` in the x-y plane, to a millimetre, in rising order. The result
    /// lasts until the next call.
    const std::vector<uint32_t>& FindWithin(const Vector& centre, double radius);

  private:
    /// A node as it was last seen.
    struct Sighting
    {
        uint32_t node;
        double time;
        double x;
        double y;
        double velocityX;
        double velocityY;
    };

    struct Tracked
    {
        Ptr<MobilityModel> mobility;
        Callback<void, Ptr<const MobilityModel>> onCourseChange; ///< null if the node is not filed
        std::vector<Sighting>* cell{nullptr};
        bool changed{false};
    };

    static void NotifyCourseChange(PositionGrid* grid, uint32_t node, Ptr<const MobilityModel>);
    Sighting Sight(uint32_t node);
    void File(uint32_t node);
    void FileAll();
    int64_t GetCellIndex(double coordinate) const;

    std::vector<Tracked> m_nodes;
    std::unordered_map<uint64_t, std::vector<Sighting>> m_cells;
    std::vector<Sighting> m_unfiled;
    std::vector<uint32_t> m_changed;
    std::vector<uint32_t> m_found;
    double m_cellSide{500};
    double m_shortestRadius{0}; ///< of the searches since everything was filed; 0 if none
    double m_now{0};
    double m_filedAt{0};
    bool m_complete{false};
    double m_topSpeed{0};
    double m_highest{0};
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_POSITION_GRID_H
