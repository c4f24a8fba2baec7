// SPDX-License-Identifier: GPL-2.0-only

#include "field-routing-helper.h"

#include "detail/each-node.h"

#include "ns3/fdmr-routing-protocol.h"
#include "ns3/field-anycast-routing-protocol.h"
#include "ns3/node.h"

namespace ns3
{

using fieldrouting::AnycastRoutingProtocol;
using fieldrouting::CoreAttributes;
using fieldrouting::FdmrRoutingProtocol;

namespace
{

template <typename Protocol>
Ptr<Protocol>
Installed(Ptr<Node> node)
{
    const auto protocol = node->GetObject<Protocol>();
    if (!protocol)
    {
        fieldrouting::Fail("node " + std::to_string(node->GetId()) + " has no " +
                           Protocol::GetTypeId().GetName() +
                           ": install the internet stack with its helper first");
    }
    return protocol;
}

} // namespace

FieldRoutingHelper::FieldRoutingHelper(TypeId protocol, std::string table)
    : m_table(std::move(table))
{
    m_factory.SetTypeId(protocol);
}

Ptr<Ipv4RoutingProtocol>
FieldRoutingHelper::Create(Ptr<Node> node) const
{
    const auto protocol = m_factory.Create<Ipv4RoutingProtocol>();
    node->AggregateObject(protocol);
    fieldrouting::ApplyExclusions<fieldrouting::RoutingProtocol>(*node, m_factory, m_excluded);
    if (const auto costs = m_costs.find(node->GetId()); costs != m_costs.end())
    {
        for (const auto& [interface, hops] : costs->second)
        {
            DynamicCast<fieldrouting::RoutingProtocol>(protocol)->SetInterfaceCost(interface, hops);
        }
    }
    return protocol;
}

void
FieldRoutingHelper::ExcludeInterface(Ptr<Node> node, uint32_t interface)
{
    m_excluded.emplace(node->GetId(), interface);
    fieldrouting::ApplyExclusions<fieldrouting::RoutingProtocol>(*node, m_factory, m_excluded);
}

void
FieldRoutingHelper::SetInterfaceCost(Ptr<Node> node, uint32_t interface, double hops)
{
    if (const auto protocol = node->GetObject<fieldrouting::RoutingProtocol>(m_factory.GetTypeId()))
    {
        protocol->SetInterfaceCost(interface, hops);
    }
    else
    {
        m_costs[node->GetId()][interface] = hops;
    }
}

void
FieldRoutingHelper::Set(const std::string& name, const AttributeValue& value)
{
    CoreAttributes::SetChecked(m_factory, name, value);
    m_overrides.emplace_back(name, value.Copy());
}

void
FieldRoutingHelper::SetVariant(const std::string& variant)
{
    m_factory = ObjectFactory(m_factory.GetTypeId().GetName());
    CoreAttributes::SetVariant(m_factory, m_table, variant);
    for (const auto& [name, value] : m_overrides)
    {
        CoreAttributes::SetChecked(m_factory, name, *value);
    }
}

int64_t
FieldRoutingHelper::AssignStreams(NodeContainer nodes, int64_t stream) const
{
    return fieldrouting::AssignStreamsOfEach(nodes, stream, [this](Ptr<Node> node) {
        return node->GetObject<fieldrouting::RoutingProtocol>(m_factory.GetTypeId());
    });
}

FieldAnycastHelper::FieldAnycastHelper()
    : FieldRoutingHelper(AnycastRoutingProtocol::GetTypeId(), "field")
{
}

FieldAnycastHelper*
FieldAnycastHelper::Copy() const
{
    return new FieldAnycastHelper(*this);
}

void
FieldAnycastHelper::Join(Ptr<Node> node, Ipv4Address group, double capacity)
{
    Installed<AnycastRoutingProtocol>(node)->Join(group, capacity);
}

void
FieldAnycastHelper::Leave(Ptr<Node> node, Ipv4Address group)
{
    Installed<AnycastRoutingProtocol>(node)->Leave(group);
}

FdmrHelper::FdmrHelper()
    : FieldRoutingHelper(FdmrRoutingProtocol::GetTypeId(), "fdmr")
{
}

FdmrHelper*
FdmrHelper::Copy() const
{
    return new FdmrHelper(*this);
}

void
FdmrHelper::DeclareSource(Ptr<Node> node, Ipv4Address destination)
{
    Installed<FdmrRoutingProtocol>(node)->DeclareSource(destination);
}

void
FdmrHelper::AnnounceNetwork(Ptr<Node> node, Ipv4Address network, Ipv4Mask mask)
{
    Installed<FdmrRoutingProtocol>(node)->AnnounceNetwork(network, mask);
}

void
FdmrHelper::WithdrawNetwork(Ptr<Node> node, Ipv4Address network, Ipv4Mask mask)
{
    Installed<FdmrRoutingProtocol>(node)->WithdrawNetwork(network, mask);
}

} // namespace ns3
