// SPDX-License-Identifier: GPL-2.0-only

// The applications, the Drop trace and FlowMonitor tell the same story.

#include "audit.h"
#include "wifi-kinds.h"

#include "ns3/boolean.h"
#include "ns3/error-model.h"
#include "ns3/field-service-helper.h"
#include "ns3/field-service-layer.h"
#include "ns3/ipv4-list-routing-helper.h"
#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/point-to-point-helper.h"
#include "ns3/pointer.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/simple-net-device-helper.h"
#include "ns3/traffic-control-helper.h"
#include "ns3/wifi-net-device.h"

#include <iostream>

namespace ns3::fieldrouting::test
{
namespace
{

auto g_suite = FieldTestSuite("field-routing-counts");

using Reasons = std::map<std::string, uint32_t>;

constexpr uint32_t THREE_IP_FRAGMENTS = 5000;

/// About half the frames cross 200 m, and few cross 400 m.
Ptr<YansWifiChannel>
MakeFadingChannel()
{
    YansWifiChannelHelper helper;
    helper.SetPropagationDelay("ns3::ConstantSpeedPropagationDelayModel");
    helper.AddPropagationLoss("ns3::LogDistancePropagationLossModel",
                              "Exponent",
                              DoubleValue(2.17));
    helper.AddPropagationLoss("ns3::NakagamiPropagationLossModel");
    const auto channel = helper.Create();
    helper.AssignStreams(channel, 6000);
    return channel;
}

FIELD_TEST(SecondCopiesAreNoLosses)
{
    for (const WifiKind& kind : {WifiKind{"a", WIFI_STANDARD_80211a, "OfdmRate6Mbps"},
                                 WifiKind{"n", WIFI_STANDARD_80211n, "HtMcs0"}})
    {
        for (const char* variant : {"fdmr", "hop-single"})
        {
            uint32_t copiesDropped = 0;
            for (const uint32_t bytes : {200U, THREE_IP_FRAGMENTS})
            {
                const std::string name = kind.name + ", " + variant + ", " + std::to_string(bytes);
                FdmrHelper fdmr;
                fdmr.SetVariant(variant);
                fdmr.Set("BufferTimeout", TimeValue(Seconds(2)));
                TestNetwork network({{0, 0, 0}, {110, 0, 0}, {220, 0, 0}, {330, 0, 0}}, fdmr);
                network.Number(InstallCell(kind, network.nodes, false, MakeFadingChannel()),
                               "10.1.0.0");
                Audit audit(network);
                network.Run(30);
                audit.Send(0, network.AddressOf(3), 300, bytes, MilliSeconds(100), 3);
                // Until IP has timed out its stray fragments.
                network.Run(60);
                NS_TEST_EXPECT_MSG_EQ(audit.Disagreements(), "", name);
                copiesDropped += audit.copiesDropped;
                NS_TEST_EXPECT_MSG_GT(audit.arrived.size(), 0, name);
            }
            NS_TEST_EXPECT_MSG_GT(copiesDropped, 0, kind.name << ", " << variant);
        }
    }
}

FIELD_TEST(AnApplicationGetsEachDatagramOnce)
{
    for (const auto& [once, inList] : {std::pair{false, false}, {true, false}, {true, true}})
    {
        FdmrHelper fdmr;
        fdmr.Set("DeliverOnce", BooleanValue(once));
        Ipv4ListRoutingHelper list;
        list.Add(fdmr, 0);
        TestNetwork network(Chain(2),
                            inList ? static_cast<const Ipv4RoutingHelper&>(list) : fdmr,
                            Radio());
        Audit audit(network);
        network.Run(10);
        audit.Send(0, network.AddressOf(1), 12, 200, MilliSeconds(500));
        network.Run(1.25);
        // The sender hears no acknowledgement for a while, and so sends a datagram again.
        const auto phy = DynamicCast<WifiNetDevice>(network.nodes.Get(0)->GetDevice(1))->GetPhy();
        phy->SetRxGain(-100);
        network.Run(0.5);
        phy->SetRxGain(0);
        network.Run(20);
        NS_TEST_EXPECT_MSG_EQ(audit.arrived.size(), 12, once << inList);
        NS_TEST_EXPECT_MSG_EQ(audit.arrivedAgain, (once ? 0 : 1), once << inList);
        NS_TEST_EXPECT_MSG_EQ(audit.Disagreements(), "", once << inList);
    }
}

FIELD_TEST(LongWaitsAreCountedRightAtAnyPatience)
{
    for (const double patience : {10, 70})
    {
        for (const uint32_t bytes : {200U, THREE_IP_FRAGMENTS})
        {
            TestNetwork network(Chain(3), FdmrHelper(), Radio());
            Audit audit(network, Seconds(patience));
            network.Run(10);
            network.Move(2, FAR_AWAY);
            audit.Send(0, network.AddressOf(2), 10, bytes, MilliSeconds(100));
            audit.Send(0, Ipv4Address("10.1.9.9"), 7, bytes, MilliSeconds(100));
            network.Run(20);
            network.Move(2, Chain(3)[2]);
            network.Run(15);
            NS_TEST_EXPECT_MSG_EQ(audit.arrived.size(), 10, "after 20 s or more");
            NS_TEST_EXPECT_MSG_EQ((audit.reasons == Reasons{{"no_route", 7}}), true, bytes);
            NS_TEST_EXPECT_MSG_EQ(audit.Disagreements(), "", patience << " s, " << bytes);
        }
    }
}

FIELD_TEST(EveryQueueReportsItsLosses)
{
    for (const WifiKind& kind : {WifiKind{"b", WIFI_STANDARD_80211b, "DsssRate11Mbps"},
                                 WifiKind{"n", WIFI_STANDARD_80211n, "HtMcs1"}})
    {
        for (const std::string reason : {"congested", "queue_disc", "mac_queue_full"})
        {
            const bool backpressure = reason == "congested";
            FdmrHelper fdmr;
            fdmr.Set("Backpressure", BooleanValue(backpressure));
            TestNetwork network(Chain(3), fdmr);
            const auto devices = InstallCell(kind, network.nodes);
            network.Number(devices, "10.1.0.0");
            if (reason == "mac_queue_full")
            {
                TrafficControlHelper().Uninstall(devices);
            }
            Audit audit(network, Seconds(1000));
            network.Run(10);
            audit.Send(0, network.AddressOf(2), 3000, 1400, MicroSeconds(300));
            audit.Send(2, network.AddressOf(0), 500, 1400, MilliSeconds(2));
            network.Run(20);
            NS_TEST_EXPECT_MSG_EQ(audit.Disagreements(), "", kind.name << reason);
            NS_TEST_EXPECT_MSG_GT(audit.reasons[reason], 0, kind.name << reason);
            NS_TEST_EXPECT_MSG_EQ((audit.reasons["mac_queue_expired"] > 100),
                                  !backpressure,
                                  kind.name);
        }
    }
}

FIELD_TEST(AWireMayBeSlowOrOverflow)
{
    for (const bool overflows : {false, true})
    {
        // ns-3's default rate takes a quarter of a second for each, and its queue holds 100.
        TestNetwork network(Chain(2), FdmrHelper());
        PointToPointHelper wire;
        wire.DisableFlowControl();
        network.Number(wire.Install(network.nodes), "10.1.0.0");
        Audit audit(network);
        network.Run(12);
        audit.Send(0, network.AddressOf(1), overflows ? 150 : 60, 1000, Seconds(0));
        network.Run(40);
        NS_TEST_EXPECT_MSG_EQ(audit.arrived.size(), (overflows ? 101 : 60), "one is on the wire");
        NS_TEST_EXPECT_MSG_EQ(audit.Disagreements(), "", overflows);
    }
}

FIELD_TEST(APacketMayWaitLongInAPatientMac)
{
    Config::SetDefault("ns3::WifiMacQueue::MaxDelay", TimeValue(Seconds(60)));
    FdmrHelper fdmr;
    fdmr.Set("UpdateInterval", TimeValue(Seconds(20)));
    TestNetwork network(Chain(2), fdmr, Radio{false, WIFI_STANDARD_80211b, "DsssRate1Mbps"});
    Config::Reset();
    Audit audit(network);
    network.Run(30);
    // At 17 ms each, the last waits for almost 8 s.
    audit.Send(0, network.AddressOf(1), 450, 2000, Seconds(0));
    network.Fdmr(0)->SetAttribute("VanishTimeout", TimeValue(Seconds(2)));
    network.Run(20);
    NS_TEST_EXPECT_MSG_EQ(audit.arrived.size(), 450, "all");
    NS_TEST_EXPECT_MSG_EQ(audit.Disagreements(), "", "none has vanished");
}

FIELD_TEST(FragmentsFromAPlainHostAreOneDatagram)
{
    TestNetwork network(Chain(2), FdmrHelper(), Radio());
    const auto host = CreateObject<Node>();
    InternetStackHelper().Install(host);
    PointToPointHelper wire;
    wire.SetDeviceAttribute("DataRate", StringValue("10Mbps"));
    network.Number(wire.Install(network.nodes.Get(0), host), "10.2.0.0");
    Ipv4StaticRoutingHelper()
        .GetStaticRouting(host->GetObject<Ipv4>())
        ->SetDefaultRoute(network.AddressOf(0, 2), 1);
    FlowMonitorHelper helper;
    const auto monitor = helper.InstallAll();
    network.Run(12);
    const auto socket = Socket::CreateSocket(host, UdpSocketFactory::GetTypeId());
    for (const Ipv4Address to : {network.AddressOf(1), Ipv4Address("10.1.9.9")})
    {
        socket->SendTo(Create<Packet>(4000), 0, InetSocketAddress(to, PORT));
    }
    network.Run(70);
    NS_TEST_EXPECT_MSG_EQ(network.ReceivedAt(1), 1, "the first");
    NS_TEST_EXPECT_MSG_EQ(network.dropped["no_route"].size(), 1, "the second");
    const auto flows = monitor->GetFlowStats();
    NS_TEST_EXPECT_MSG_EQ(flows.at(1).lostPackets, 0, "the first");
    NS_TEST_EXPECT_MSG_EQ(flows.at(2).lostPackets, 1, "the second");
}

FIELD_TEST(TheServiceLayerReportsAFullQueue)
{
    TestNetwork network(Chain(2), FdmrHelper());
    ServiceLayerHelper().Install(network.InstallWifi(network.nodes));
    ServiceLayerHelper::AssignStreams(network.nodes, 4000);
    uint32_t received = 0;
    uint32_t dropped = 0;
    ServiceCallbacks callbacks;
    callbacks.received = [&](const auto&) { ++received; };
    ServiceLayer::Of(network.nodes.Get(1))->Register({1, 2}, {}, callbacks);
    const auto client = ServiceLayer::Of(network.nodes.Get(0));
    Listen(client, "Drop", Callback<void, Ptr<const Packet>, const std::string&>([&](auto, auto) {
               ++dropped;
           }));
    network.Run(6);
    const auto binding = client->Open({1, 2}, ServicePattern::ANY_TO_ANY);
    for (uint32_t i = 0; i < 800; ++i)
    {
        client->Send(binding, Create<Packet>(1000));
    }
    network.Run(6);
    NS_TEST_EXPECT_MSG_GT(dropped, 300, "the queue holds 500, and for half a second");
    NS_TEST_EXPECT_MSG_EQ(received + dropped, 800, "all");
}

FIELD_TEST(LossesInIpAreCountedOnce)
{
    TestNetwork network(Chain(4), FdmrHelper(), Radio());
    Audit audit(network);
    network.Run(10);
    network.Ip(0)->SetAttribute("DefaultTtl", UintegerValue(2));
    audit.Send(0, network.AddressOf(3), 3, 200, MilliSeconds(100));
    audit.Send(0, network.AddressOf(3), 2, THREE_IP_FRAGMENTS, MilliSeconds(100));
    network.Run(1);
    network.Ip(1)->SetDown(1);
    audit.Send(0, network.AddressOf(2), 4, 200, MilliSeconds(10));
    network.Run(40);
    const Reasons expected{{"ttl_expired", 5}, {"interface_down", 4}};
    NS_TEST_EXPECT_MSG_EQ((audit.reasons == expected), true, "the reasons");
    NS_TEST_EXPECT_MSG_EQ(audit.Disagreements(), "", "the counts");
}

FIELD_TEST(AStaticRouteOutOfRangeEndsInDrops)
{
    for (const bool anycast : {false, true})
    {
        Ipv4ListRoutingHelper list;
        list.Add(AnycastOrFdmr(anycast), 10);
        list.Add(Ipv4StaticRoutingHelper(), 0);
        TestNetwork network(Chain(3), list, Radio());
        Ipv4StaticRoutingHelper()
            .GetStaticRouting(network.Ip(0))
            ->SetDefaultRoute(network.AddressOf(2), 1);
        Audit audit(network, Seconds(1000));
        network.Run(10);
        audit.Send(0, Ipv4Address("172.16.1.2"), 100, 200, MilliSeconds(100));
        network.Run(11);
        NS_TEST_EXPECT_MSG_EQ(audit.reasons["arp_failed"], 100, anycast);
        NS_TEST_EXPECT_MSG_EQ(audit.Disagreements(), "", anycast);
    }
}

FIELD_TEST(ADeviceThatTellsNothingStillRoutes)
{
    std::ostringstream said;
    const auto original = std::cerr.rdbuf(said.rdbuf());
    TestNetwork network(Chain(3), FdmrHelper());
    const auto devices =
        SimpleNetDeviceHelper().Install({network.nodes.Get(0), network.nodes.Get(1)});
    network.Number(devices, "10.1.0.0");
    const auto wire = PointToPointHelper().Install(network.nodes.Get(1), network.nodes.Get(2));
    network.Number(wire, "10.2.0.0");
    ServiceLayerHelper().Install(NetDeviceContainer(devices, wire));
    Audit audit(network, Seconds(1000));
    network.Run(10);
    audit.Send(0, network.AddressOf(2), 20, 200, MilliSeconds(100));
    network.Run(1.05);
    const auto everything = CreateObjectWithAttributes<RateErrorModel>("ErrorRate", DoubleValue(1));
    devices.Get(1)->SetAttribute("ReceiveErrorModel", PointerValue(everything));
    network.Run(12);
    std::cerr.rdbuf(original);

    NS_TEST_EXPECT_MSG_EQ(audit.arrived.size(), 11, "those sent in the first second");
    NS_TEST_EXPECT_MSG_EQ(audit.reasons["vanished"], 9, "the others");
    NS_TEST_EXPECT_MSG_EQ(audit.Disagreements(), "", "the counts");
    const std::string text = said.str();
    const std::string warning = "ns3::SimpleNetDevice cannot report dead links";
    NS_TEST_EXPECT_MSG_NE(text.find(warning), std::string::npos, text);
    NS_TEST_EXPECT_MSG_EQ(text.find(warning), text.rfind(warning), "once");
}

} // namespace
} // namespace ns3::fieldrouting::test
