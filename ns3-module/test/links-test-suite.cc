// SPDX-License-Identifier: GPL-2.0-only

// Dead links, congestion, interfaces and accounting.

#include "test-network.h"

#include "ns3/boolean.h"
#include "ns3/bulk-send-helper.h"
#include "ns3/csma-helper.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/packet-sink.h"
#include "ns3/point-to-point-helper.h"

#include <memory>
#include <set>

namespace ns3::fieldrouting::test
{
namespace
{

auto g_suite = FieldTestSuite("field-routing-links");

FdmrHelper
Variant(const std::string& name)
{
    FdmrHelper fdmr;
    fdmr.SetVariant(name);
    return fdmr;
}

FIELD_TEST(QueuedPacketsFailOverOnAnyRadio)
{
    std::vector<Radio> radios;
    for (const bool rts : {false, true})
    {
        radios.push_back({rts});
        radios.push_back({rts, WIFI_STANDARD_80211a, "OfdmRate12Mbps", "OfdmRate6Mbps"});
        radios.push_back({rts, WIFI_STANDARD_80211n, "HtMcs1", "HtMcs0"});
        radios.push_back({rts, WIFI_STANDARD_80211ax, "HeMcs1", "HeMcs0"});
    }
    for (const Radio& radio : radios)
    {
        const std::string name = radio.mode + (radio.rts ? " with RTS" : "");
        TestNetwork network(Diamond(), Variant("fdmr-paper"), radio);
        FdmrHelper::DeclareSource(network.nodes.Get(0), network.AddressOf(3));
        network.Run(30);
        network.Send(0, network.AddressOf(3), 5, 500, MilliSeconds(20));
        network.Run(1);
        network.Move(network.nextHops.front() == network.AddressOf(1) ? 1 : 2, FAR_AWAY);
        network.failovers = 0;
        network.Send(0, network.AddressOf(3), 10, 500);
        network.Run(0.25);
        NS_TEST_EXPECT_MSG_EQ(network.ReceivedAt(3), 15, name);
        NS_TEST_EXPECT_MSG_EQ(network.failovers, 10, name);
    }
}

FIELD_TEST(BurstToANewNeighbour)
{
    TestNetwork network(Chain(3), FdmrHelper(), Radio());
    network.Run(10);
    network.Send(0, network.AddressOf(2), 20);
    network.Run(1);
    NS_TEST_EXPECT_MSG_EQ(network.ReceivedAt(2), 20, "ARP would queue only three");
}

FIELD_TEST(NeighbourLeavesAndReturns)
{
    for (const bool rts : {false, true})
    {
        TestNetwork network(Chain(3), FdmrHelper(), Radio{rts});
        network.Run(10);
        network.Move(1, FAR_AWAY);
        network.Send(0, network.AddressOf(2), 20, 100, Seconds(1));
        network.Run(10);
        NS_TEST_EXPECT_MSG_EQ(network.ReceivedAt(2), 0, "there is no path");
        network.Move(1, Chain(3)[1]);
        network.Run(12);
        NS_TEST_EXPECT_MSG_EQ(network.ReceivedAt(2), 20, "those held meanwhile too");
    }
}

FIELD_TEST(CongestionBreaksNoLink)
{
    for (const char* variant : {"fdmr", "hop"})
    {
        TestNetwork network(Chain(2), Variant(variant), Radio{true});
        network.Run(12);
        network.Send(0, network.AddressOf(1), 3000, 1400, MicroSeconds(300));
        network.Run(5);
        const auto& dropped =
            network.dropped[variant == std::string("hop") ? "mac_queue_expired" : "congested"];
        NS_TEST_EXPECT_MSG_GT(dropped.size(), 100, variant);
        NS_TEST_EXPECT_MSG_EQ(network.failovers, 0, variant);
        NS_TEST_EXPECT_MSG_EQ(network.Reaches(0, network.AddressOf(1), 1, 0.05), true, variant);
    }
}

/// Node 0 reaches node 1 at 11 Mb/s, and that reaches node 2 on another channel at 1 Mb/s.
std::unique_ptr<TestNetwork>
Bottleneck(bool backpressure)
{
    FdmrHelper fdmr;
    fdmr.Set("Backpressure", BooleanValue(backpressure));
    auto network = std::make_unique<TestNetwork>(Chain(3), fdmr);
    const auto& nodes = network->nodes;
    const Radio slow{false, WIFI_STANDARD_80211b, "DsssRate1Mbps"};
    network->Number(network->InstallWifi({nodes.Get(0), nodes.Get(1)}), "10.1.0.0");
    network->Number(network->InstallWifi({nodes.Get(1), nodes.Get(2)}, slow), "10.2.0.0");
    network->Run(12);
    return network;
}

FIELD_TEST(BackpressureMovesLossesToTheSource)
{
    // 1,064 bytes at 1 Mb/s take 9.4 ms with preamble, acknowledgement and back-off.
    constexpr double CAPACITY = 20 / 0.0094;
    constexpr uint32_t OFFERED = 4000;
    for (const bool backpressure : {false, true})
    {
        const auto network = Bottleneck(backpressure);
        network->Send(0, network->AddressOf(2), OFFERED, 1000, MilliSeconds(5));
        network->Run(22);
        const size_t refused = network->dropped["backpressure"].size();
        const size_t wasted =
            network->dropped[backpressure ? "congested" : "mac_queue_expired"].size();
        NS_TEST_EXPECT_MSG_EQ(network->received.size() + refused + wasted, OFFERED, "all counted");
        NS_TEST_EXPECT_MSG_GT(network->received.size(), 0.98 * CAPACITY, "the link stays busy");
        NS_TEST_EXPECT_MSG_EQ((wasted < (OFFERED - CAPACITY) / 4), backpressure, wasted);
    }
}

FIELD_TEST(BurstsCrossAChainWhole)
{
    // 30 packets take about 0.2 s over three hops, and 12 kB are six fragments.
    for (const auto& [count, size] : {std::pair(30u, 1000u), std::pair(3u, 12000u)})
    {
        TestNetwork network(Chain(4), FdmrHelper(), Radio{true});
        network.Run(12);
        for (int burst = 0; burst < 10; ++burst)
        {
            network.Send(0, network.AddressOf(3), count, size, MicroSeconds(1));
            network.Run(1);
        }
        NS_TEST_EXPECT_MSG_EQ(network.received.size(), 10 * count, size);
    }
}

FIELD_TEST(BackpressureLeavesTcpItsThroughput)
{
    const auto transferred = [](bool backpressure) {
        const auto network = Bottleneck(backpressure);
        const InetSocketAddress server(network->AddressOf(2), 80);
        BulkSendHelper("ns3::TcpSocketFactory", server).Install(network->nodes.Get(0));
        const auto sink =
            PacketSinkHelper("ns3::TcpSocketFactory", server).Install(network->nodes.Get(2));
        network->Run(20);
        return DynamicCast<PacketSink>(sink.Get(0))->GetTotalRx();
    };
    const double without = transferred(false);
    NS_TEST_EXPECT_MSG_GT(without, 20 * 1e6 / 8 / 3, "a third of the link's rate");
    NS_TEST_EXPECT_MSG_GT(transferred(true), 0.98 * without, "with backpressure");
}

FIELD_TEST(EveryPacketIsAccountedFor)
{
    for (const char* variant : {"fdmr", "hop-single"})
    {
        auto fdmr = Variant(variant);
        fdmr.Set("BufferPackets", UintegerValue(8));
        fdmr.Set("BufferTimeout", TimeValue(Seconds(5)));
        TestNetwork network(Chain(4), fdmr, Radio{true});
        network.Run(20);
        network.Send(0, network.AddressOf(3), 1500, 1000, MicroSeconds(500));
        network.Send(3, network.AddressOf(0), 100, 100, MilliSeconds(100));
        network.Run(5);
        network.Move(2, FAR_AWAY);
        network.Run(11);
        network.Send(0, Ipv4Address("10.1.9.9"), 3);
        network.Run(1);

        std::set<uint64_t> known;
        for (const auto& reception : network.received)
        {
            known.insert(reception.uid);
        }
        NS_TEST_EXPECT_MSG_GT(known.size(), 50, variant);
        for (const auto& [reason, uids] : network.dropped)
        {
            known.insert(uids.begin(), uids.end());
        }
        NS_TEST_EXPECT_MSG_GT(network.dropped.size(), 1, variant);
        const auto held = network.Fdmr(0)->GetHeldPackets();
        NS_TEST_EXPECT_MSG_EQ(held.size(), 3, variant);
        for (const auto& packet : held)
        {
            known.insert(packet->GetUid());
        }
        NS_TEST_EXPECT_MSG_EQ((known == std::set(network.offered.begin(), network.offered.end())),
                              true,
                              variant);
    }
}

FIELD_TEST(PartitionEndsInReportedDrops)
{
    TestNetwork network(Chain(4), FdmrHelper(), Radio());
    network.Run(10);
    network.Move(3, FAR_AWAY);
    network.Send(0, network.AddressOf(3), 5);
    network.Run(150);
    NS_TEST_EXPECT_MSG_EQ(network.dropped["no_route"].size(), 5, "all five");
}

FIELD_TEST(InterfaceDownAndUp)
{
    TestNetwork network(Diamond(), FdmrHelper(), Radio());
    network.Run(10);
    for (const uint32_t relay : {1, 2})
    {
        // Its radio still acknowledges frames, so only its silence gives it away.
        network.Ip(relay)->SetDown(1);
        network.Run(12);
        NS_TEST_EXPECT_MSG_EQ(network.Reaches(0, network.AddressOf(3), 3),
                              true,
                              "around " << relay);
        network.Ip(relay)->SetUp(1);
        network.Run(6);
        NS_TEST_EXPECT_MSG_EQ(network.Reaches(relay, network.AddressOf(0), 0), true, "back up");
    }
}

FIELD_TEST(InterfaceComesUpLate)
{
    TestNetwork network(Chain(3), FdmrHelper());
    const auto devices = network.InstallWifi(network.nodes, {true});
    network.Run(20);
    network.Number(devices, "10.1.0.0");
    NS_TEST_EXPECT_MSG_EQ(network.Reaches(0, network.AddressOf(2), 2, 4), true, "late");
    network.Move(1, FAR_AWAY);
    network.Reaches(0, network.AddressOf(2), 2);
    NS_TEST_EXPECT_MSG_GT(network.failovers, 0, "the late interface is watched too");
}

FIELD_TEST(AddressAddedAndRemoved)
{
    const Ipv4Address extra("10.9.0.1");
    TestNetwork network(Chain(3), FdmrHelper(), Radio());
    network.Run(10);
    network.Ip(2)->AddAddress(1, Ipv4InterfaceAddress(extra, "255.255.0.0"));
    NS_TEST_EXPECT_MSG_EQ(network.Reaches(0, extra, 2, 4), true, "added");
    const Ipv4Address first = network.AddressOf(2);
    network.Ip(2)->RemoveAddress(1, first);
    network.Run(6);
    NS_TEST_EXPECT_MSG_EQ(network.Reaches(0, extra, 2), true, "the other remains");
    NS_TEST_EXPECT_MSG_EQ(network.Reaches(0, first, 2, 100), false, "removed");
    NS_TEST_EXPECT_MSG_EQ(network.dropped["no_route"].size(), 1, "and reported");
}

FIELD_TEST(HeldPacketsAreSplitForAnMtuThatHasShrunk)
{
    TestNetwork network(Chain(3), FdmrHelper(), Radio());
    network.Move(1, FAR_AWAY);
    network.Send(0, network.AddressOf(2), 1, 2000);
    network.Run(1);
    network.Ip(0)->GetNetDevice(1)->SetMtu(1000);
    size_t held = 0;
    Listen(network.Fdmr(0),
           "Forward",
           Callback<void, const Ipv4Header&, Ptr<const Packet>, Ipv4Address>(
               [&](auto&, auto, auto) { held += network.Fdmr(0)->GetHeldPackets().size(); }));
    network.Move(1, Chain(3)[1]);
    network.Run(15);
    NS_TEST_EXPECT_MSG_EQ(network.ReceivedAt(2), 1, "reassembled");
    NS_TEST_EXPECT_MSG_EQ(network.nextHops.size(), 6, "three fragments, two hops");
    NS_TEST_EXPECT_MSG_EQ(held, 0, "a fragment that is about to leave is not held");
}

FIELD_TEST(TwoRadiosAndWiredLinks)
{
    TestNetwork network(Chain(5), FdmrHelper());
    const auto pair = [&](uint32_t first) {
        return NodeContainer(network.nodes.Get(first), network.nodes.Get(first + 1));
    };
    network.Number(network.InstallWifi(pair(0)), "10.1.0.0");
    network.Number(network.InstallWifi(pair(1)), "10.2.0.0");
    PointToPointHelper wire;
    wire.SetDeviceAttribute("DataRate", StringValue("10Mbps"));
    network.Number(wire.Install(pair(2)), "10.3.0.0");
    network.Number(CsmaHelper().Install(pair(3)), "10.4.0.0");
    network.Run(10);
    network.Send(0, network.AddressOf(4), 1, 2000);
    network.Run(1);
    NS_TEST_ASSERT_MSG_EQ(network.ReceivedAt(4), 1, "over a smaller MTU");
    NS_TEST_EXPECT_MSG_EQ(network.received[0].hops, 4, "all four links");
    NS_TEST_EXPECT_MSG_EQ(network.Reaches(4, network.AddressOf(1, 2), 1), true, "second address");
    NS_TEST_EXPECT_MSG_EQ(network.Reaches(4, network.AddressOf(0), 0), true, "and back");
}

FIELD_TEST(WiredLinkFailsWithoutFeedback)
{
    TestNetwork network(Chain(3), FdmrHelper());
    const char* networks[] = {"10.1.0.0", "10.2.0.0", "10.3.0.0"};
    for (uint32_t i = 0; i < 3; ++i)
    {
        network.Number(
            PointToPointHelper().Install(network.nodes.Get(i), network.nodes.Get((i + 1) % 3)),
            networks[i]);
    }
    network.Run(10);
    network.Ip(1)->SetDown(1);
    network.Run(25);
    NS_TEST_ASSERT_MSG_EQ(network.Reaches(0, network.AddressOf(1, 2), 1), true, "by timeout");
    NS_TEST_EXPECT_MSG_EQ(network.received[0].hops, 2, "the other way round the ring");
}

} // namespace
} // namespace ns3::fieldrouting::test
