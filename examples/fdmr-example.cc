// SPDX-License-Identifier: GPL-2.0-only

// Unicast between moving cars with FDMR, measured by FlowMonitor. Each packet climbs the
// destination's temperature field, and takes the next warmest neighbour when a link breaks.
//
// Try --protocol=fdmr-paper, the published form, or --protocol=hop-single, which has one next hop
// as DSDV does. --table prints the first sender's routing table, temperatures included.

#include "ns3/applications-module.h"
#include "ns3/core-module.h"
#include "ns3/field-routing-module.h"
#include "ns3/flow-monitor-module.h"
#include "ns3/internet-module.h"
#include "ns3/yans-wifi-helper.h"
#ifdef FIELD_ROUTING_NETANIM
#include "ns3/netanim-module.h"
#endif

#include <iostream>
#include <set>

using namespace ns3;
using namespace ns3::fieldrouting::setup; // shorthand for ordinary ns-3: see field-setup.h

namespace
{

const uint16_t PORT = 9;

std::set<uint64_t> g_failedOver;
uint32_t g_saved = 0;

void
NoteFailover(const Ipv4Header&, Ptr<const Packet> packet, Ipv4Address)
{
    g_failedOver.insert(packet->GetUid());
}

void
NoteArrival(Ptr<const Packet> packet, const Address&, const Address&)
{
    g_saved += g_failedOver.erase(packet->GetUid());
}

} // namespace

int
main(int argc, char* argv[])
{
    uint32_t nodeCount = 40;
    uint32_t flows = 5;
    uint32_t duration = 60;
    std::string protocol = "fdmr";
    bool table = false;
    bool pcap = false;
    std::string anim;
    CommandLine cmd(__FILE__);
    cmd.AddValue("nodes", "Nodes in all", nodeCount);
    cmd.AddValue("flows", "Pairs of sender and receiver", flows);
    cmd.AddValue("duration", "Seconds of traffic", duration);
    cmd.AddValue("protocol", "fdmr, fdmr-demand, fdmr-paper, hop or hop-single", protocol);
    cmd.AddValue("table", "Print node 0's routing table when traffic starts", table);
    cmd.AddValue("pcap", "Write fdmr-NODE-0.pcap for each node", pcap);
    cmd.AddValue("anim", "Write a NetAnim file of this name", anim);
    fieldrouting::ParseFlags(cmd, argc, argv);
    fieldrouting::RequireRange("nodes", nodeCount, 2, 10000);
    fieldrouting::RequireRange("flows", flows, 1, nodeCount / 2);
    fieldrouting::RequireRange("duration", duration, 1, 100000);

    // 802.11b with RTS/CTS that reaches 250 m, in cars on a strip of 1200 m by 600 m.
    const NodeContainer nodes = MakeCars(nodeCount, 1200, 600);
    DiskRadio radio;
    radio.dataMode = "DsssRate11Mbps";
    radio.rtsCts = true;
    const NetDeviceContainer devices = InstallRadios(nodes, radio);

    FdmrHelper fdmr;
    fdmr.SetVariant(protocol);
    fdmr.Set("UpdateInterval", TimeValue(Seconds(5)));
    InternetStackHelper stack;
    stack.SetRoutingHelper(fdmr);
    stack.Install(nodes);
    const auto addresses = Ipv4AddressHelper("10.1.0.0", "255.255.0.0").Assign(devices);
    Config::ConnectWithoutContext("/NodeList/*/$ns3::fieldrouting::FdmrRoutingProtocol/Failover",
                                  MakeCallback(&NoteFailover));

    // Node i sends two packets a second to node i + flows, once the tables have filled.
    const Time warmup = Seconds(30);
    for (uint32_t i = 0; i < flows; ++i)
    {
        const Ipv4Address destination = addresses.GetAddress(i + flows);
        FdmrHelper::DeclareSource(nodes.Get(i), destination);
        UdpClientHelper client(destination, PORT);
        client.SetAttribute("Interval", TimeValue(Seconds(0.5)));
        client.SetAttribute("MaxPackets", UintegerValue(2 * duration));
        client.Install(nodes.Get(i)).Start(warmup + Seconds(0.5 * i / flows));
        UdpServerHelper(PORT).Install(nodes.Get(i + flows));
    }
    // The arguments of the plain Rx trace differ between ns-3 releases.
    Config::ConnectWithoutContext("/NodeList/*/ApplicationList/*/$ns3::UdpServer/RxWithAddresses",
                                  MakeCallback(&NoteArrival));

    FlowMonitorHelper monitoring;
    const auto monitor = monitoring.InstallAll();
    if (table)
    {
        FdmrHelper::PrintRoutingTableAt(warmup,
                                        nodes.Get(0),
                                        Create<OutputStreamWrapper>(&std::cout));
    }
    if (pcap)
    {
        YansWifiPhyHelper().EnablePcapAll("fdmr");
    }
#ifdef FIELD_ROUTING_NETANIM
    const auto animation = anim.empty() ? nullptr : std::make_unique<AnimationInterface>(anim);
#else
    if (!anim.empty())
    {
        fieldrouting::Fail("--anim needs an ns-3 built with the netanim module");
    }
#endif
    Simulator::Stop(warmup + Seconds(duration + 5));
    Simulator::Run();

    const auto classifier = DynamicCast<Ipv4FlowClassifier>(monitoring.GetClassifier());
    uint32_t sent = 0;
    uint32_t delivered = 0;
    for (const auto& [id, stats] : monitor->GetFlowStats())
    {
        const auto flow = classifier->FindFlow(id);
        std::cout << "  " << flow.sourceAddress << " to " << flow.destinationAddress << ": "
                  << stats.rxPackets << " of " << stats.txPackets << '\n';
        sent += stats.txPackets;
        delivered += stats.rxPackets;
    }
    std::cout << protocol << ": delivered " << delivered << " of " << sent << " packets ("
              << std::round(1000.0 * delivered / sent) / 10 << "%)\n"
              << "Failover saved " << g_saved << " packets that met a broken link on the way.\n";
    Simulator::Destroy();
    return 0;
}
