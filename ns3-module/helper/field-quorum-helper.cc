// SPDX-License-Identifier: GPL-2.0-only

#include "field-quorum-helper.h"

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
    for (uint32_t i = 0; i < devices.GetN(); ++i)
    {
        auto layer = devices.Get(i)->GetNode()->GetObject<QuorumLayer>();
        if (!layer)
        {
            layer = m_layers.Create<QuorumLayer>();
            devices.Get(i)->GetNode()->AggregateObject(layer);
        }
        layer->AddDevice(devices.Get(i));
    }
}

int64_t
QuorumHelper::AssignStreams(const NodeContainer& nodes, int64_t stream)
{
    int64_t next = stream;
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        next += QuorumLayer::Of(*node)->AssignStreams(next);
    }
    return next - stream;
}

} // namespace ns3
