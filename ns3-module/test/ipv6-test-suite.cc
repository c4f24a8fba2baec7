// SPDX-License-Identifier: GPL-2.0-only

// Both protocols under IPv6. The rules themselves are tested in the core.

#include "test-network.h"

#include "ns3/csma-helper.h"
#include "ns3/flow-monitor-helper.h"
#include "ns3/inet6-socket-address.h"
#include "ns3/ipv6-address-helper.h"
#include "ns3/ipv6-extension-header.h"
#include "ns3/ipv6-list-routing-helper.h"
#include "ns3/ipv6-route.h"
#include "ns3/ipv6-static-routing-helper.h"
#include "ns3/lr-wpan-helper.h"
#include "ns3/sixlowpan-helper.h"
#include "ns3/sixlowpan-net-device.h"
#include "ns3/tcp-socket-factory.h"
#include "ns3/udp-header.h"

#include <cstdio>
#include <optional>
#include <sys/wait.h>
#include <unistd.h>
#include <utility>

namespace ns3::fieldrouting::test
{
namespace
{

auto g_suite = FieldTestSuite("field-routing-ipv6");

const Ipv6Address GROUP6("fd00:200::1");
constexpr uint8_t ICMPV6 = 58;
constexpr uint8_t TOO_BIG = 2;
constexpr uint8_t TIME_EXCEEDED = 3;

/// Nodes with both versions of IP, which FDMR routes under IPv4. Each listens on PORT.
struct Mesh
{
    Mesh(const std::vector<Vector>& positions,
         const Ipv6RoutingHelper& routing,
         bool isLowpan = false)
    {
        for (const Vector& position : positions)
        {
            setup::AddNode(nodes, position);
        }
        radios = isLowpan ? InstallLowpan() : setup::InstallRadios(nodes);
        WifiHelper().AssignStreams(radios, 3000);
        InternetStackHelper stack;
        stack.SetRoutingHelper(FdmrHelper());
        stack.SetRoutingHelper(routing);
        stack.Install(nodes);
        stack.AssignStreams(nodes, 0);
        FdmrHelper().AssignStreams(nodes, 500);
        Ipv6FdmrHelper().AssignStreams(nodes, 1000);
        Ipv6FieldAnycastHelper().AssignStreams(nodes, 2000);
        Ipv6AddressHelper("fd00:1::", Ipv6Prefix(64)).Assign(radios);
        for (auto node = nodes.Begin(); node != nodes.End(); ++node)
        {
            Watch(*node);
        }
    }

    ~Mesh()
    {
        Simulator::Destroy();
    }

    NetDeviceContainer InstallLowpan()
    {
        const auto below = lrWpan.emplace().Install(nodes);
        lrWpan->AssignStreams(below, 3000);
        for (auto device = below.Begin(); device != below.End(); ++device)
        {
            (*device)->SetAddress(Mac16Address::Allocate());
        }
        return SixLowPanHelper().Install(below);
    }

    void Watch(Ptr<Node> node)
    {
        sockets.push_back(Socket::CreateSocket(node, UdpSocketFactory::GetTypeId()));
        sockets.back()->Bind(Inet6SocketAddress(Ipv6Address::GetAny(), PORT));
        sockets.back()->SetRecvCallback(MakeCallback(&Mesh::Receive, this));
        Listen(node->GetObject<Ipv6L3Protocol>(), "Tx", MakeCallback(&Mesh::NoteSent, this));
        if (const auto protocol = node->GetObject<RoutingProtocol6>())
        {
            Listen(protocol, "Drop", MakeBoundCallback(&NoteDrop, &drops));
            Listen(protocol, "CopyDrop", MakeBoundCallback(&NoteDrop, &copyDrops));
            Listen(protocol, "Forward", MakeCallback(&Mesh::NoteHop, this));
            Listen(protocol, "Failover", MakeCallback(&Mesh::NoteFailover, this));
        }
    }

    Ipv6Address AddressOf(uint32_t node, uint32_t index = 1) const
    {
        return nodes.Get(node)->GetObject<Ipv6>()->GetAddress(1, index).GetAddress();
    }

    void Run(double seconds)
    {
        Simulator::Stop(Seconds(seconds));
        Simulator::Run();
    }

    /// Sends zeros, and lists who has received how many within a second, as "node:bytes".
    std::string Send(uint32_t from, Ipv6Address to, uint32_t bytes = 100)
    {
        received.clear();
        Simulator::ScheduleWithContext(from, Time(), [=, socket = sockets[from]] {
            socket->SendTo(Create<Packet>(bytes), 0, Inet6SocketAddress(to, PORT));
        });
        Run(1);
        return received;
    }

    void Receive(Ptr<Socket> socket)
    {
        while (const auto packet = socket->Recv())
        {
            received += std::to_string(socket->GetNode()->GetId()) + ':' +
                        std::to_string(packet->GetSize());
        }
    }

    void NoteSent(Ptr<const Packet> packet, Ptr<Ipv6>, uint32_t)
    {
        uint8_t start[41]{};
        packet->CopyData(start, sizeof start);
        icmp[start[40]] += start[6] == ICMPV6;
        lastWrapped = start[6] == 253 ? packet : lastWrapped;
    }

    static void NoteDrop(std::string* all,
                         const Ipv6Header&,
                         Ptr<const Packet>,
                         const std::string& reason)
    {
        *all += reason;
    }

    void NoteHop(const Ipv6Header&, Ptr<const Packet>, Ipv6Address neighbour)
    {
        if (const auto action = std::exchange(onNextHop, nullptr))
        {
            relay = neighbour;
            action(nodes.Get(neighbour == AddressOf(1, 0) ? 1 : 2));
        }
    }

    void NoteFailover(const Ipv6Header&, Ptr<const Packet>, Ipv6Address neighbour)
    {
        failovers.push_back(neighbour);
    }

    /// It owns its channel. In later releases of ns-3 it aborts when destroyed unused.
    std::optional<LrWpanHelper> lrWpan;
    NodeContainer nodes;
    NetDeviceContainer radios;
    std::vector<Ptr<Socket>> sockets;
    std::string received;
    std::string drops;
    std::string copyDrops;
    /// Done to the relay of a diamond that the next packet is sent to, just before it leaves.
    std::function<void(Ptr<Node>)> onNextHop;
    Ipv6Address relay;
    std::vector<Ipv6Address> failovers;
    std::map<uint8_t, uint32_t> icmp; ///< How many messages of each type IP has sent.
    Ptr<const Packet> lastWrapped;
};

void
MoveAway(Ptr<Node> node)
{
    node->GetObject<MobilityModel>()->SetPosition(FAR_AWAY);
}

void
CountLowpanFrame(uint32_t* count, Ptr<const Packet>, Ptr<SixLowPanNetDevice>, uint32_t)
{
    ++*count;
}

FIELD_TEST(EachVariantDeliversAtOnceWithoutNeighbourDiscovery)
{
    for (const std::string variant : {"fdmr", "fdmr-demand", "fdmr-paper", "hop"})
    {
        Ipv6FdmrHelper fdmr;
        fdmr.SetVariant(variant);
        Mesh mesh(Chain(4), fdmr);
        Ipv6FdmrHelper::DeclareSource(mesh.nodes.Get(0), mesh.AddressOf(3));
        mesh.Run(40);
        mesh.icmp.clear();
        NS_TEST_EXPECT_MSG_EQ(mesh.Send(0, mesh.AddressOf(3)), "3:100", variant);
        NS_TEST_EXPECT_MSG_EQ(mesh.Send(0, mesh.AddressOf(3)), "3:100", "the same bytes again");
        NS_TEST_EXPECT_MSG_EQ(mesh.Send(0, mesh.AddressOf(0)), "0:100", "its own address");
        for (const auto& [type, count] : mesh.icmp)
        {
            NS_TEST_EXPECT_MSG_EQ(count, 0, "no solicitation or redirect, but type " << +type);
        }
    }
}

FIELD_TEST(APacketFailsOverWhenItsRelayLeaves)
{
    Ipv6FieldAnycastHelper anycast;
    Ipv6FdmrHelper fdmr;
    for (const bool isAnycast : {false, true})
    {
        Mesh mesh(Diamond(), isAnycast ? static_cast<const Ipv6RoutingHelper&>(anycast) : fdmr);
        const Ipv6Address to = isAnycast ? GROUP6 : mesh.AddressOf(3);
        isAnycast ? anycast.Join(mesh.nodes.Get(3), GROUP6) : void();
        mesh.Run(30);
        NS_TEST_ASSERT_MSG_EQ(mesh.Send(0, to), "3:100", "before");
        if (isAnycast)
        {
            NS_TEST_EXPECT_MSG_EQ(mesh.Send(3, mesh.AddressOf(0)), "0:100", "the way back");
        }
        mesh.onNextHop = MoveAway;
        NS_TEST_EXPECT_MSG_EQ(mesh.Send(0, to), "3:100", "as the relay leaves");
        NS_TEST_EXPECT_MSG_EQ(mesh.Send(0, to), "3:100", "after");
        NS_TEST_EXPECT_MSG_EQ((mesh.failovers == std::vector{mesh.relay}), true, "one failover");
        NS_TEST_EXPECT_MSG_EQ(mesh.relay.IsLinkLocal(), true, "a neighbour's address");
    }
}

FIELD_TEST(BothProtocolsFailOverOn802154)
{
    Ipv6FieldAnycastHelper anycast;
    Ipv6FdmrHelper fdmr;
    for (const bool isAnycast : {false, true})
    {
        // A diamond for radios that reach about 100 m.
        Mesh mesh({{0, 0, 0}, {70, 30, 0}, {70, -30, 0}, {140, 0, 0}},
                  isAnycast ? static_cast<const Ipv6RoutingHelper&>(anycast) : fdmr,
                  true);
        const Ipv6Address to = isAnycast ? GROUP6 : mesh.AddressOf(3);
        isAnycast ? anycast.Join(mesh.nodes.Get(3), GROUP6) : void();
        mesh.Run(30);
        NS_TEST_ASSERT_MSG_EQ(mesh.Send(0, to, 20), "3:20", "in one frame");
        mesh.onNextHop = MoveAway;
        NS_TEST_EXPECT_MSG_EQ(mesh.Send(0, to, 200), "3:200", "in fragments, as the relay leaves");
        NS_TEST_EXPECT_MSG_EQ(mesh.Send(0, to, 200), "3:200", "after");
        const auto& failed = mesh.failovers;
        NS_TEST_EXPECT_MSG_EQ(std::count(failed.begin(), failed.end(), mesh.relay),
                              1,
                              "once for all fragments");
    }
}

FIELD_TEST(ARadioWithNoShortAddressEndsTheProgram)
{
    for (const char* none : {"00:00", "ff:ff"})
    {
        std::fflush(nullptr);
        const pid_t child = fork();
        if (child == 0)
        {
            close(STDERR_FILENO);
            Mesh mesh({{0, 0, 0}, {50, 0, 0}}, Ipv6FdmrHelper(), true);
            mesh.radios.Get(0)->SetAddress(Mac16Address(none));
            mesh.Run(15);
            _exit(0);
        }
        int status = -1;
        waitpid(child, &status, 0);
        NS_TEST_EXPECT_MSG_EQ((WIFEXITED(status) && WEXITSTATUS(status) == 1), true, none);
    }
}

FIELD_TEST(EachControlFrameFitsOneOf802154)
{
    // Twelve rows need 160 bytes.
    std::vector<Vector> positions;
    while (positions.size() < 12)
    {
        positions.emplace_back(positions.size(), 0, 0);
    }
    Mesh mesh(positions, Ipv6FdmrHelper(), true);
    mesh.Run(20);
    uint32_t control = 0;
    uint32_t onAir = 0;
    Listen(mesh.nodes.Get(0)->GetObject<RoutingProtocol6>(),
           "ControlTx",
           Callback<void, Ptr<const Packet>, uint32_t>(
               [&](Ptr<const Packet>, uint32_t) { ++control; }));
    Listen(mesh.radios.Get(0), "Tx", MakeBoundCallback(&CountLowpanFrame, &onAir));
    mesh.Run(20);
    NS_TEST_EXPECT_MSG_GT(control, 5, "three updates or more, each in two frames");
    NS_TEST_EXPECT_MSG_EQ(onAir, control, "6LoWPAN has split none");
}

FIELD_TEST(MulticastReachesTheMembersAloneOnBothRadios)
{
    const Ipv6Address group("ff05::1:3");
    for (const bool isLowpan : {false, true})
    {
        // Six nodes are enough for climbing to one member, and too few for two.
        auto positions = Chain(6);
        for (Vector& position : positions)
        {
            position.x *= isLowpan ? 0.4 : 1;
        }
        Mesh mesh(positions, Ipv6FdmrHelper(), isLowpan);
        Ipv6FdmrHelper::JoinMulticast(mesh.nodes.Get(4), group);
        mesh.Run(40);
        mesh.icmp.clear();
        NS_TEST_EXPECT_MSG_EQ(mesh.Send(0, group, 20), "4:20", "a climb");
        const uint32_t size = isLowpan ? 200 : 2500;
        NS_TEST_EXPECT_MSG_EQ(mesh.Send(0, group, size),
                              "4:" + std::to_string(size),
                              "in fragments");
        Ipv6FdmrHelper::JoinMulticast(mesh.nodes.Get(2), group);
        mesh.Run(3);
        NS_TEST_EXPECT_MSG_EQ(mesh.Send(0, group, 20), "2:204:20", "a flood");
        NS_TEST_EXPECT_MSG_EQ(mesh.Send(0, Ipv6Address::GetAllNodesMulticast(), 20),
                              "1:20",
                              "one hop");
        Ipv6FdmrHelper::LeaveMulticast(mesh.nodes.Get(2), group);
        NS_TEST_EXPECT_MSG_EQ(mesh.Send(4, group, 20), "4:20", "a member gets its own, once");
        for (const auto& [type, count] : mesh.icmp)
        {
            NS_TEST_EXPECT_MSG_EQ(count, 0, "no solicitation or error, but type " << +type);
        }
    }
}

FIELD_TEST(ARelayWhoseInterfaceIsDownSaysSo)
{
    Mesh mesh(Chain(3), Ipv6FdmrHelper());
    mesh.Run(30);
    mesh.nodes.Get(1)->GetObject<Ipv6>()->SetDown(1);
    for (uint32_t second = 0; second < 14; ++second)
    {
        mesh.Send(0, mesh.AddressOf(2));
    }
    // Its radio still acknowledges. Its update is overdue after 5.5 s, and one more packet draws
    // the answer.
    const auto held = mesh.nodes.Get(0)->GetObject<RoutingProtocol6>()->GetHeldPackets();
    NS_TEST_EXPECT_MSG_GT_OR_EQ(held.size(), 7, "the others wait for another way");
}

FIELD_TEST(ASecondCopyIsDropped)
{
    Mesh mesh(Chain(2), Ipv6FdmrHelper());
    mesh.Run(15);
    NS_TEST_ASSERT_MSG_EQ(mesh.Send(0, mesh.AddressOf(1)), "1:100", "the first");
    mesh.radios.Get(0)->Send(mesh.lastWrapped->Copy(),
                             mesh.radios.Get(1)->GetAddress(),
                             Ipv6L3Protocol::PROT_NUMBER);
    mesh.Run(1);
    NS_TEST_EXPECT_MSG_EQ(mesh.received, "1:100", "and no other");
    NS_TEST_EXPECT_MSG_EQ(mesh.copyDrops, "duplicate", "the trace");
}

FIELD_TEST(ADatagramOutlastsSecondCopiesOfItsFragments)
{
    Mesh mesh(Chain(2), Ipv6FdmrHelper());
    FlowMonitorHelper helper;
    helper.Install(mesh.nodes);
    mesh.Run(15);
    // Sends the named halves of a UDP datagram with 8 bytes.
    const auto send = [&](uint32_t identification, std::vector<uint16_t> halves) {
        mesh.received.clear();
        for (const uint16_t half : halves)
        {
            // Anew each time: a header on the second half spoils ns-3's metadata of the whole.
            const auto whole = Create<Packet>(8);
            UdpHeader udp;
            udp.SetDestinationPort(PORT);
            whole->AddHeader(udp);
            const auto part = whole->CreateFragment(8 * half, 8);
            Ipv6ExtensionFragmentHeader fragment;
            fragment.SetNextHeader(Ipv6Header::IPV6_UDP);
            fragment.SetIdentification(identification);
            fragment.SetOffset(8 * half);
            fragment.SetMoreFragment(half == 0);
            part->AddHeader(fragment);
            mesh.nodes.Get(0)->GetObject<Ipv6>()->Send(part,
                                                       mesh.AddressOf(0),
                                                       mesh.AddressOf(1),
                                                       Ipv6Header::IPV6_EXT_FRAGMENTATION,
                                                       nullptr);
        }
        mesh.Run(1);
        return mesh.received;
    };
    NS_TEST_EXPECT_MSG_EQ(send(1, {0, 0, 1}), "1:8", "a copy in between");
    NS_TEST_EXPECT_MSG_EQ(send(2, {0, 1, 0, 1}), "1:8", "a copy of each");
    NS_TEST_EXPECT_MSG_EQ(send(3, {1, 1, 0}), "1:8", "out of order");
    NS_TEST_EXPECT_MSG_EQ(send(4, {1}), "", "the first is lost");
    mesh.Run(65);
    NS_TEST_EXPECT_MSG_EQ(send(4, {0, 1}), "1:8", "IP has given that up, and without a crash");
}

FIELD_TEST(ADefaultGatewayThatLosesItsRouteDrawsNoPackets)
{
    Ipv6ListRoutingHelper list;
    list.Add(Ipv6FdmrHelper(), 10);
    list.Add(Ipv6StaticRoutingHelper(), 0);
    Mesh mesh(Chain(3), list);
    const auto router = CreateObject<Node>();
    InternetStackHelper().Install(router);
    mesh.Watch(router);
    auto wire = Ipv6AddressHelper("fd00:2::", Ipv6Prefix(64))
                    .Assign(CsmaHelper().Install(NodeContainer(mesh.nodes.Get(2), router)));
    const Ipv6Address beyond("fd00:3::1");
    router->GetObject<Ipv6>()->AddAddress(1, Ipv6InterfaceAddress(beyond, Ipv6Prefix(64)));
    wire.SetDefaultRoute(0, 1);
    Ipv6FdmrHelper::AnnounceNetwork(mesh.nodes.Get(2), "::", Ipv6Prefix::GetZero());
    mesh.Run(30);
    NS_TEST_ASSERT_MSG_EQ(mesh.Send(0, beyond), "3:100", "by the default route");

    const auto routes =
        Ipv6StaticRoutingHelper().GetStaticRouting(mesh.nodes.Get(2)->GetObject<Ipv6>());
    routes->RemoveRoute(routes->GetNRoutes() - 1);
    mesh.Run(10);
    mesh.Send(0, beyond);
    wire.SetDefaultRoute(0, 1);
    mesh.Run(10);
    NS_TEST_EXPECT_MSG_EQ(mesh.received, "3:100", "it has waited for the route to return");
}

FIELD_TEST(OnlyTheSourceFragmentsAndItLearnsOfANarrowLink)
{
    Mesh mesh(Chain(4), Ipv6FdmrHelper());
    mesh.Run(30);
    NS_TEST_EXPECT_MSG_EQ(mesh.Send(0, mesh.AddressOf(3), 5000), "3:5000", "in fragments");
    mesh.radios.Get(2)->SetMtu(1400);
    NS_TEST_EXPECT_MSG_EQ(mesh.Send(0, mesh.AddressOf(3), 2000), "", "too big for node 2");
    NS_TEST_EXPECT_MSG_GT(mesh.icmp[TOO_BIG], 0, "which says so");
    NS_TEST_EXPECT_MSG_EQ(mesh.Send(0, mesh.AddressOf(3), 2000), "3:2000", "in smaller fragments");
    mesh.sockets[0]->SetIpv6HopLimit(2);
    NS_TEST_EXPECT_MSG_EQ(mesh.Send(0, mesh.AddressOf(3)), "", "two hops are too few");
    NS_TEST_EXPECT_MSG_GT(mesh.icmp[TIME_EXCEEDED], 0, "and the source is told");
    mesh.Run(15);
    NS_TEST_EXPECT_MSG_EQ(mesh.drops, "too_longttl_expired", "each loss is reported once");
}

FIELD_TEST(FlowMonitorCountsEachArrivalAndLossOnce)
{
    Mesh mesh(Chain(3), Ipv6FdmrHelper());
    FlowMonitorHelper helper;
    const auto monitor = helper.Install(mesh.nodes);
    mesh.Run(25);
    mesh.Send(0, mesh.AddressOf(2));
    mesh.Send(0, "fd00:1::99");
    mesh.Run(35);
    const auto flows = monitor->GetFlowStats();
    NS_TEST_ASSERT_MSG_EQ(flows.size(), 2, "control frames are no flow");
    const auto& arrived = flows.begin()->second;
    NS_TEST_EXPECT_MSG_EQ(arrived.rxBytes, 40 + 8 + 100, "once, and without our header");
    NS_TEST_EXPECT_MSG_EQ(arrived.timesForwarded, 1, "by node 1");
    NS_TEST_EXPECT_MSG_EQ(flows.rbegin()->second.lostPackets, 1, "after 30 s in the buffer");
    NS_TEST_EXPECT_MSG_EQ(mesh.drops, "no_route", "the trace agrees");
}

FIELD_TEST(AListHoldsGroupsNodesAndAGatewayBesideIpv4)
{
    Ipv6ListRoutingHelper list;
    list.Add(Ipv6FieldAnycastHelper(), 20);
    list.Add(Ipv6FdmrHelper(), 10);
    list.Add(Ipv6StaticRoutingHelper(), 0);
    Mesh mesh(Chain(3), list);
    const auto ipv4 = Ipv4AddressHelper("10.1.0.0", "/16").Assign(mesh.radios);
    const auto server = CreateObject<Node>();
    InternetStackHelper().Install(server);
    mesh.Watch(server);
    auto wire = Ipv6AddressHelper("fd00:2::", Ipv6Prefix(64))
                    .Assign(CsmaHelper().Install(NodeContainer(mesh.nodes.Get(2), server)));
    wire.SetDefaultRoute(1, 0);
    Ipv6FdmrHelper::AnnounceNetwork(mesh.nodes.Get(2), "fd00:2::", Ipv6Prefix(64));
    Ipv6FieldAnycastHelper::Join(mesh.nodes.Get(2), GROUP6);
    mesh.Run(30);

    NS_TEST_EXPECT_MSG_EQ(mesh.Send(0, GROUP6), "2:100", "a group");
    NS_TEST_EXPECT_MSG_EQ(mesh.Send(0, mesh.AddressOf(2)), "2:100", "a node");
    NS_TEST_EXPECT_MSG_EQ(mesh.Send(0, mesh.AddressOf(1, 0)), "1:100", "a link-local address");
    NS_TEST_EXPECT_MSG_EQ(mesh.Send(0, wire.GetAddress(1, 1)), "3:100", "out of the mesh");
    NS_TEST_EXPECT_MSG_EQ(mesh.Send(3, mesh.AddressOf(0)), "0:100", "and back in");
    NS_TEST_EXPECT_MSG_EQ(mesh.Send(0, wire.GetAddress(0, 1)), "2:100", "the gateway's far side");
    NS_TEST_EXPECT_MSG_EQ(mesh.Send(3, mesh.AddressOf(2)), "2:100", "and its near side");

    // Under each version, node 0 sends ten TCP segments to node 2.
    for (const Address& to : {Address(InetSocketAddress(ipv4.GetAddress(2), PORT)),
                              Address(Inet6SocketAddress(mesh.AddressOf(2), PORT + 1))})
    {
        const auto listener =
            Socket::CreateSocket(mesh.nodes.Get(2), TcpSocketFactory::GetTypeId());
        const auto client = Socket::CreateSocket(mesh.nodes.Get(0), TcpSocketFactory::GetTypeId());
        Ptr<Socket> accepted;
        listener->Bind(to);
        listener->Listen();
        listener->SetAcceptCallback(
            MakeNullCallback<bool, Ptr<Socket>, const Address&>(),
            Callback<void, Ptr<Socket>, const Address&>(
                [&](Ptr<Socket> socket, const Address&) { accepted = socket; }));
        client->Connect(to);
        client->Send(Create<Packet>(5360));
        mesh.Run(5);
        NS_TEST_EXPECT_MSG_EQ((accepted ? accepted->GetRxAvailable() : 0), 5360, "TCP to " << to);
    }
    NS_TEST_EXPECT_MSG_EQ(mesh.drops, "", "nothing is lost");
}

} // namespace
} // namespace ns3::fieldrouting::test
