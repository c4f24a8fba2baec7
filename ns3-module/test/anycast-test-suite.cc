// SPDX-License-Identifier: GPL-2.0-only

// Field anycast through sockets, alone and beside other routing protocols.

#include "test-network.h"

#include "ns3/field-exponent-tag.h"
#include "ns3/flow-monitor-helper.h"
#include "ns3/ipv4-list-routing-helper.h"
#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/olsr-helper.h"

namespace ns3::fieldrouting::test
{
namespace
{

auto g_suite = FieldTestSuite("field-routing-anycast");

/// Makes `node` answer every packet that it receives.
void
Echo(TestNetwork& network, uint32_t node)
{
    network.onReceive = [node](Ptr<Socket> socket, const InetSocketAddress& sender) {
        if (socket->GetNode()->GetId() == node)
        {
            socket->SendTo(Create<Packet>(10), 0, sender);
        }
    };
}

FIELD_TEST(MembersComeAndGo)
{
    const Ipv4Address other("192.168.7.7");
    TestNetwork network(Chain(6), FieldAnycastHelper(), Radio());
    network.Join(0);
    network.Join(3, 1.0, other);
    network.Run(7);
    NS_TEST_EXPECT_MSG_EQ(network.Reaches(4, GROUP, 0), true, "the only member");
    NS_TEST_EXPECT_MSG_EQ(network.Reaches(0, other, 3), true, "another group");
    NS_TEST_EXPECT_MSG_EQ(network.Reaches(0, GROUP, 0), true, "a member's own packet");
    network.Join(5);
    network.Run(1);
    NS_TEST_EXPECT_MSG_EQ(network.Reaches(4, GROUP, 5), true, "a new member");
    NS_TEST_EXPECT_MSG_EQ(network.Reaches(2, GROUP, 0), true, "thesis Fig. 3.4a");
    network.Join(5, 4.0);
    network.Run(1);
    NS_TEST_EXPECT_MSG_EQ(network.Reaches(2, GROUP, 5), true, "thesis Fig. 3.4b");
    FieldAnycastHelper::Leave(network.nodes.Get(5), GROUP);
    network.Run(1);
    NS_TEST_EXPECT_MSG_EQ(network.Reaches(4, GROUP, 0), true, "after it has left");
}

FIELD_TEST(EarlyPacketsArriveAndAreAnswered)
{
    TestNetwork network(Chain(4), FieldAnycastHelper(), Radio());
    FlowMonitorHelper monitoring;
    const auto monitor = monitoring.InstallAll();
    network.Join(3);
    Echo(network, 3);
    network.Send(0, GROUP, 3);
    network.Run(7);
    NS_TEST_ASSERT_MSG_EQ(network.received.size(), 6, "three each way, with no unicast protocol");
    for (const auto& reception : network.received)
    {
        NS_TEST_EXPECT_MSG_EQ(reception.source, network.AddressOf(3 - reception.node), "source");
        NS_TEST_EXPECT_MSG_EQ(reception.hops, 3, "hops");
    }
    NS_TEST_EXPECT_MSG_EQ(monitor->GetFlowStats().at(1).rxPackets, 3, "FlowMonitor");
}

FIELD_TEST(AConnectedClientIsAnsweredFromTheGroupAddress)
{
    TestNetwork network(Chain(3), FieldAnycastHelper(), Radio());
    network.Join(2);
    network.OpenSocket(2, InetSocketAddress(GROUP, 7));
    Echo(network, 2);
    const auto client = network.OpenSocket(0, InetSocketAddress(Ipv4Address::GetAny(), 4000));
    client->Connect(InetSocketAddress(GROUP, 7));
    network.Run(7);
    network.On(0, [&] { client->Send(Create<Packet>(10)); });
    network.Run(1);
    NS_TEST_ASSERT_MSG_EQ(network.ReceivedAt(0), 1, "answered");
    NS_TEST_EXPECT_MSG_EQ(network.received.back().source, GROUP, "by the group");
}

FIELD_TEST(BesideAUnicastProtocolAtEitherPriority)
{
    const FdmrHelper fdmr;
    const OlsrHelper olsr;
    const Ipv4StaticRoutingHelper manual;
    const std::pair<const char*, const Ipv4RoutingHelper*> others[] = {{"FDMR", &fdmr},
                                                                       {"OLSR", &olsr},
                                                                       {"static", &manual}};
    for (const auto& [name, other] : others)
    {
        for (const int16_t priority : {5, 20})
        {
            Ipv4ListRoutingHelper list;
            list.Add(*other, 10);
            list.Add(FieldAnycastHelper(), priority);
            TestNetwork network(Chain(3), list, Radio());
            for (uint32_t end = 0; other == &manual && end <= 2; end += 2)
            {
                manual.GetStaticRouting(network.Ip(end))
                    ->AddHostRouteTo(network.AddressOf(2 - end), network.AddressOf(1), 1);
            }
            const std::string where = name + (" at " + std::to_string(priority));
            network.Send(0, GROUP);
            network.Run(15);
            NS_TEST_EXPECT_MSG_EQ(network.Reaches(2, network.AddressOf(0), 0), true, where);
            network.Join(2);
            Echo(network, 2);
            network.Run(6);
            NS_TEST_EXPECT_MSG_EQ(network.ReceivedAt(2), 1, "held for a member, " << where);
            NS_TEST_EXPECT_MSG_EQ(network.ReceivedAt(0), 2, "and answered, " << where);
            network.onReceive = nullptr;
            NS_TEST_EXPECT_MSG_EQ(network.Reaches(2, GROUP, 2), true, "own group, " << where);
        }
    }
}

FIELD_TEST(AllFragmentsReachOneMember)
{
    // Whole packets are spread at random over the two members.
    TestNetwork network(Chain(5), FieldAnycastHelper(), Radio{true});
    network.Join(0);
    network.Join(4);
    network.Run(12);
    network.Send(2, GROUP, 20, 100, MilliSeconds(50));
    network.Run(2);
    NS_TEST_EXPECT_MSG_GT(std::min(network.ReceivedAt(0), network.ReceivedAt(4)), 0, "a true tie");
    network.received.clear();
    network.Send(2, GROUP, 10, 8192, MilliSeconds(100));
    network.Run(2);
    NS_TEST_ASSERT_MSG_EQ(network.received.size(), 10, "reassembled");
    NS_TEST_EXPECT_MSG_EQ(network.received.back().bytes, 8192, "whole");
}

FIELD_TEST(AGroupWithNoMemberEndsInReportedDrops)
{
    TestNetwork network(Chain(2), FieldAnycastHelper(), Radio());
    FlowMonitorHelper monitoring;
    const auto monitor = monitoring.InstallAll();
    network.Send(0, GROUP, 4);
    network.Run(5);
    NS_TEST_EXPECT_MSG_EQ(network.Anycast(0)->GetHeldPackets().size(), 4, "held first");
    network.Run(30);
    NS_TEST_EXPECT_MSG_EQ(network.dropped["no_route"].size(), 4, "then dropped");
    NS_TEST_EXPECT_MSG_EQ(monitor->GetFlowStats().at(1).lostPackets, 4, "FlowMonitor agrees");
}

FIELD_TEST(TheSenderChoosesTheExponent)
{
    // Thesis Fig. 3.6: node 2 is two hops from member 0, and three from members 5 and 6.
    auto positions = Chain(5);
    positions.insert(positions.end(), {{980, 140, 0}, {980, -140, 0}});
    TestNetwork network(positions, FieldAnycastHelper(), Radio());
    for (const uint32_t member : {0, 5, 6})
    {
        network.Join(member);
    }
    network.Run(12);
    for (const double exponent : {1.0, 0.3})
    {
        const auto packet = Create<Packet>(10);
        packet->AddPacketTag(FieldExponentTag(exponent));
        network.Send(2, GROUP, packet);
        network.Run(1);
    }
    NS_TEST_ASSERT_MSG_EQ(network.received.size(), 2, "delivered");
    NS_TEST_EXPECT_MSG_EQ(network.received[0].node, 0, "the near member");
    NS_TEST_EXPECT_MSG_GT(network.received[1].node, 4, "the far pair");
}

FIELD_TEST(AVanishedMemberIsReplacedAtOnce)
{
    TestNetwork network(Chain(5), FieldAnycastHelper(), Radio{true});
    network.Join(0);
    network.Join(4);
    network.Run(12);
    network.Move(0, FAR_AWAY);
    NS_TEST_EXPECT_MSG_EQ(network.Reaches(1, GROUP, 4, 0.3), true, "against the stale field");
    NS_TEST_EXPECT_MSG_EQ(network.received.at(0).bytes, 100, "without the routing header");
}

} // namespace
} // namespace ns3::fieldrouting::test
