// SPDX-License-Identifier: GPL-2.0-only

#include "field-service-helper.h"

#include "detail/each-node.h"

#include "ns3/field-discovery-applications.h"
#include "ns3/field-service-layer.h"
#include "ns3/string.h"

namespace ns3
{

using fieldrouting::CoreAttributes;

ServiceLayerHelper::ServiceLayerHelper(const std::string& variant)
{
    m_factory.SetTypeId(ServiceLayer::GetTypeId());
    CoreAttributes::SetVariant(m_factory, "service", variant);
}

void
ServiceLayerHelper::Set(const std::string& name, const AttributeValue& value)
{
    CoreAttributes::SetChecked(m_factory, name, value);
}

void
ServiceLayerHelper::Install(const NetDeviceContainer& devices) const
{
    fieldrouting::InstallLayer<ServiceLayer>(m_factory, devices, m_excluded);
}

void
ServiceLayerHelper::ExcludeInterface(Ptr<Node> node, uint32_t interface)
{
    m_excluded.emplace(node->GetId(), interface);
    fieldrouting::ApplyExclusions<ServiceLayer>(*node, m_factory, m_excluded);
}

int64_t
ServiceLayerHelper::AssignStreams(const NodeContainer& nodes, int64_t stream)
{
    return fieldrouting::AssignStreamsOfEach(nodes, stream, [](Ptr<Node> node) {
        return node->GetObject<ServiceLayer>();
    });
}

DiscoveryApplicationHelper::DiscoveryApplicationHelper(TypeId application,
                                                       const std::string& serviceName)
{
    m_factory.SetTypeId(application);
    SetAttribute("ServiceName", StringValue(serviceName));
}

void
DiscoveryApplicationHelper::SetAttribute(const std::string& name, const AttributeValue& value)
{
    CoreAttributes::SetChecked(m_factory, name, value);
}

ApplicationContainer
DiscoveryApplicationHelper::Install(const NodeContainer& nodes) const
{
    ApplicationContainer applications;
    for (uint32_t i = 0; i < nodes.GetN(); ++i)
    {
        const auto application = m_factory.Create<Application>();
        nodes.Get(i)->AddApplication(application);
        applications.Add(application);
    }
    return applications;
}

DiscoveryServiceHelper::DiscoveryServiceHelper(const std::string& serviceName)
    : DiscoveryApplicationHelper(DiscoveryService::GetTypeId(), serviceName)
{
}

DiscoveryClientHelper::DiscoveryClientHelper(const std::string& serviceName)
    : DiscoveryApplicationHelper(DiscoveryClient::GetTypeId(), serviceName)
{
}

} // namespace ns3
