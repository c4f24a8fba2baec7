// SPDX-License-Identifier: GPL-2.0-only

#include "field-quorum-helper.h"

#include "detail/each-node.h"

#include "ns3/field-quorum-layer.h"
#include "ns3/string.h"

namespace ns3
{

QuorumHelper::QuorumHelper()
{
    m_layers.SetTypeId(QuorumLayer::GetTypeId());
}

QuorumHelper::QuorumHelper(const std::string& scheme)
    : QuorumHelper()
{
    Set("Scheme", StringValue(scheme));
}

void
QuorumHelper::Set(const std::string& name, const AttributeValue& value)
{
    fieldrouting::CoreAttributes::SetChecked(m_layers, name, value);
}

void
QuorumHelper::Install(const NetDeviceContainer& devices) const
{
    fieldrouting::InstallLayer<QuorumLayer>(m_layers, devices, m_excluded);
}

void
QuorumHelper::ExcludeInterface(Ptr<Node> node, uint32_t interface)
{
    m_excluded.emplace(node->GetId(), interface);
    fieldrouting::ApplyExclusions<QuorumLayer>(*node, m_layers, m_excluded);
}

int64_t
QuorumHelper::AssignStreams(const NodeContainer& nodes, int64_t stream)
{
    return fieldrouting::AssignStreamsOfEach(nodes, stream, &QuorumLayer::Of);
}

} // namespace ns3
