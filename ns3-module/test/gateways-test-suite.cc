// SPDX-License-Identifier: GPL-2.0-only

// Gateways between FDMR's mesh and wires, as a user's scenario has them.

#include "audit.h"

#include "ns3/bulk-send-helper.h"
#include "ns3/config.h"
#include "ns3/csma-helper.h"
#include "ns3/ipv4-global-routing-helper.h"
#include "ns3/ipv4-list-routing-helper.h"
#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/output-stream-wrapper.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/packet-sink.h"
#include "ns3/point-to-point-helper.h"

namespace ns3::fieldrouting::test
{
namespace
{

auto g_suite = FieldTestSuite("field-routing-gateways");

const char* const MODES[] = {"fdmr", "fdmr-demand"};
/// TCP would otherwise send more frames than a test has time for.
const Radio SLOW{false, WIFI_STANDARD_80211b, "DsssRate1Mbps"};
constexpr uint32_t RADIO = 1;
constexpr uint32_t WIRE = 2;

enum class Beside
{
    NOTHING,
    STATIC,
    GLOBAL,
    ANYCAST,
};

std::unique_ptr<Ipv4RoutingHelper>
Routing(const char* mode, Beside beside)
{
    FdmrHelper fdmr;
    fdmr.SetVariant(mode);
    Ipv4ListRoutingHelper list;
    list.Add(fdmr, 10);
    list.Add(Ipv4StaticRoutingHelper(), 0);
    if (beside == Beside::GLOBAL)
    {
        list.Add(Ipv4GlobalRoutingHelper(), 5);
    }
    if (beside == Beside::ANYCAST)
    {
        list.Add(FieldAnycastHelper(), 5);
    }
    return std::unique_ptr<Ipv4RoutingHelper>(
        beside == Beside::NOTHING ? static_cast<Ipv4RoutingHelper*>(fdmr.Copy()) : list.Copy());
}

Ptr<Ipv4StaticRouting>
RoutesOf(Ptr<Node> node)
{
    return Ipv4StaticRoutingHelper().GetStaticRouting(node->GetObject<Ipv4>());
}

/// A chain whose ends have a wire each to a router, behind which is a server. Both ends announce a
/// default route. The router and the server run nothing of ours.
struct Site : TestNetwork
{
    Site(const char* mode,
         uint32_t length = 7,
         Beside beside = Beside::STATIC,
         const Radio& radio = {})
        : TestNetwork(Chain(length), *Routing(mode, beside), radio),
          last(length - 1),
          router(length),
          server(length + 1)
    {
        const NodeContainer wired(2);
        InternetStackHelper().Install(wired);
        nodes.Add(wired);
        PointToPointHelper wire;
        wire.SetDeviceAttribute("DataRate", StringValue("100Mbps"));
        Ipv4AddressHelper wires("172.16.1.0", "255.255.255.0");
        for (const uint32_t end : {0U, last, server})
        {
            const auto ends = wires.Assign(wire.Install(nodes.Get(end), nodes.Get(router)));
            wires.NewNetwork();
            if (end == server || beside == Beside::STATIC || beside == Beside::ANYCAST)
            {
                RoutesOf(nodes.Get(end))->SetDefaultRoute(ends.GetAddress(1), ends.Get(0).second);
            }
            if (const uint32_t back = ends.Get(1).second; end != server)
            {
                RoutesOf(wired.Get(0))
                    ->AddNetworkRouteTo("10.1.0.0", "/16", ends.GetAddress(0), back, back);
                FdmrHelper::AnnounceNetwork(nodes.Get(end), "0.0.0.0", "/0");
            }
        }
        if (beside == Beside::GLOBAL)
        {
            // ns-3 asserts when two equally short ways lead to one shared link, as the mesh is.
            Ip(router)->SetMetric(2, 2);
            Ipv4GlobalRoutingHelper::PopulateRoutingTables();
        }
        serverSocket = OpenSocket(server, InetSocketAddress(Ipv4Address::GetAny(), PORT));
        OpenSocket(router, InetSocketAddress(Ipv4Address::GetAny(), PORT));
        Listen(Ip(router), "Rx", MakeCallback(&Site::NoteExit, this));
    }

    void NoteExit(Ptr<const Packet> packet, Ptr<Ipv4>, uint32_t interface)
    {
        Ipv4Header header;
        packet->PeekHeader(header);
        if (interface <= 2 && !header.GetDestination().IsBroadcast())
        {
            const char name = interface == 1 ? 'A' : 'B';
            exits += exits.empty() || exits.back() != name ? std::string(1, name) : "";
            exitedAt.emplace(name, Simulator::Now());
        }
    }

    void Echo()
    {
        onReceive = [this](Ptr<Socket> socket, const InetSocketAddress& sender) {
            if (socket->GetNode()->GetId() >= router)
            {
                socket->SendTo(Create<Packet>(100), 0, sender);
            }
        };
    }

    std::string Reasons() const
    {
        std::string text;
        for (const auto& [reason, packets] : dropped)
        {
            text += std::to_string(packets.size()) + ' ' + reason + ';';
        }
        return text;
    }

    void CutWireOfA()
    {
        Ip(0)->SetDown(WIRE);
        Ip(router)->SetDown(1);
    }

    void SwitchOffA()
    {
        Move(0, FAR_AWAY);
        CutWireOfA();
    }

    const uint32_t last;
    const uint32_t router;
    const uint32_t server;
    Ptr<Socket> serverSocket;
    std::string exits; ///< The gateways that packets have left by, in turn: A is node 0.
    std::map<char, Time> exitedAt;
};

FIELD_TEST(TakesOverWithinTwoIntervalsAndRepliesComeBack)
{
    for (const char* mode : MODES)
    {
        for (const Beside beside : {Beside::STATIC, Beside::GLOBAL})
        {
            Site site(mode, 7, beside);
            site.Echo();
            // Until a gateway is heard of, global routing would take the mesh for one link.
            site.Run(0.5);
            site.Send(2, site.AddressOf(site.server), 80, 100, Seconds(0.5));
            site.Run(19.7);
            site.Move(0, FAR_AWAY);
            site.Ip(site.router)->SetDown(1);
            site.Run(30);
            NS_TEST_EXPECT_MSG_EQ(site.exits, "AB", mode);
            NS_TEST_EXPECT_MSG_LT(site.exitedAt['B'], Seconds(30.2), mode);
            NS_TEST_EXPECT_MSG_EQ(site.ReceivedAt(site.server), 80, mode);
            NS_TEST_EXPECT_MSG_EQ(site.ReceivedAt(2), 80, mode << ": replies");
            NS_TEST_EXPECT_MSG_EQ(site.Reasons(), "", mode);
        }
    }
}

FIELD_TEST(AWireThatGoesDownIsKnownAtOnce)
{
    for (const char* mode : MODES)
    {
        for (const Beside beside : {Beside::STATIC, Beside::GLOBAL})
        {
            Site site(mode, 7, beside);
            const Ipv4Address server = site.AddressOf(site.server);
            site.Run(20);
            NS_TEST_EXPECT_MSG_EQ(site.Reaches(1, server, site.server), true, mode);
            site.CutWireOfA();
            // On demand a request for B's field may collide, and is repeated after a second.
            NS_TEST_EXPECT_MSG_EQ(site.Reaches(1, server, site.server, 2), true, mode);
            NS_TEST_EXPECT_MSG_EQ(site.Reaches(0, server, site.server), true, "A's own packet");
            site.Ip(0)->SetUp(WIRE);
            site.Ip(site.router)->SetUp(1);
            if (beside == Beside::STATIC)
            {
                RoutesOf(site.nodes.Get(0))->SetDefaultRoute(site.AddressOf(site.router), WIRE);
            }
            site.Send(1, server, 30, 100, Seconds(1));
            site.Run(30);
            NS_TEST_EXPECT_MSG_EQ(site.exits, "ABA", mode);
            NS_TEST_EXPECT_MSG_EQ(site.ReceivedAt(site.server), 33, mode);
        }
    }
}

FIELD_TEST(TcpKeepsToOneGatewayAndOutlastsIt)
{
    for (const char* mode : MODES)
    {
        Site site(mode, 7, Beside::STATIC, SLOW);
        const InetSocketAddress server(site.AddressOf(site.server), 80);
        BulkSendHelper sender("ns3::TcpSocketFactory", server);
        sender.Install(site.nodes.Get(2)).Start(Seconds(10));
        const auto sink = DynamicCast<PacketSink>(PacketSinkHelper("ns3::TcpSocketFactory", server)
                                                      .Install(site.nodes.Get(site.server))
                                                      .Get(0));
        site.Run(20);
        const uint64_t before = sink->GetTotalRx();
        NS_TEST_EXPECT_MSG_GT(before, 100000, mode);
        site.SwitchOffA();
        site.Run(14);
        NS_TEST_EXPECT_MSG_GT(sink->GetTotalRx(), before + 10000, mode);
        NS_TEST_EXPECT_MSG_EQ(site.exits, "AB", mode);
    }
}

FIELD_TEST(NothingForTheMeshGoesOutToTheWire)
{
    for (const char* mode : MODES)
    {
        Site site(mode, 4);
        const auto sendFromServer = [&](Ipv4Address to) {
            site.On(site.server, [&site, to] {
                site.serverSocket->SendTo(Create<Packet>(100), 0, InetSocketAddress(to, PORT));
            });
        };
        site.Run(0.2);
        for (const Ipv4Address to : {site.AddressOf(2), Ipv4Address("10.1.9.9")})
        {
            sendFromServer(to);
            site.Send(0, to);
            site.Send(3, to);
            site.Send(1, to);
        }
        site.Run(32);
        NS_TEST_EXPECT_MSG_EQ(site.ReceivedAt(2), 4, mode);
        NS_TEST_EXPECT_MSG_EQ(site.dropped["no_route"].size(), 4, mode);
        NS_TEST_EXPECT_MSG_EQ(site.exits, "", mode);
    }
}

FIELD_TEST(FlowMonitorAndTheDropTraceAgree)
{
    for (const char* mode : MODES)
    {
        // The larger datagrams are split for the radio, and again for the wire.
        for (const uint32_t bytes : {100, 3000})
        {
            Site site(mode, 5);
            Audit audit(site);
            audit.Send(1, site.AddressOf(site.server), 40, bytes, Seconds(1));
            site.Run(10.5);
            site.SwitchOffA();
            site.Run(19);
            FdmrHelper::WithdrawNetwork(site.nodes.Get(site.last), "0.0.0.0", "/0");
            site.Ip(site.last)->SetDown(WIRE);
            site.Run(60);
            NS_TEST_EXPECT_MSG_EQ(audit.Disagreements(), "", mode << ", " << bytes);
            NS_TEST_EXPECT_MSG_EQ(audit.arrived.size(), 30, mode << ", " << site.Reasons());
            NS_TEST_EXPECT_MSG_EQ(audit.reasons["no_route"], 10, mode << ", " << bytes);
        }
    }
}

FIELD_TEST(TheGatewayIsAHopLikeAnyOther)
{
    Site site("fdmr");
    site.Run(10);
    for (const uint32_t ttl : {4, 2})
    {
        site.Ip(2)->SetAttribute("DefaultTtl", UintegerValue(ttl));
        const bool arrives = site.Reaches(2, site.AddressOf(site.server), site.server);
        NS_TEST_EXPECT_MSG_EQ(arrives, (ttl == 4), "a relay, the gateway and the router forward");
    }
    NS_TEST_EXPECT_MSG_EQ(site.dropped["ttl_expired"].size(), 1, "at the gateway");
}

FIELD_TEST(FdmrAloneReachesAttachedWiresByTheLongestPrefix)
{
    for (const char* mode : MODES)
    {
        Site site(mode, 5, Beside::NOTHING);
        site.Echo();
        FdmrHelper::WithdrawNetwork(site.nodes.Get(site.last), "0.0.0.0", "/0");
        FdmrHelper::AnnounceNetwork(site.nodes.Get(site.last), "172.16.2.0", "/24");
        site.Run(10);
        NS_TEST_EXPECT_MSG_EQ(site.Reaches(3, "172.16.1.2", 3), true, mode);
        NS_TEST_EXPECT_MSG_EQ(site.Reaches(1, "172.16.2.2", 1), true, mode);
        NS_TEST_EXPECT_MSG_EQ(site.Reaches(0, "172.16.1.2", 0), true, mode);
        NS_TEST_EXPECT_MSG_EQ(site.exits, "ABA", mode);
        NS_TEST_EXPECT_MSG_EQ(site.Reaches(1, "172.16.2.1", site.last), true, "B's own address");
        site.Reaches(1, site.AddressOf(site.server), site.server);
        NS_TEST_EXPECT_MSG_EQ(site.dropped["no_route"].size(), 1, "A has no route further");

        std::ostringstream table;
        site.Fdmr(1)->PrintRoutingTable(Create<OutputStreamWrapper>(&table));
        NS_TEST_EXPECT_MSG_NE(table.str().find("172.16.2.0/24       10.1.0.5         3\n"
                                               "0.0.0.0/0           10.1.0.1         1\n"),
                              std::string::npos,
                              table.str());

        // Last, as a gateway that does not forward withdraws its networks.
        site.Ip(0)->SetForwarding(RADIO, false);
        site.Reaches(1, "172.16.1.2", site.router);
        NS_TEST_EXPECT_MSG_EQ(site.dropped["forwarding_disabled"].size(), 1, mode);
    }
}

FIELD_TEST(RestartsKeepTheNetworks)
{
    for (const char* mode : MODES)
    {
        Site site(mode);
        site.Send(2, site.AddressOf(site.server), 60, 100, Seconds(1));
        for (const uint32_t node : {0, 1})
        {
            site.Run(20.5);
            site.Fdmr(node)->Restart();
        }
        site.Run(30);
        NS_TEST_EXPECT_MSG_EQ(site.ReceivedAt(site.server), 60, mode);
        NS_TEST_EXPECT_MSG_EQ(site.exits, "A", mode);
    }
}

FIELD_TEST(ADefaultRouteLeavesGroupsToAnycast)
{
    Site site("fdmr", 5, Beside::ANYCAST);
    site.Run(10);
    site.Send(1, GROUP);
    site.Run(1);
    site.Join(3);
    site.Run(10);
    NS_TEST_EXPECT_MSG_EQ(site.ReceivedAt(3), 1, "it waited for the member");
    NS_TEST_EXPECT_MSG_EQ(site.exits, "", "and stayed in the mesh");
    NS_TEST_EXPECT_MSG_EQ(site.Reaches(2, site.AddressOf(site.server), site.server), true, "out");
}

FIELD_TEST(GatewaysMayShareALanWithTheServer)
{
    for (const char* mode : MODES)
    {
        TestNetwork network(Chain(5), *Routing(mode, Beside::STATIC), Radio());
        const NodeContainer server(1);
        InternetStackHelper().Install(server);
        network.nodes.Add(server);
        network.OpenSocket(5, InetSocketAddress(Ipv4Address::GetAny(), PORT));
        const NodeContainer lan(network.nodes.Get(0), network.nodes.Get(4), server);
        network.Number(CsmaHelper().Install(lan), "172.16.0.0");
        for (const uint32_t gateway : {0, 4})
        {
            FdmrHelper::AnnounceNetwork(network.nodes.Get(gateway), "172.16.0.0", "/12");
        }
        network.Send(1, network.AddressOf(5), 40, 100, Seconds(1));
        network.Run(15.5);
        network.Move(0, FAR_AWAY);
        network.Run(35);
        NS_TEST_EXPECT_MSG_EQ(network.ReceivedAt(5), 40, mode);
    }
}

FIELD_TEST(MeshMaskKeepsOtherSubnetsInTheMesh)
{
    for (const char* mode : MODES)
    {
        Config::SetDefault("ns3::fieldrouting::FdmrRoutingProtocol::MeshBase",
                           StringValue("10.0.0.0"));
        Config::SetDefault("ns3::fieldrouting::FdmrRoutingProtocol::MeshMask", StringValue("/8"));
        Site site(mode, 4);
        Config::Reset();
        site.Run(10);
        site.Send(0, "10.2.0.1");
        site.Send(1, "10.2.0.1");
        site.Run(1);
        site.Ip(2)->AddAddress(RADIO, Ipv4InterfaceAddress("10.2.0.1", "/16"));
        site.Run(20);
        NS_TEST_EXPECT_MSG_EQ(site.ReceivedAt(2), 2, mode);
        NS_TEST_EXPECT_MSG_EQ(site.exits, "", mode);
    }
}

} // namespace
} // namespace ns3::fieldrouting::test
