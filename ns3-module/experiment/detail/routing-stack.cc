// SPDX-License-Identifier: GPL-2.0-only

#include "routing-stack.h"

#include "ns3/aodv-helper.h"
#include "ns3/dsdv-helper.h"
#include "ns3/dsdv-routing-protocol.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/olsr-helper.h"

#include <stdexcept>

namespace ns3::fieldrouting
{
namespace
{

void
InstallInternet(Network& network, const Ipv4RoutingHelper& routing)
{
    InternetStackHelper stack;
    stack.SetIpv6StackInstall(false);
    stack.SetRoutingHelper(routing);
    stack.Install(network.nodes);
    stack.AssignStreams(network.nodes, INTERNET_STREAMS);
    network.interfaces = Ipv4AddressHelper("10.0.0.0", "255.240.0.0").Assign(network.devices);
}

template <typename Helper>
void
InstallWithStreams(Network& network, Helper routing)
{
    InstallInternet(network, routing);
    routing.AssignStreams(network.nodes, ROUTING_STREAMS);
}

void
InstallDsdv(Network& network)
{
    DsdvHelper routing;
    routing.Set("PeriodicUpdateInterval", TimeValue(Seconds(network.run.number("period"))));
    InstallInternet(network, routing);
    int64_t stream = ROUTING_STREAMS;
    for (auto node = network.nodes.Begin(); node != network.nodes.End(); ++node)
    {
        stream += (*node)->GetObject<dsdv::RoutingProtocol>()->AssignStreams(stream);
    }
}

} // namespace

void
InstallRoutingStack(Network& network)
{
    const std::string protocol(network.run.text("protocol"));
    if (protocol == "dsdv")
    {
        InstallDsdv(network);
    }
    else if (protocol == "aodv")
    {
        InstallWithStreams(network, AodvHelper());
    }
    else if (protocol == "olsr")
    {
        InstallWithStreams(network, OlsrHelper());
    }
    else
    {
        throw std::invalid_argument("protocol " + protocol + " does not run in ns-3");
    }
}

Ipv4Address
GetDestination(const Network& network, uint32_t, uint32_t member)
{
    return network.interfaces.GetAddress(member);
}

std::vector<double>
GetFieldOfFirstGroup(const Network&)
{
    return {};
}

} // namespace ns3::fieldrouting
