// SPDX-License-Identifier: GPL-2.0-only

// A client on a chain of seven nodes looks for a printer. One is two hops away, and another four.
// Which one answers, and what happens when the near one is switched off at 30 s?
//
// Try --capacity=6: past 5, the far printer's capacity outweighs its distance. With --ttl=3 the
// client cannot reach it.

#include "ns3/core-module.h"
#include "ns3/field-routing-module.h"

using namespace ns3;
using namespace ns3::fieldrouting::setup; // shorthand for ordinary ns-3: see field-setup.h

namespace
{

void
OnDiscovered(const ServiceInstance& instance, Time delay)
{
    Say() << "found \"" << instance.description << "\" at "
          << Mac48Address::ConvertFrom(instance.address) << ", " << instance.hops
          << " hops away, in " << delay.GetMilliSeconds() << " ms\n";
}

void
OnFailed()
{
    Say() << "found no printer\n";
}

} // namespace

int
main(int argc, char* argv[])
{
    double capacity = 1;
    uint32_t ttl = 64;
    std::string protocol = "service";
    CommandLine cmd(__FILE__);
    cmd.AddValue("capacity", "The far printer's capacity; the near one has 1", capacity);
    cmd.AddValue("ttl", "Hops that a query may travel", ttl);
    cmd.AddValue("protocol", "service or service-paper", protocol);
    fieldrouting::ParseFlags(cmd, argc, argv);

    const NodeContainer nodes = MakeChain(7);
    ServiceLayerHelper layer(protocol);
    layer.Set("Ttl", UintegerValue(ttl));
    layer.Install(InstallRadios(nodes));

    DiscoveryServiceHelper printer("printer");
    printer.SetAttribute("Description", StringValue("near printer"));
    printer.Install(nodes.Get(0)).Stop(Seconds(30));
    printer.SetAttribute("Description", StringValue("far printer"));
    printer.SetAttribute("Capacity", DoubleValue(capacity));
    printer.Install(nodes.Get(6));

    DiscoveryClientHelper client("printer");
    client.SetAttribute("Interval", TimeValue(Seconds(10)));
    client.SetAttribute("Count", UintegerValue(4));
    client.Install(nodes.Get(2)).Start(Seconds(15));
    const std::string traces = "/NodeList/2/ApplicationList/*/$ns3::DiscoveryClient/";
    Config::ConnectWithoutContext(traces + "Discovered", MakeCallback(&OnDiscovered));
    Config::ConnectWithoutContext(traces + "Failed", MakeCallback(&OnFailed));

    Simulator::Stop(Seconds(50));
    Simulator::Run();
    Simulator::Destroy();
    return 0;
}
