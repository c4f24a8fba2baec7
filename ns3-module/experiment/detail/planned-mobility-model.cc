// SPDX-License-Identifier: GPL-2.0-only

#include "planned-mobility-model.h"

#include "ns3/simulator.h"

#include <limits>

namespace ns3::fieldrouting
{

NS_OBJECT_ENSURE_REGISTERED(PlannedMobilityModel);

TypeId
PlannedMobilityModel::GetTypeId()
{
    static const TypeId tid = TypeId("ns3::fieldrouting::PlannedMobilityModel")
                                  .SetParent<MobilityModel>()
                                  .SetGroupName("FieldRouting");
    return tid;
}

PlannedMobilityModel::PlannedMobilityModel(const bridge::Run* run, uint32_t node)
    : m_run(run),
      m_node(node)
{
    FollowNextCourse();
}

Ptr<MobilityModel>
PlannedMobilityModel::Copy() const
{
    return CreateObject<PlannedMobilityModel>(m_run, m_node);
}

void
PlannedMobilityModel::FollowNextCourse()
{
    m_courseStartNs = Simulator::Now().GetNanoSeconds();
    m_course = m_run->course(m_node, m_courseStartNs);
    if (m_course.end_ns != std::numeric_limits<uint64_t>::max())
    {
        Simulator::Schedule(NanoSeconds(m_course.end_ns - m_courseStartNs),
                            &PlannedMobilityModel::FollowNextCourse,
                            Ptr<PlannedMobilityModel>(this));
    }
    NotifyCourseChange();
}

Vector
PlannedMobilityModel::DoGetPosition() const
{
    const double elapsed = (Simulator::Now().GetNanoSeconds() - m_courseStartNs) * 1e-9;
    return {m_course.x + m_course.velocity_x * elapsed,
            m_course.y + m_course.velocity_y * elapsed,
            m_course.z + m_course.velocity_z * elapsed};
}

void
PlannedMobilityModel::DoSetPosition(const Vector&)
{
    NS_FATAL_ERROR("The plan alone decides where a node is");
}

Vector
PlannedMobilityModel::DoGetVelocity() const
{
    return {m_course.velocity_x, m_course.velocity_y, m_course.velocity_z};
}

} // namespace ns3::fieldrouting
