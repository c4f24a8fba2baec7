// SPDX-License-Identifier: GPL-2.0-only

// FDMR under the transports, timers and tools of a user's scenario.

#include "test-network.h"

#include "ns3/bulk-send-helper.h"
#include "ns3/flow-monitor-helper.h"
#include "ns3/icmpv4.h"
#include "ns3/ipv4-list-routing-helper.h"
#include "ns3/ipv4-raw-socket-factory.h"
#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/output-stream-wrapper.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/packet-sink.h"

#include <sstream>

namespace ns3::fieldrouting::test
{
namespace
{

auto g_suite = FieldTestSuite("field-routing-fdmr");

/// Node 0 reaches node 2 through node 1, or the long way round through 3, 4 and 5.
std::vector<Vector>
Ring()
{
    return {{0, 0, 0}, {200, 0, 0}, {400, 0, 0}, {0, 220, 0}, {200, 330, 0}, {400, 220, 0}};
}

Ipv4ListRoutingHelper
BesideStaticRouting()
{
    Ipv4ListRoutingHelper list;
    list.Add(Ipv4StaticRoutingHelper(), 0);
    list.Add(FdmrHelper(), 10);
    return list;
}

FIELD_TEST(TcpOutlastsABrokenPath)
{
    TestNetwork network(Ring(), FdmrHelper(), Radio{true});
    const InetSocketAddress server(network.AddressOf(2), 80);
    BulkSendHelper sender("ns3::TcpSocketFactory", server);
    sender.SetAttribute("MaxBytes", UintegerValue(200000));
    sender.Install(network.nodes.Get(0)).Start(Seconds(20));
    const auto sink = DynamicCast<PacketSink>(
        PacketSinkHelper("ns3::TcpSocketFactory", server).Install(network.nodes.Get(2)).Get(0));
    network.Run(20.3);
    NS_TEST_EXPECT_MSG_GT(sink->GetTotalRx(), 0, "under way");
    NS_TEST_EXPECT_MSG_LT(sink->GetTotalRx(), 200000, "and not done");
    network.Move(1, FAR_AWAY);
    network.Run(20);
    NS_TEST_EXPECT_MSG_EQ(sink->GetTotalRx(), 200000, "all bytes");
}

FIELD_TEST(PingIsAnsweredEvenWhenRescued)
{
    TestNetwork network(Ring(), BesideStaticRouting(), Radio());
    const auto raw = Socket::CreateSocket(network.nodes.Get(0), Ipv4RawSocketFactory::GetTypeId());
    raw->SetAttribute("Protocol", UintegerValue(1));
    const auto isAnswered = [&] {
        const auto request = Create<Packet>();
        request->AddHeader(Icmpv4Echo());
        Icmpv4Header icmp;
        icmp.SetType(Icmpv4Header::ICMPV4_ECHO);
        request->AddHeader(icmp);
        network.On(0, [&] { raw->SendTo(request, 0, InetSocketAddress(network.AddressOf(2), 0)); });
        network.Run(0.5);
        bool answered = false;
        while (const auto packet = raw->Recv())
        {
            Ipv4Header ip;
            packet->RemoveHeader(ip);
            packet->RemoveHeader(icmp);
            answered |= icmp.GetType() == Icmpv4Header::ICMPV4_ECHO_REPLY &&
                        ip.GetSource() == network.AddressOf(2);
        }
        return answered;
    };
    network.Run(30);
    NS_TEST_EXPECT_MSG_EQ(isAnswered(), true, "the short way");
    network.Move(1, FAR_AWAY);
    NS_TEST_EXPECT_MSG_EQ(isAnswered(), true, "the long way");
}

FIELD_TEST(EarlyAndRescuedPacketsAreCountedRight)
{
    TestNetwork network(Ring(), FdmrHelper(), Radio());
    FlowMonitorHelper monitoring;
    const auto monitor = monitoring.InstallAll();
    network.Send(0, network.AddressOf(1), 3);
    network.Send(0, network.AddressOf(2), 3);
    network.Run(30);
    network.Move(1, FAR_AWAY);
    network.Send(0, network.AddressOf(2), 3);
    network.Run(1);

    NS_TEST_ASSERT_MSG_EQ(network.received.size(), 9, "the first were sent before any update");
    uint32_t relays = 0;
    for (const auto& reception : network.received)
    {
        NS_TEST_EXPECT_MSG_EQ(reception.source, network.AddressOf(0), "source");
        NS_TEST_EXPECT_MSG_EQ(reception.hops,
                              (reception.time > Seconds(30) ? 4 : reception.node),
                              "hops");
        relays += reception.hops - 1;
    }
    NS_TEST_ASSERT_MSG_EQ(monitor->GetFlowStats().size(), 2, "control frames are no flow");
    const auto& stats = monitor->GetFlowStats().at(2);
    NS_TEST_EXPECT_MSG_EQ(stats.txPackets, 6, "a failover is no new packet");
    NS_TEST_EXPECT_MSG_EQ(stats.rxBytes, 6 * (100 + 28), "the routing header is gone");
    NS_TEST_EXPECT_MSG_EQ(stats.timesForwarded, relays, "nor is loopback a hop");
}

FIELD_TEST(BroadcastAndMulticastPassThrough)
{
    {
        TestNetwork network(Chain(3), FdmrHelper(), Radio());
        for (const char* address : {"255.255.255.255", "10.1.255.255", "224.0.0.9"})
        {
            NS_TEST_EXPECT_MSG_EQ(network.Reaches(0, address, 1), true, address);
        }
        NS_TEST_EXPECT_MSG_EQ(network.ReceivedAt(2), 0, "one hop only");
        NS_TEST_EXPECT_MSG_EQ(network.Reaches(0, network.AddressOf(0), 0), true, "to itself");
        NS_TEST_EXPECT_MSG_EQ(network.Reaches(0, "127.0.0.1", 0), true, "to loopback");
    }
    TestNetwork network(Chain(3), BesideStaticRouting(), Radio());
    const Ipv4Address multicast("225.1.2.3");
    const auto radio = [&](uint32_t node) { return network.Ip(node)->GetNetDevice(1); };
    Ipv4StaticRoutingHelper routes;
    routes.SetDefaultMulticastRoute(network.nodes.Get(0), radio(0));
    routes.AddMulticastRoute(network.nodes.Get(1),
                             network.AddressOf(0),
                             multicast,
                             radio(1),
                             radio(1));
    NS_TEST_EXPECT_MSG_EQ(network.Reaches(0, multicast, 2), true, "relayed by static routing");
}

FIELD_TEST(AnyPeriodFromASimultaneousStart)
{
    for (const double period : {0.1, 30.0})
    {
        std::vector<Vector> grid;
        for (uint32_t i = 0; i < 12; ++i)
        {
            grid.emplace_back(150.0 * (i % 4), 150.0 * (i / 4), 0);
        }
        FdmrHelper fdmr;
        fdmr.Set("UpdateInterval", TimeValue(Seconds(period)));
        fdmr.Set("InitialSequence", UintegerValue(65532));
        TestNetwork network(grid, fdmr, Radio());
        network.Send(0, network.AddressOf(11), 20, 100, Seconds(period));
        network.Run(21 * period);
        NS_TEST_EXPECT_MSG_EQ(network.ReceivedAt(11), 20, "across the wrap, at " << period << " s");
    }
}

FIELD_TEST(RestartLosesStateAndRecovers)
{
    TestNetwork network(Chain(3), FdmrHelper(), Radio());
    network.Run(200);
    network.Send(2, Ipv4Address("10.1.9.9"));
    network.Run(1);
    network.Fdmr(2)->Restart();
    network.Run(1e-6);
    NS_TEST_EXPECT_MSG_EQ(network.Fdmr(2)->GetFieldValue(network.AddressOf(0)), 0, "forgotten");
    NS_TEST_EXPECT_MSG_EQ(network.dropped["restart"].size(), 1, "the held packet");
    network.Send(0, network.AddressOf(2), 10, 100, Seconds(10));
    network.Send(2, network.AddressOf(0), 10, 100, Seconds(10));
    network.Run(91);
    NS_TEST_EXPECT_MSG_EQ(network.received.size(), 20, "both ways, for longer than routes last");
}

FIELD_TEST(TwoSimulationsInOneProcessAgree)
{
    std::vector<Time> arrivals[2];
    for (auto& times : arrivals)
    {
        TestNetwork network(Chain(4), FdmrHelper(), Radio());
        network.Send(0, network.AddressOf(3), 5, 100, Seconds(1));
        network.Run(10);
        for (const auto& reception : network.received)
        {
            times.push_back(reception.time);
        }
    }
    NS_TEST_EXPECT_MSG_EQ(arrivals[0].size(), 5, "delivered");
    NS_TEST_EXPECT_MSG_EQ((arrivals[0] == arrivals[1]), true, "to the nanosecond");
}

FIELD_TEST(MalformedInputIsCountedAndDropped)
{
    TestNetwork network(Chain(3), FdmrHelper(), Radio());
    network.Run(10);
    for (const uint32_t bytes : {0, 3, 500})
    {
        network.Send(0, Ipv4Address::GetBroadcast(), Create<Packet>(bytes), 16269);
    }
    const auto raw = Socket::CreateSocket(network.nodes.Get(0), Ipv4RawSocketFactory::GetTypeId());
    raw->SetAttribute("Protocol", UintegerValue(253));
    network.On(0, [&] {
        raw->SendTo(Create<Packet>(1), 0, InetSocketAddress(network.AddressOf(2), 0));
    });
    network.Run(1);
    NS_TEST_EXPECT_MSG_EQ(network.Fdmr(1)->GetMalformedFrames(), 4, "counted");
    NS_TEST_EXPECT_MSG_EQ(network.dropped["malformed"].size(), 1, "the data packet is reported");
    NS_TEST_EXPECT_MSG_EQ(network.Reaches(0, network.AddressOf(2), 2), true, "routing goes on");
}

FIELD_TEST(TtlRunsOut)
{
    TestNetwork network(Chain(4), FdmrHelper(), Radio());
    network.Ip(0)->SetAttribute("DefaultTtl", UintegerValue(2));
    network.Run(10);
    NS_TEST_EXPECT_MSG_EQ(network.Reaches(0, network.AddressOf(2), 2), true, "two hops");
    NS_TEST_EXPECT_MSG_EQ(network.Reaches(0, network.AddressOf(3), 3), false, "three");
    NS_TEST_EXPECT_MSG_EQ(network.dropped["ttl_expired"].size(), 1, "reported");
}

FIELD_TEST(AttributesReachTheCore)
{
    FdmrHelper fdmr;
    fdmr.Set("Leak", DoubleValue(0.5));
    fdmr.SetVariant("fdmr-paper");
    fdmr.Set("UpdateInterval", StringValue("500ms"));
    TestNetwork network(Chain(2), fdmr, Radio());
    network.Run(2);
    const auto protocol = network.Fdmr(0);
    NS_TEST_EXPECT_MSG_EQ(protocol->GetFieldValue(network.AddressOf(1)),
                          0.5,
                          "Set beats the variant");
    NS_TEST_EXPECT_MSG_EQ(protocol->SetAttributeFailSafe("Leak", DoubleValue(-1)),
                          false,
                          "refused");
    protocol->SetAttribute("Leak", DoubleValue(0.25));
    network.Run(1);
    NS_TEST_EXPECT_MSG_EQ(protocol->GetFieldValue(network.AddressOf(1)),
                          0.75,
                          "changed in the run");
    TimeValue interval;
    protocol->GetAttribute("UpdateInterval", interval);
    NS_TEST_EXPECT_MSG_EQ(interval.Get(), MilliSeconds(500), "read back");

    std::ostringstream table;
    protocol->PrintRoutingTable(Create<OutputStreamWrapper>(&table));
    NS_TEST_EXPECT_MSG_NE(table.str().find("10.1.0.2         7.5000e-1"),
                          std::string::npos,
                          table.str());
}

} // namespace
} // namespace ns3::fieldrouting::test
