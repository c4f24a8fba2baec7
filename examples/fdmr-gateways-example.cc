// SPDX-License-Identifier: GPL-2.0-only

// A mesh reaches a wired server through two gateways, and the nearer one fails.
//
//   gateway A ~ 1 ~ client ~ 3 ~ 4 ~ 5 ~ gateway B        ~ radio, 10.1.0.0/16
//       |                                    |
//       +-------------- router --------------+            - wire
//                          |
//                        server
//
// The client sends four packets a second, and the server echoes them. See which gateway they take,
// and that those on their way to the failed one wait and then turn to the other.
//
// Try --failure=wire or --failure=withdraw, of which the mesh is told at once, and
// --protocol=fdmr-demand. --table prints the client's routing table before and after.

#include "ns3/applications-module.h"
#include "ns3/core-module.h"
#include "ns3/field-routing-module.h"
#include "ns3/internet-module.h"
#include "ns3/point-to-point-module.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"

#include <iostream>

using namespace ns3;
using namespace ns3::fieldrouting::setup; // shorthand for ordinary ns-3: see field-setup.h

namespace
{

const uint16_t PORT = 7;
const uint32_t RADIO = 1; // A gateway's interfaces, in the order in which they get addresses.
const uint32_t WIRE = 2;
const uint32_t WIRE_TO_A = 1; // The router's.
const uint32_t WIRE_TO_B = 2;
const Ipv4Address ANYWHERE("0.0.0.0");
const Ipv4Mask DEFAULT_ROUTE("/0");

uint32_t g_lastWire = 0;
uint32_t g_answered = 0;

void
NoteArrivalAtRouter(Ptr<const Packet> packet, Ptr<Ipv4>, uint32_t interface)
{
    Ipv4Header header;
    packet->PeekHeader(header);
    if (interface <= WIRE_TO_B && !header.GetDestination().IsBroadcast() &&
        std::exchange(g_lastWire, interface) != interface)
    {
        Say() << "packets leave by gateway " << (interface == WIRE_TO_A ? 'A' : 'B') << '\n';
    }
}

void
NoteAnswer(Ptr<const Packet>)
{
    ++g_answered;
}

void
FailGateway(const std::string& failure, Ptr<Node> gateway, Ptr<Node> router)
{
    Say() << "gateway A fails: " << failure << '\n';
    if (failure == "withdraw")
    {
        FdmrHelper::WithdrawNetwork(gateway, ANYWHERE, DEFAULT_ROUTE);
        return;
    }
    if (failure == "power")
    {
        const auto ip = gateway->GetObject<Ipv4>();
        ip->SetDown(RADIO);
        DynamicCast<WifiNetDevice>(ip->GetNetDevice(RADIO))->GetPhy()->SetOffMode();
    }
    // Both ends of a wire lose its carrier. The router then drops its route through gateway A.
    gateway->GetObject<Ipv4>()->SetDown(WIRE);
    router->GetObject<Ipv4>()->SetDown(WIRE_TO_A);
}

Ptr<Ipv4StaticRouting>
RoutesOf(Ptr<Node> node)
{
    return Ipv4StaticRoutingHelper().GetStaticRouting(node->GetObject<Ipv4>());
}

} // namespace

int
main(int argc, char* argv[])
{
    std::string protocol = "fdmr";
    std::string failure = "power";
    bool table = false;
    CommandLine cmd(__FILE__);
    cmd.AddValue("protocol", "fdmr or fdmr-demand", protocol);
    cmd.AddValue("failure", "What befalls gateway A: power, wire or withdraw", failure);
    cmd.AddValue("table", "Print the client's routing table before and after", table);
    fieldrouting::ParseFlags(cmd, argc, argv);
    if (failure != "power" && failure != "wire" && failure != "withdraw")
    {
        fieldrouting::Fail("unknown failure \"" + failure + "\": choose power, wire or withdraw");
    }

    const NodeContainer mesh = MakeChain(7);
    const NodeContainer wired(2);
    const Ptr<Node> client = mesh.Get(2);
    const Ptr<Node> router = wired.Get(0);
    const Ptr<Node> server = wired.Get(1);

    // FDMR routes within the mesh, and static routing on from a gateway.
    FdmrHelper fdmr;
    fdmr.SetVariant(protocol);
    Ipv4ListRoutingHelper list;
    list.Add(fdmr, 10);
    list.Add(Ipv4StaticRoutingHelper(), 0);
    InternetStackHelper stack;
    stack.SetRoutingHelper(list);
    stack.Install(mesh);
    InternetStackHelper().Install(wired);
    Ipv4AddressHelper("10.1.0.0", "255.255.0.0").Assign(InstallRadios(mesh));

    PointToPointHelper wire;
    wire.SetDeviceAttribute("DataRate", StringValue("100Mbps"));
    wire.SetChannelAttribute("Delay", StringValue("2ms"));
    Ipv4AddressHelper wires("172.16.1.0", "255.255.255.0");
    for (const Ptr<Node>& gateway : {mesh.Get(0), mesh.Get(6)})
    {
        const auto ends = wires.Assign(wire.Install(gateway, router));
        wires.NewNetwork();
        RoutesOf(gateway)->SetDefaultRoute(ends.GetAddress(1), WIRE);
        FdmrHelper::AnnounceNetwork(gateway, ANYWHERE, DEFAULT_ROUTE);
        // Any gateway takes replies. With its interface for a metric, the router prefers A.
        const uint32_t back = ends.Get(1).second;
        RoutesOf(router)->AddNetworkRouteTo("10.1.0.0", "/16", ends.GetAddress(0), back, back);
    }
    const auto ends = wires.Assign(wire.Install(server, router));
    RoutesOf(server)->SetDefaultRoute(ends.GetAddress(1), 1);

    const uint32_t packets = 160;
    UdpEchoServerHelper(PORT).Install(server);
    UdpEchoClientHelper echo(ends.GetAddress(0), PORT);
    echo.SetAttribute("Interval", TimeValue(Seconds(0.25)));
    echo.SetAttribute("MaxPackets", UintegerValue(packets));
    ApplicationContainer application = echo.Install(client);
    application.Start(Seconds(10));
    application.Get(0)->TraceConnectWithoutContext("Rx", MakeCallback(&NoteAnswer));
    router->GetObject<Ipv4>()->TraceConnectWithoutContext("Rx", MakeCallback(&NoteArrivalAtRouter));

    Simulator::Schedule(Seconds(30.1), &FailGateway, failure, mesh.Get(0), router);
    if (table)
    {
        const auto out = Create<OutputStreamWrapper>(&std::cout);
        FdmrHelper::PrintRoutingTableAt(Seconds(30), client, out);
        FdmrHelper::PrintRoutingTableAt(Seconds(50), client, out);
    }
    Simulator::Stop(Seconds(60));
    Simulator::Run();

    std::cout << protocol << ": the server answered " << g_answered << " of " << packets
              << " packets\n";
    Simulator::Destroy();
    return 0;
}
