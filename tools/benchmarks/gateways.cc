// SPDX-License-Identifier: GPL-2.0-only

// The figures of docs/ns3/gateways.md. Two gateways lead to a wired server. Flows run from 30 s to
// 150 s, and the first gateway vanishes at a random moment of the interval after 120 s.

#include "ns3/applications-module.h"
#include "ns3/core-module.h"
#include "ns3/field-routing-module.h"
#include "ns3/internet-module.h"
#include "ns3/mobility-module.h"
#include "ns3/point-to-point-module.h"

#include <iomanip>
#include <iostream>

using namespace ns3;
using namespace ns3::fieldrouting::setup;

namespace
{

const uint16_t PORT = 7;
const uint32_t WIRE_TO_FIRST = 1;
const double START = 30;
const double END = 150;

/// Sums over all runs.
struct Tally
{
    double flows{0};
    double sent{0};
    double answered{0};
    double exits{0};
    double hops{0};
    double changes{0}; ///< Of a flow's gateway, while both work.
    double longestTakeOver{0};
    double controlBytes{0};
    double nodeSeconds{0};
} g_tally;

std::map<Ipv4Address, uint32_t> g_wireOf;
Time g_failsAt;

void
NoteExit(Ptr<const Packet> packet, Ptr<Ipv4>, uint32_t wire)
{
    Ipv4Header header;
    packet->PeekHeader(header);
    if (wire > 2 || header.GetDestination().IsBroadcast())
    {
        return;
    }
    const uint32_t before = std::exchange(g_wireOf[header.GetSource()], wire);
    if (Now() < g_failsAt)
    {
        ++g_tally.exits;
        g_tally.hops += 64 - header.GetTtl();
        g_tally.changes += before != 0 && before != wire;
    }
    else if (before == WIRE_TO_FIRST && wire != before)
    {
        const double took = (Now() - g_failsAt).GetSeconds();
        g_tally.longestTakeOver = std::max(g_tally.longestTakeOver, took);
    }
}

void
NoteControl(Ptr<const Packet> frame, uint32_t interface)
{
    const uint8_t gatewayKind = 10;
    const uint32_t udpAndIp = 28;
    uint8_t start[2];
    frame->CopyData(start, sizeof start);
    g_tally.controlBytes +=
        start[1] == gatewayKind && interface == 1 ? frame->GetSize() + udpAndIp : 0;
}

void
Count(double* counter, Ptr<const Packet>)
{
    ++*counter;
}

void
Vanish(Ptr<Node> gateway, Ptr<Node> router)
{
    gateway->GetObject<MobilityModel>()->SetPosition({1e5, 1e5, 0});
    router->GetObject<Ipv4>()->SetDown(WIRE_TO_FIRST);
}

Ptr<Ipv4StaticRouting>
RoutesOf(Ptr<Node> node)
{
    return Ipv4StaticRoutingHelper().GetStaticRouting(node->GetObject<Ipv4>());
}

/// Returns the server's address. The router is the first of `wired`.
Ipv4Address
Wire(const NodeContainer& gateways, const NodeContainer& wired)
{
    InternetStackHelper().Install(wired);
    PointToPointHelper wire;
    wire.SetDeviceAttribute("DataRate", StringValue("100Mbps"));
    Ipv4AddressHelper wires("172.16.1.0", "255.255.255.0");
    for (uint32_t back = 1; back <= 2; ++back)
    {
        const auto gateway = gateways.Get(back - 1);
        const auto ends = wires.Assign(wire.Install(gateway, wired.Get(0)));
        wires.NewNetwork();
        RoutesOf(gateway)->SetDefaultRoute(ends.GetAddress(1), 2);
        RoutesOf(wired.Get(0))
            ->AddNetworkRouteTo("10.1.0.0", "/16", ends.GetAddress(0), back, back);
        FdmrHelper::AnnounceNetwork(gateway, "0.0.0.0", "/0");
    }
    const auto ends = wires.Assign(wire.Install(wired.Get(1), wired.Get(0)));
    RoutesOf(wired.Get(1))->SetDefaultRoute(ends.GetAddress(1), 1);
    return ends.GetAddress(0);
}

/// With `tcp`, one bulk transfer in a chain. Otherwise ten cars of 50 each have two packets a
/// second echoed.
void
Run(const std::string& protocol, const std::string& change, bool tcp)
{
    NodeContainer mesh = tcp ? MakeChain(10) : MakeCars(50, 1500, 600);
    NodeContainer gateways;
    gateways.Add(tcp ? mesh.Get(0) : AddNode(mesh, {300, 300, 0}));
    gateways.Add(tcp ? mesh.Get(9) : AddNode(mesh, {1200, 300, 0}));
    FdmrHelper fdmr;
    fdmr.SetVariant(protocol);
    if (const size_t equals = change.find('='); equals != std::string::npos)
    {
        fdmr.Set(change.substr(0, equals), StringValue(change.substr(equals + 1)));
    }
    Ipv4ListRoutingHelper list;
    list.Add(fdmr, 10);
    list.Add(Ipv4StaticRoutingHelper(), 0);
    InternetStackHelper stack;
    stack.SetRoutingHelper(list);
    stack.Install(mesh);
    Ipv4AddressHelper("10.1.0.0", "255.255.0.0").Assign(InstallRadios(mesh));
    const NodeContainer wired(2);
    const InetSocketAddress server(Wire(gateways, wired), PORT);

    if (tcp)
    {
        PacketSinkHelper("ns3::TcpSocketFactory", server).Install(wired.Get(1));
        BulkSendHelper("ns3::TcpSocketFactory", server).Install(mesh.Get(4)).Start(Seconds(START));
    }
    UdpEchoServerHelper(PORT).Install(wired.Get(1));
    for (uint32_t flow = 0; flow < (tcp ? 1 : 10); ++flow)
    {
        UdpEchoClientHelper echo(server.GetIpv4(), PORT);
        echo.SetAttribute("Interval", TimeValue(Seconds(0.5)));
        echo.SetAttribute("MaxPackets", UintegerValue(2 * (END - START)));
        const auto client = echo.Install(mesh.Get(4 + flow)).Get(0);
        client->SetStartTime(Seconds(START + 0.05 * flow));
        client->TraceConnectWithoutContext("Tx", MakeBoundCallback(&Count, &g_tally.sent));
        client->TraceConnectWithoutContext("Rx", MakeBoundCallback(&Count, &g_tally.answered));
        ++g_tally.flows;
    }
    wired.Get(0)->GetObject<Ipv4>()->TraceConnectWithoutContext("Rx", MakeCallback(&NoteExit));
    Config::ConnectWithoutContext("/NodeList/*/$ns3::fieldrouting::FdmrRoutingProtocol/ControlTx",
                                  MakeCallback(&NoteControl));
    g_wireOf.clear();
    g_failsAt = Seconds(CreateObject<UniformRandomVariable>()->GetValue(120, 125));
    Simulator::Schedule(g_failsAt, &Vanish, gateways.Get(0), wired.Get(0));
    Simulator::Stop(Seconds(END + 5));
    Simulator::Run();
    g_tally.nodeSeconds += mesh.GetN() * (END + 5);
    Simulator::Destroy();
}

} // namespace

int
main(int argc, char* argv[])
{
    std::string protocol = "fdmr";
    std::string change = "none";
    bool tcp = false;
    uint32_t first = 1;
    uint32_t seeds = 5;
    CommandLine cmd(__FILE__);
    cmd.AddValue("protocol", "A variant of FDMR", protocol);
    cmd.AddValue("change", "One attribute, as Name=value", change);
    cmd.AddValue("tcp", "Run a chain under TCP, and not cars", tcp);
    cmd.AddValue("first", "The first seed", first);
    cmd.AddValue("seeds", "How many seeds", seeds);
    fieldrouting::ParseFlags(cmd, argc, argv);
    Config::SetDefault("ns3::TcpSocket::SegmentSize", UintegerValue(1448));
    for (uint32_t seed = first; seed < first + seeds; ++seed)
    {
        RngSeedManager::SetRun(seed);
        Run(protocol, change, tcp);
    }
    const Tally& all = g_tally;
    std::cout << std::fixed << "| `" << protocol << "` | " << change << " | "
              << std::setprecision(3) << all.answered / all.sent << " | " << std::setprecision(2)
              << all.hops / all.exits << " | " << std::setprecision(1) << all.changes / all.flows
              << " | " << all.longestTakeOver << " | " << all.controlBytes / all.nodeSeconds
              << " |\n";
    return 0;
}
