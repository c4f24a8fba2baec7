// SPDX-License-Identifier: GPL-2.0-only

// Set-ups of users' own, in which the protocols must either work or say why not.

#include "situations.h"

#include "ns3/csma-helper.h"
#include "ns3/field-quorum-helper.h"
#include "ns3/field-quorum-layer.h"
#include "ns3/field-service-helper.h"
#include "ns3/field-service-layer.h"
#include "ns3/ipv6-address-helper.h"
#include "ns3/point-to-point-helper.h"
#include "ns3/wifi-net-device.h"

namespace ns3::fieldrouting::test
{
namespace
{

auto g_suite = FieldTestSuite("field-routing-situations");

/// Makes node 2 an access point in 192.168.0.0/16, and returns its one client.
uint32_t
AddClient(Mesh& mesh)
{
    const uint32_t client = mesh.AddPlainHost({410, 0, 0});
    const NodeContainer cell(mesh.nodes.Get(2), mesh.nodes.Get(client));
    mesh.Number(InstallCell(GetPlainKinds().front(), cell, true), "192.168.0.0");
    mesh.Routes(client)->SetDefaultRoute(mesh.AddressOf(2, SECOND), 1);
    mesh.Echo(client);
    return client;
}

FIELD_TEST(AnAccessPointsClientsAreReached)
{
    for (const auto& protocol : UNICAST)
    {
        for (const bool withStatic : {false, true})
        {
            Mesh mesh(Chain(3), protocol, withStatic);
            const uint32_t client = AddClient(mesh);
            mesh.Run(10);
            if (withStatic)
            {
                NS_TEST_EXPECT_MSG_EQ(mesh.Flow(2, mesh.AddressOf(client), client, 2), 2, protocol);
            }
            FdmrHelper::AnnounceNetwork(mesh.nodes.Get(2),
                                        withStatic ? "192.168.0.0" : "192.0.0.0",
                                        withStatic ? "/16" : "/8");
            mesh.Run(10);
            NS_TEST_EXPECT_MSG_EQ(mesh.Flow(0, mesh.AddressOf(client), client), PACKETS, protocol);
            NS_TEST_EXPECT_MSG_EQ(mesh.ReceivedAt(0), PACKETS, "the replies");
        }
    }
}

FIELD_TEST(AnAccessPointsClientAsksAGroup)
{
    for (const bool withStatic : {false, true})
    {
        Mesh mesh(Chain(3), "field", withStatic);
        const uint32_t client = AddClient(mesh);
        if (!withStatic)
        {
            FieldAnycastHelper().ExcludeInterface(mesh.nodes.Get(2), SECOND);
        }
        const auto group = mesh.Target(0);
        mesh.Echo(0);
        mesh.Run(10);
        const auto socket = mesh.OpenSocket(client, InetSocketAddress(Ipv4Address::GetAny(), 10));
        mesh.On(client,
                [&] { socket->SendTo(Create<Packet>(9), 0, InetSocketAddress(group, PORT)); });
        mesh.Run(1);
        NS_TEST_EXPECT_MSG_EQ(mesh.ReceivedAt(client), 1, withStatic);
    }
}

FIELD_TEST(StaticRoutesLeadToAPlainHostOnTheMeshsChannel)
{
    for (const auto& protocol : PROTOCOLS)
    {
        for (const bool withGateway : {false, true})
        {
            Mesh mesh(Chain(3), protocol, true);
            const uint32_t host = mesh.AddPlainHost({-200, 0, 0});
            const auto channel = DynamicCast<YansWifiChannel>(mesh.radios.Get(0)->GetChannel());
            const WifiKind kind{"b", WIFI_STANDARD_80211b, "DsssRate11Mbps"};
            Ipv4AddressHelper("10.1.0.0", "/16", "0.0.0.99")
                .Assign(InstallCell(kind, mesh.nodes.Get(host), false, channel));
            const Ipv4Address address = mesh.AddressOf(host);
            mesh.Routes(0)->AddHostRouteTo(address, RADIO);
            mesh.Routes(1)->AddHostRouteTo(address, mesh.AddressOf(0), RADIO);
            if (withGateway && mesh.Fdmr(2))
            {
                FdmrHelper::AnnounceNetwork(mesh.nodes.Get(2), "0.0.0.0", "/0");
            }
            mesh.Run(10);
            NS_TEST_EXPECT_MSG_EQ(mesh.Flow(0, address, host, 4), 4, protocol + " on-link");
            NS_TEST_EXPECT_MSG_EQ(mesh.Flow(1, address, host, 4), 4, protocol + " by a relay");
        }
    }
}

FIELD_TEST(AnAnnouncedHostIsReachedFromAfar)
{
    for (const auto& protocol : UNICAST)
    {
        Mesh mesh(Chain(3), protocol, false);
        const uint32_t host = mesh.AddPlainHost({-200, 0, 0});
        const auto channel = DynamicCast<YansWifiChannel>(mesh.radios.Get(0)->GetChannel());
        const WifiKind kind{"b", WIFI_STANDARD_80211b, "DsssRate11Mbps"};
        Ipv4AddressHelper("10.1.0.0", "/16", "0.0.0.99")
            .Assign(InstallCell(kind, mesh.nodes.Get(host), false, channel));
        FdmrHelper::AnnounceNetwork(mesh.nodes.Get(0), mesh.AddressOf(host), "/32");
        mesh.Run(15);
        NS_TEST_EXPECT_MSG_EQ(mesh.Flow(2, mesh.AddressOf(host), host, 4), 4, protocol);
    }
}

FIELD_TEST(AnExcludedInterfaceCarriesOnlyItsOwnSubnet)
{
    for (const auto& protocol : PROTOCOLS)
    {
        Mesh mesh(Chain(4), protocol, false);
        const NodeContainer ends(mesh.nodes.Get(0), mesh.nodes.Get(3));
        mesh.Number(CsmaHelper().Install(ends), "10.2.0.0");
        const auto target = mesh.Target(3);
        mesh.Run(20);
        mesh.Flow(0, target, 3, 1);
        NS_TEST_EXPECT_MSG_EQ(mesh.received.back().hops, 1, protocol);
        Helper(protocol)->ExcludeInterface(ends.Get(0), SECOND);
        Helper(protocol)->ExcludeInterface(ends.Get(1), SECOND);
        NS_TEST_EXPECT_MSG_EQ(mesh.Flow(0, mesh.AddressOf(3, SECOND), 3), PACKETS, protocol);
        // A withdrawn address lasts 6 intervals of 5 s, and for each of 3 hops up to 2 more.
        mesh.Run((6 + 3 * 2) * 5 * 1.1);
        NS_TEST_EXPECT_MSG_EQ(mesh.Flow(0, target, 3, 1), 1, protocol);
        NS_TEST_EXPECT_MSG_EQ(mesh.received.back().hops, 3, protocol);
        NS_TEST_EXPECT_MSG_EQ(mesh.Flow(0, mesh.AddressOf(3, SECOND), 3, 1), 1, protocol);
        NS_TEST_EXPECT_MSG_EQ(mesh.received.back().hops, 1, protocol);
    }
}

FIELD_TEST(EveryHelperExcludesBeforeItInstalls)
{
    for (const bool isExcluded : {false, true})
    {
        const NodeContainer nodes(2);
        const auto devices = CsmaHelper().Install(nodes);
        FdmrHelper fdmr;
        FieldAnycastHelper anycast;
        ServiceLayerHelper services;
        QuorumHelper quorum;
        if (isExcluded)
        {
            fdmr.ExcludeInterface(nodes.Get(0), 1);
            anycast.ExcludeInterface(nodes.Get(0), 1);
            services.ExcludeInterface(nodes.Get(0), 1);
            quorum.ExcludeInterface(nodes.Get(0), 1);
        }
        Ipv4ListRoutingHelper list;
        list.Add(anycast, 20);
        list.Add(fdmr, 10);
        InternetStackHelper stack;
        stack.SetRoutingHelper(list);
        stack.Install(nodes);
        services.Install(devices);
        quorum.Install(devices);
        TestNetwork::Number(devices, "10.1.0.0");
        std::set<uint16_t> etherTypes;
        nodes.Get(1)->RegisterProtocolHandler(
            Node::ProtocolHandler(
                [&](auto, auto, uint16_t type, auto&, auto&, auto) { etherTypes.insert(type); }),
            0,
            devices.Get(1));
        QuorumLayer::Of(nodes.Get(0))->Serve([](const QuorumQuestion&) {
            return Create<Packet>();
        });
        RunAndDestroy(20);
        NS_TEST_EXPECT_MSG_EQ(etherTypes.size(), (isExcluded ? 0 : 3), "IP and the two layers");
    }
}

FIELD_TEST(ANodeThatDoesNotForwardIsAvoidedAndReached)
{
    for (const auto& protocol : PROTOCOLS)
    {
        for (const bool withStatic : {false, true})
        {
            Mesh mesh(ShortAndLong(), protocol, withStatic);
            mesh.Ip(1)->SetAttribute("IpForward", BooleanValue(false));
            const auto beyond = mesh.Target(2);
            const auto itself = mesh.Target(1);
            mesh.Run(20);
            NS_TEST_EXPECT_MSG_EQ(mesh.Flow(0, beyond, 2), PACKETS, protocol << withStatic);
            NS_TEST_EXPECT_MSG_EQ(mesh.Flow(3, itself, 1), PACKETS, protocol << withStatic);
            NS_TEST_EXPECT_MSG_EQ(mesh.Flow(1, beyond, 2), PACKETS, protocol << withStatic);
            NS_TEST_EXPECT_MSG_EQ(mesh.Ip(1)->IsForwarding(RADIO), false, "as the user set it");
        }
    }
}

FIELD_TEST(ForwardingChangesDuringTheRun)
{
    for (const auto& protocol : PROTOCOLS)
    {
        for (const bool withStatic : {false, true})
        {
            Mesh mesh(ShortAndLong(), protocol, withStatic);
            const auto target = mesh.Target(2);
            mesh.Run(20);
            mesh.Flow(0, target, 2);
            mesh.Ip(1)->SetForwarding(RADIO, false);
            // ns-3 gives no notice, so the first packet may be what tells the node.
            NS_TEST_EXPECT_MSG_GT_OR_EQ(mesh.Flow(0, target, 2, 60), 59, protocol << withStatic);
            mesh.Ip(1)->SetForwarding(RADIO, true);
            mesh.Move(3, FAR_AWAY);
            NS_TEST_EXPECT_MSG_EQ(mesh.Flow(0, target, 2, 60), 60, protocol << withStatic);
        }
    }
}

FIELD_TEST(ARelaySetDownOrExcludedCostsOneUpdate)
{
    for (const std::string protocol : {"fdmr", "fdmr-demand", "field"})
    {
        for (const int phase : {0, 1, 2, 3, 4})
        {
            Mesh mesh(ShortAndLong(), protocol, false);
            const auto target = mesh.Target(2);
            mesh.Run(20 + phase);
            mesh.Send(0, target, 100, 200, MilliSeconds(500));
            mesh.Run(10);
            const bool staysUp = phase % 2 == 1;
            staysUp ? Helper(protocol)->ExcludeInterface(mesh.nodes.Get(1), RADIO)
                    : mesh.Ip(1)->SetDown(RADIO);
            mesh.Run(41);
            // An update is overdue after 1.1 intervals of 5 s, and then one more packet is lost.
            NS_TEST_EXPECT_MSG_GT_OR_EQ(mesh.ReceivedAt(2), 100 - 12, protocol << phase);
            NS_TEST_EXPECT_MSG_EQ(mesh.Ip(1)->IsUp(RADIO), staysUp, "as the user set it");
        }
    }
}

/// A device of a named type that carries nothing.
template <const char* NAME>
struct DeafDevice : StrangeDevice
{
    static TypeId GetTypeId()
    {
        static const TypeId tid = TypeId(NAME).SetParent<NetDevice>();
        return tid;
    }

    bool Send(Ptr<Packet>, const Address&, uint16_t) override
    {
        return false;
    }

    static NetDeviceContainer Install(Ptr<Node> node)
    {
        const auto device = CreateObject<DeafDevice>();
        node->AddDevice(device);
        return NetDeviceContainer(device);
    }
};

constexpr char LR_WPAN[] = "ns3::fieldrouting::test::LrWpanNetDevice";
constexpr char UNKNOWN[] = "ns3::fieldrouting::test::Modem";

FIELD_TEST(WhatCannotBeRoutedGetsOneLine)
{
    const Said said;
    {
        Mesh mesh(Chain(3), "fdmr", true);
        mesh.Run(15);
        mesh.Flow(0, mesh.AddressOf(2), 2);
        mesh.Send(0, "10.1.9.9", 3);
        mesh.Run(1);
    }
    NS_TEST_EXPECT_MSG_EQ(said.Count(""), 0, "a sound run says nothing, though a few are held");
    {
        Mesh mesh(Chain(3), "fdmr", true);
        mesh.Number(DeafDevice<LR_WPAN>::Install(mesh.nodes.Get(0)), "10.2.0.0");
        mesh.Number(DeafDevice<UNKNOWN>::Install(mesh.nodes.Get(1)), "10.3.0.0");
        mesh.Run(15);
        mesh.Flow(0, "239.1.2.3", 2);
        FdmrHelper().ExcludeInterface(mesh.nodes.Get(2), SECOND);
        mesh.Flow(0, "10.1.9.9", 2);
    }
    NS_TEST_EXPECT_MSG_EQ(said.Count("LrWpanNetDevice, as it carries only IPv6"), 1, "LR-WPAN");
    NS_TEST_EXPECT_MSG_EQ(said.Count("ever heard on any " + std::string(UNKNOWN)), 1, "a modem");
    NS_TEST_EXPECT_MSG_EQ(said.Count("multicast is not routed"), 1, "multicast");
    NS_TEST_EXPECT_MSG_EQ(said.Count("has never existed"), 1, "a wrong interface");
    NS_TEST_EXPECT_MSG_EQ(
        said.Count("20 packets still waiting for a route, 20 of them to 10.1.9.9"),
        1,
        "held packets");

    const auto nodes = setup::MakeChain(3);
    InternetStackHelper stack;
    stack.SetRoutingHelper(FieldAnycastHelper());
    stack.Install(nodes);
    Ipv6AddressHelper("2001:db8::", Ipv6Prefix(64)).Assign(setup::InstallRadios(nodes));
    RunAndDestroy(1);
    NS_TEST_EXPECT_MSG_EQ(said.Count("IPv6 is not routed"), 1, "IPv6");
    NS_TEST_EXPECT_MSG_EQ(said.Count(""), 6, "and nothing else");
}

} // namespace
} // namespace ns3::fieldrouting::test
