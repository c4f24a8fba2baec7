// SPDX-License-Identifier: GPL-2.0-only

// Unicast between moving cars with FDMR. Each packet climbs the destination's temperature field,
// and takes the next warmest neighbour when a link breaks.
//
// Try --protocol=dsdv or --protocol=aodv-tuned, which are ns-3's own, or --protocol=fdmr-paper, the
// published form. --table prints the first sender's routing table, temperatures included.

#include "ns3/core-module.h"
#include "ns3/field-routing-module.h"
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

std::map<uint32_t, std::set<uint64_t>> g_received; // from a node's id to its packets' uids
std::set<uint64_t> g_failedOver;

void
Send(Ptr<Socket> socket, Ipv4Address destination)
{
    socket->SendTo(Create<Packet>(1024), 0, InetSocketAddress(destination, PORT));
}

void
Receive(Ptr<Socket> socket)
{
    while (const auto packet = socket->Recv())
    {
        g_received[socket->GetNode()->GetId()].insert(packet->GetUid());
    }
}

void
NoteFailover(const Ipv4Header&, Ptr<const Packet> packet, Ipv4Address)
{
    g_failedOver.insert(packet->GetUid());
}

} // namespace

int
main(int argc, char* argv[])
{
    uint32_t nodeCount = 40;
    uint32_t flows = 5;
    uint32_t duration = 60;
    std::string protocol = "fdmr";
    RoutingOptions routing;
    bool table = false;
    bool pcap = false;
    std::string anim;
    CommandLine cmd(__FILE__);
    cmd.AddValue("nodes", "Nodes in all", nodeCount);
    cmd.AddValue("flows", "Pairs of sender and receiver", flows);
    cmd.AddValue("duration", "Seconds of traffic", duration);
    cmd.AddValue("protocol",
                 "fdmr, fdmr-demand, fdmr-paper, dsdv, aodv-tuned or another",
                 protocol);
    cmd.AddValue("plugin", "The library that holds a protocol of your own", routing.plugin);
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

    // The internet stack and addresses, with any protocol on the same footing as the others.
    const auto addresses = InstallRouting(nodes, devices, protocol, routing);
    if (addresses.GetN() == 0)
    {
        fieldrouting::Fail("protocol " + protocol + " carries no IP, which sockets need");
    }
    const bool hasFailover = Config::ConnectWithoutContextFailSafe(
        "/NodeList/*/$ns3::fieldrouting::RoutingProtocol/Failover",
        MakeCallback(&NoteFailover));

    // Node i sends a packet a second to node i + flows, once the tables have filled. They are
    // counted at the sockets: FlowMonitor would miss DSR's and those that OLSR refuses.
    // aodv-tuned suits this rate. At a higher one, tune it again as docs/results/tuning.md says.
    const Time warmup = Seconds(30);
    const uint32_t packets = duration;
    for (uint32_t i = 0; i < flows; ++i)
    {
        const Ptr<Node> source = nodes.Get(i);
        const Ptr<Node> sink = nodes.Get(i + flows);
        Ipv4Address destination = addresses.GetAddress(i + flows);
        if (source->GetObject<fieldrouting::FdmrRoutingProtocol>())
        {
            FdmrHelper::DeclareSource(source, destination);
        }
        else if (sink->GetObject<fieldrouting::AnycastRoutingProtocol>())
        {
            destination.Set(Ipv4Address("10.200.0.1").Get() + i); // a group of one
            FieldAnycastHelper::Join(sink, destination);
        }
        const auto sender = Socket::CreateSocket(source, UdpSocketFactory::GetTypeId());
        for (uint32_t packet = 0; packet < packets; ++packet)
        {
            const Time at = warmup + Seconds(packet + double(i) / flows);
            Simulator::ScheduleWithContext(source->GetId(), at, &Send, sender, destination);
        }
        const auto receiver = Socket::CreateSocket(sink, UdpSocketFactory::GetTypeId());
        receiver->Bind(InetSocketAddress(Ipv4Address::GetAny(), PORT));
        receiver->SetRecvCallback(MakeCallback(&Receive));
    }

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

    const uint32_t sent = flows * packets;
    uint32_t delivered = 0;
    uint32_t saved = 0;
    for (uint32_t i = 0; i < flows; ++i)
    {
        const auto& received = g_received[nodes.Get(i + flows)->GetId()];
        std::cout << "  " << addresses.GetAddress(i) << " to " << addresses.GetAddress(i + flows)
                  << ": " << received.size() << " of " << packets << '\n';
        delivered += received.size();
        for (const uint64_t uid : received)
        {
            saved += g_failedOver.count(uid);
        }
    }
    std::cout << protocol << ": delivered " << delivered << " of " << sent << " packets ("
              << std::round(1000.0 * delivered / sent) / 10 << "%)\n";
    if (hasFailover)
    {
        std::cout << "Failover saved " << saved << " packets that met a broken link on the way.\n";
    }
    Simulator::Destroy();
    return 0;
}
