// SPDX-License-Identifier: GPL-2.0-only

#include "network.h"

#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/uinteger.h"

namespace ns3::fieldrouting
{

void
InstallInternet(Network& network, const Ipv4RoutingHelper& routing)
{
    InternetStackHelper stack;
    stack.SetIpv6StackInstall(false);
    stack.SetRoutingHelper(routing);
    stack.Install(network.nodes);
    stack.AssignStreams(network.nodes, INTERNET_STREAMS);
    for (auto node = network.nodes.Begin(); node != network.nodes.End(); ++node)
    {
        (*node)->GetObject<Ipv4>()->SetAttribute("DefaultTtl", UintegerValue(network.run.ttl()));
    }
    network.interfaces = Ipv4AddressHelper("10.0.0.0", "255.240.0.0").Assign(network.devices);
}

} // namespace ns3::fieldrouting
