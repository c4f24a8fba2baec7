// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_PLANNED_MOBILITY_MODEL_H
#define FIELD_ROUTING_PLANNED_MOBILITY_MODEL_H

#include "field-routing-bridge/src/scenario.rs.h"

#include "ns3/mobility-model.h"
#include "ns3/ns3-compat.h"

namespace ns3::fieldrouting
{

/**
 * Moves a node as a run's plan says. Its position is a function of the time alone, whereas that of
 * ns-3's models gathers rounding errors at each query, and so depends on the protocol.
 */
class PlannedMobilityModel : public MobilityModel
{
  public:
    static TypeId GetTypeId();

    /// The run must outlive the simulation.
    PlannedMobilityModel(const bridge::Run* run, uint32_t node);

    Ptr<MobilityModel> Copy() const FIELD_ROUTING_OVERRIDE_SINCE_3_46;

  private:
    Vector DoGetPosition() const override;
    void DoSetPosition(const Vector& position) override;
    Vector DoGetVelocity() const override;
    void FollowNextCourse();

    const bridge::Run* m_run;
    uint32_t m_node;
    bridge::Course m_course{};
    int64_t m_courseStartNs{0};
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_PLANNED_MOBILITY_MODEL_H
