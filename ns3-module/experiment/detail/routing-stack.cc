// SPDX-License-Identifier: GPL-2.0-only

#include "routing-stack.h"

#include "stock-routing.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/field-routing-helper.h"
#include "ns3/field-routing-protocol.h"
#include "ns3/string.h"

#include <algorithm>

namespace ns3::fieldrouting
{
namespace
{

template <typename Helper>
void
InstallOurs(Network& network, Helper routing)
{
    routing.SetVariant(std::string(network.run.text("protocol")));
    routing.Set("UpdateInterval", TimeValue(Seconds(network.run.number("period"))));
    for (const auto& attribute : network.run.attributes())
    {
        routing.Set(std::string(attribute.name), StringValue(std::string(attribute.text)));
    }
    InstallInternet(network, routing);
    routing.AssignStreams(network.nodes, ROUTING_STREAMS);
}

Ipv4Address
GetGroupAddress(uint32_t group)
{
    return Ipv4Address(Ipv4Address("10.200.0.1").Get() + group);
}

void
InstallAnycast(Network& network)
{
    FieldAnycastHelper routing;
    routing.Set("Exponent", DoubleValue(network.run.number("exponent")));
    InstallOurs(network, routing);
    for (uint32_t group = 0; group < network.run.group_count(); ++group)
    {
        for (const uint32_t member : network.run.members(group))
        {
            FieldAnycastHelper::Join(network.nodes.Get(member), GetGroupAddress(group));
        }
    }
}

void
InstallFdmr(Network& network)
{
    InstallOurs(network, FdmrHelper());
    const auto advertised = network.run.advertised();
    for (uint32_t node = 0; node < network.nodes.GetN(); ++node)
    {
        if (!std::binary_search(advertised.begin(), advertised.end(), node))
        {
            const auto protocol = network.nodes.Get(node)->GetObject<RoutingProtocol>();
            protocol->SetAttribute("Advertise", BooleanValue(false));
        }
    }
    for (const auto& declared : network.run.declared_sources())
    {
        FdmrHelper::DeclareSource(network.nodes.Get(declared.source),
                                  network.interfaces.GetAddress(declared.destination));
    }
}

} // namespace

void
InstallRoutingStack(Network& network)
{
    switch (network.run.family())
    {
    case bridge::ProtocolFamily::Fdmr:
        return InstallFdmr(network);
    case bridge::ProtocolFamily::Anycast:
        return InstallAnycast(network);
    case bridge::ProtocolFamily::Stock:
        return InstallStockRouting(network);
    case bridge::ProtocolFamily::LinkLayer:
        return;
    }
}

Ipv4Address
GetDestination(const Network& network, uint32_t group, uint32_t member)
{
    return network.run.family() == bridge::ProtocolFamily::Anycast
               ? GetGroupAddress(group)
               : network.interfaces.GetAddress(member);
}

std::vector<double>
GetFieldOfFirstGroup(const Network& network)
{
    std::vector<double> field;
    if (network.run.group_count() == 0 || !network.nodes.Get(0)->GetObject<RoutingProtocol>())
    {
        return field;
    }
    const Ipv4Address destination = GetDestination(network, 0, network.run.members(0).front());
    for (auto node = network.nodes.Begin(); node != network.nodes.End(); ++node)
    {
        field.push_back((*node)->GetObject<RoutingProtocol>()->GetFieldValue(destination));
    }
    return field;
}

} // namespace ns3::fieldrouting
