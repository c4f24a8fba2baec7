// SPDX-License-Identifier: GPL-2.0-only

#include "routing-stack.h"

#include "../../helper/detail/installer.h"

#include "ns3/boolean.h"
#include "ns3/fdmr-routing-protocol.h"
#include "ns3/field-anycast-routing-protocol.h"
#include "ns3/field-routing-helper.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/uinteger.h"

#include <algorithm>

namespace ns3::fieldrouting
{
namespace
{

setup::RoutingOptions
GetOptions(const bridge::Run& run)
{
    setup::RoutingOptions options;
    options.attributes = std::string(run.text("attributes"));
    options.plugin = std::string(run.text("plugin"));
    options.period = Seconds(run.number("period"));
    options.exponent = run.number("exponent");
    options.heardArp = run.text("arp") == "heard";
    options.network = "10.0.0.0";
    options.mask = "255.240.0.0";
    options.ipv6 = false;
    options.firstStream = ROUTING_STREAMS;
    return options;
}

Ipv4Address
GetGroupAddress(uint32_t group)
{
    return Ipv4Address(Ipv4Address("10.200.0.1").Get() + group);
}

void
JoinGroups(const Network& network)
{
    for (uint32_t group = 0; group < network.run.group_count(); ++group)
    {
        for (const uint32_t member : network.run.members(group))
        {
            FieldAnycastHelper::Join(network.nodes.Get(member), GetGroupAddress(group));
        }
    }
}

void
SilenceUnadvertised(const Network& network)
{
    const auto advertised = network.run.advertised();
    for (uint32_t node = 0; node < network.nodes.GetN(); ++node)
    {
        if (!std::binary_search(advertised.begin(), advertised.end(), node))
        {
            const auto protocol = network.nodes.Get(node)->GetObject<RoutingProtocol>();
            protocol->SetAttribute("Advertise", BooleanValue(false));
        }
    }
}

void
DeclareSources(const Network& network)
{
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
    const bridge::Run& run = network.run;
    const std::string name(run.text("protocol"));
    Installer installer(network.nodes, network.devices, name, GetOptions(run));
    installer.Install();
    network.interfaces = installer.addresses;
    InternetStackHelper().AssignStreams(network.nodes, INTERNET_STREAMS);
    for (auto node = network.nodes.Begin(); node != network.nodes.End(); ++node)
    {
        (*node)->GetObject<Ipv4>()->SetAttribute("DefaultTtl", UintegerValue(run.ttl()));
    }

    if (run.family() == bridge::ProtocolFamily::Fdmr)
    {
        SilenceUnadvertised(network);
    }
    // By class, since a user's protocol may derive from ours.
    const auto protocol = network.nodes.Get(0)->GetObject<Ipv4>()->GetRoutingProtocol();
    network.isAnycast = bool(DynamicCast<AnycastRoutingProtocol>(protocol));
    if (network.isAnycast)
    {
        JoinGroups(network);
    }
    else if (DynamicCast<FdmrRoutingProtocol>(protocol))
    {
        DeclareSources(network);
    }
}

Ipv4Address
GetDestination(const Network& network, uint32_t group, uint32_t member)
{
    return network.isAnycast ? GetGroupAddress(group) : network.interfaces.GetAddress(member);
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
