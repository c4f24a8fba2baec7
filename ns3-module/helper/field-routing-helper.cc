// SPDX-License-Identifier: GPL-2.0-only

#include "field-routing-helper.h"

#include "detail/each-node.h"

#include "ns3/fdmr-routing-protocol.h"
#include "ns3/field-anycast-routing-protocol.h"
#include "ns3/node.h"

namespace ns3
{

using fieldrouting::AnycastRoutingProtocol;
using fieldrouting::AnycastRoutingProtocol6;
using fieldrouting::CoreAttributes;
using fieldrouting::FdmrRoutingProtocol;
using fieldrouting::FdmrRoutingProtocol6;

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

template <typename V>
FieldRoutingHelperOver<V>::FieldRoutingHelperOver(TypeId protocol, std::string table)
    : m_table(std::move(table))
{
    m_factory.SetTypeId(protocol);
}

template <typename V>
Ptr<typename V::Routing>
FieldRoutingHelperOver<V>::Create(Ptr<Node> node) const
{
    const auto protocol = m_factory.template Create<typename V::Routing>();
    node->AggregateObject(protocol);
    fieldrouting::ApplyExclusions<fieldrouting::RoutingOver<V>>(*node, m_factory, m_excluded);
    if (const auto costs = m_costs.find(node->GetId()); costs != m_costs.end())
    {
        for (const auto& [interface, hops] : costs->second)
        {
            DynamicCast<fieldrouting::RoutingOver<V>>(protocol)->SetInterfaceCost(interface, hops);
        }
    }
    return protocol;
}

template <typename V>
void
FieldRoutingHelperOver<V>::ExcludeInterface(Ptr<Node> node, uint32_t interface)
{
    m_excluded.emplace(node->GetId(), interface);
    fieldrouting::ApplyExclusions<fieldrouting::RoutingOver<V>>(*node, m_factory, m_excluded);
}

template <typename V>
void
FieldRoutingHelperOver<V>::SetInterfaceCost(Ptr<Node> node, uint32_t interface, double hops)
{
    if (const auto protocol = node->GetObject<fieldrouting::RoutingOver<V>>(m_factory.GetTypeId()))
    {
        protocol->SetInterfaceCost(interface, hops);
    }
    else
    {
        m_costs[node->GetId()][interface] = hops;
    }
}

template <typename V>
void
FieldRoutingHelperOver<V>::Set(const std::string& name, const AttributeValue& value)
{
    CoreAttributes::SetChecked(m_factory, name, value);
    m_overrides.emplace_back(name, value.Copy());
}

template <typename V>
void
FieldRoutingHelperOver<V>::SetVariant(const std::string& variant)
{
    m_factory = ObjectFactory(m_factory.GetTypeId().GetName());
    CoreAttributes::SetVariant(m_factory, m_table, variant);
    for (const auto& [name, value] : m_overrides)
    {
        CoreAttributes::SetChecked(m_factory, name, *value);
    }
}

template <typename V>
int64_t
FieldRoutingHelperOver<V>::AssignStreams(NodeContainer nodes, int64_t stream) const
{
    return fieldrouting::AssignStreamsOfEach(nodes, stream, [this](Ptr<Node> node) {
        return node->GetObject<fieldrouting::RoutingOver<V>>(m_factory.GetTypeId());
    });
}

template class FieldRoutingHelperOver<fieldrouting::Version4>;
template class FieldRoutingHelperOver<fieldrouting::Version6>;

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

void
FdmrHelper::JoinMulticast(Ptr<Node> node, Ipv4Address group)
{
    Installed<FdmrRoutingProtocol>(node)->JoinMulticast(group);
}

void
FdmrHelper::LeaveMulticast(Ptr<Node> node, Ipv4Address group)
{
    Installed<FdmrRoutingProtocol>(node)->LeaveMulticast(group);
}

Ipv6FieldAnycastHelper::Ipv6FieldAnycastHelper()
    : FieldRoutingHelperOver(AnycastRoutingProtocol6::GetTypeId(), "field")
{
}

Ipv6FieldAnycastHelper*
Ipv6FieldAnycastHelper::Copy() const
{
    return new Ipv6FieldAnycastHelper(*this);
}

void
Ipv6FieldAnycastHelper::Join(Ptr<Node> node, Ipv6Address group, double capacity)
{
    Installed<AnycastRoutingProtocol6>(node)->Join(group, capacity);
}

void
Ipv6FieldAnycastHelper::Leave(Ptr<Node> node, Ipv6Address group)
{
    Installed<AnycastRoutingProtocol6>(node)->Leave(group);
}

Ipv6FdmrHelper::Ipv6FdmrHelper()
    : FieldRoutingHelperOver(FdmrRoutingProtocol6::GetTypeId(), "fdmr")
{
}

Ipv6FdmrHelper*
Ipv6FdmrHelper::Copy() const
{
    return new Ipv6FdmrHelper(*this);
}

void
Ipv6FdmrHelper::DeclareSource(Ptr<Node> node, Ipv6Address destination)
{
    Installed<FdmrRoutingProtocol6>(node)->DeclareSource(destination);
}

void
Ipv6FdmrHelper::AnnounceNetwork(Ptr<Node> node, Ipv6Address network, Ipv6Prefix prefix)
{
    Installed<FdmrRoutingProtocol6>(node)->AnnounceNetwork(network, prefix);
}

void
Ipv6FdmrHelper::WithdrawNetwork(Ptr<Node> node, Ipv6Address network, Ipv6Prefix prefix)
{
    Installed<FdmrRoutingProtocol6>(node)->WithdrawNetwork(network, prefix);
}

void
Ipv6FdmrHelper::JoinMulticast(Ptr<Node> node, Ipv6Address group)
{
    Installed<FdmrRoutingProtocol6>(node)->JoinMulticast(group);
}

void
Ipv6FdmrHelper::LeaveMulticast(Ptr<Node> node, Ipv6Address group)
{
    Installed<FdmrRoutingProtocol6>(node)->LeaveMulticast(group);
}

} // namespace ns3
