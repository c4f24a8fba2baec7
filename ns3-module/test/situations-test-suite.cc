// SPDX-License-Identifier: GPL-2.0-only

// Set-ups of users' own, in which the protocols must either work or say why not.

#include "test-network.h"
#include "wifi-kinds.h"

#include "ns3/csma-helper.h"
#include "ns3/drop-tail-queue.h"
#include "ns3/field-quorum-helper.h"
#include "ns3/field-quorum-layer.h"
#include "ns3/field-service-helper.h"
#include "ns3/field-service-layer.h"
#include "ns3/ipv4-list-routing-helper.h"
#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/ipv6-address-helper.h"
#include "ns3/point-to-point-helper.h"
#include "ns3/simple-channel.h"
#include "ns3/simple-net-device.h"
#include "ns3/wifi-net-device.h"

#include <sstream>
#include <sys/wait.h>
#include <unistd.h>

namespace ns3::fieldrouting::test
{
namespace
{

auto g_suite = FieldTestSuite("field-routing-situations");

const std::string PROTOCOLS[] = {"fdmr", "fdmr-demand", "hop", "field"};
const std::string UNICAST[] = {"fdmr", "fdmr-demand", "hop"};
constexpr uint32_t RADIO = 1;
constexpr uint32_t SECOND = 2;
constexpr uint32_t PACKETS = 20;

/// Standard error, for as long as this object lives.
class Said
{
  public:
    ~Said()
    {
        std::cerr.rdbuf(m_original);
    }

    size_t Count(const std::string& words) const
    {
        std::istringstream lines(m_text.str());
        size_t count = 0;
        for (std::string line; std::getline(lines, line);)
        {
            count += line.find(words) != std::string::npos;
        }
        return count;
    }

  private:
    std::ostringstream m_text;
    std::streambuf* m_original{std::cerr.rdbuf(m_text.rdbuf())};
};

std::unique_ptr<FieldRoutingHelper>
Helper(const std::string& protocol)
{
    std::unique_ptr<FieldRoutingHelper> helper = std::make_unique<FdmrHelper>();
    if (protocol == "field")
    {
        helper = std::make_unique<FieldAnycastHelper>();
    }
    helper->SetVariant(protocol);
    return helper;
}

std::unique_ptr<Ipv4RoutingHelper>
Routing(const std::string& protocol, bool withStatic)
{
    auto list = std::make_unique<Ipv4ListRoutingHelper>();
    list->Add(*Helper(protocol), 10);
    list->Add(Ipv4StaticRoutingHelper(), 0);
    return withStatic ? std::unique_ptr<Ipv4RoutingHelper>(std::move(list)) : Helper(protocol);
}

/// Nodes with one radio each, which run one of PROTOCOLS.
struct Mesh : TestNetwork
{
    Mesh(const std::vector<Vector>& places,
         const std::string& protocol,
         bool withStatic,
         const WifiKind& kind = {"b", WIFI_STANDARD_80211b, "DsssRate11Mbps"},
         double range = 250)
        : TestNetwork(places, *Routing(protocol, withStatic)),
          radios(InstallCell(kind, nodes, false, setup::MakeDiskChannel(range)))
    {
        Number(radios, "10.1.0.0");
    }

    /// The address by which the protocol reaches `node`.
    Ipv4Address Target(uint32_t node)
    {
        if (!Anycast(node))
        {
            return AddressOf(node);
        }
        const Ipv4Address group(GROUP.Get() + node);
        Join(node, 1, group);
        return group;
    }

    /// Sends two packets a second, and returns how many `to` has had.
    uint32_t Flow(uint32_t from, Ipv4Address address, uint32_t to, uint32_t count = PACKETS)
    {
        const uint32_t before = ReceivedAt(to);
        Send(from, address, count, 200, MilliSeconds(500));
        Run(count / 2.0 + 1);
        return ReceivedAt(to) - before;
    }

    /// Adds a node that has only static routing, and returns its number.
    uint32_t AddPlainHost(Vector place)
    {
        InternetStackHelper().Install(setup::AddNode(nodes, place));
        OpenSocket(nodes.GetN() - 1, InetSocketAddress(Ipv4Address::GetAny(), PORT));
        return nodes.GetN() - 1;
    }

    Ptr<Ipv4StaticRouting> Routes(uint32_t node) const
    {
        return Ipv4StaticRoutingHelper().GetStaticRouting(Ip(node));
    }

    void Echo(uint32_t node)
    {
        onReceive = [node](Ptr<Socket> socket, const InetSocketAddress& sender) {
            if (socket->GetNode()->GetId() == node)
            {
                socket->SendTo(Create<Packet>(100), 0, sender);
            }
        };
    }

    NetDeviceContainer radios;
};

std::vector<Vector>
TwoHopsOf(double metres)
{
    return {{0, 0, 0}, {metres, 0, 0}, {2 * metres, 0, 0}};
}

/// Node 0 reaches node 2 through node 1, or the long way through 3 and 4.
std::vector<Vector>
ShortAndLong()
{
    return {{0, 0, 0}, {200, 100, 0}, {400, 0, 0}, {90, -190, 0}, {310, -190, 0}};
}

bool
QuorumIsMet(Ptr<Node> client, Ptr<Node> server)
{
    QuorumLayer::Of(server)->Serve([](const QuorumQuestion&) { return setup::ToPacket("a"); });
    bool isMet = false;
    Simulator::Schedule(Seconds(20), [&] {
        QuorumLayer::Of(client)->Request(setup::ToPacket("q"), [&](const QuorumResult& result) {
            isMet = result.completed;
        });
    });
    Simulator::Stop(Seconds(60));
    Simulator::Run();
    return isMet;
}

// First, and in a process of its own, as the resolution can be set only once and before any run.
FIELD_TEST(MicrosecondsMakeAcknowledgementsLate)
{
    const pid_t child = fork();
    if (child == 0)
    {
        Time::SetResolution(Time::US);
        const Said said;
        Mesh mesh(TwoHopsOf(100),
                  "fdmr",
                  false,
                  {"b", WIFI_STANDARD_80211b, "DsssRate11Mbps"},
                  150);
        mesh.Run(15);
        const uint32_t lost = PACKETS - mesh.Flow(0, mesh.AddressOf(2), 2);
        _exit(said.Count("resolution of nanoseconds") == 1 ? lost : 100);
    }
    int status = -1;
    waitpid(child, &status, 0);
    NS_TEST_EXPECT_MSG_EQ(status, 0, "256 times the packets lost, or 100 with no line");
}

// The MAC waits for one slot: 20 us or 3 km there and back in 802.11b, and 9 us in the others.
FIELD_TEST(ALinkWithLateAcknowledgementsDelivers)
{
    const Said said;
    const std::pair<WifiKind, double> links[] = {
        {{"b", WIFI_STANDARD_80211b, "DsssRate11Mbps"}, 3000},
        {{"a", WIFI_STANDARD_80211a, "OfdmRate6Mbps"}, 2000},
        {{"a, far", WIFI_STANDARD_80211a, "OfdmRate6Mbps"}, 20000},
    };
    for (const auto& [kind, metres] : links)
    {
        for (const auto& protocol : PROTOCOLS)
        {
            Mesh mesh(TwoHopsOf(metres), protocol, false, kind, 1.5 * metres);
            const auto target = mesh.Target(2);
            mesh.Run(15);
            NS_TEST_EXPECT_MSG_EQ(mesh.Flow(0, target, 2), PACKETS, kind.name + protocol);
            NS_TEST_EXPECT_MSG_EQ(mesh.failovers, 0, kind.name + protocol);
            mesh.Move(1, FAR_AWAY);
            mesh.Flow(0, target, 2, 1);
            NS_TEST_EXPECT_MSG_EQ(mesh.failovers, 1, "a dead link is still found at once");
        }
    }
    NS_TEST_EXPECT_MSG_EQ(said.Count("acknowledgements come after"), 1, "the cause, once");

    Mesh mesh(TwoHopsOf(3000), "fdmr", false, links[0].first, 4000);
    QuorumHelper quorum;
    quorum.Set("Quorum", UintegerValue(1));
    quorum.Install(mesh.radios);
    NS_TEST_EXPECT_MSG_EQ(QuorumIsMet(mesh.nodes.Get(0), mesh.nodes.Get(2)), true, "k-anycast");
}

FIELD_TEST(ALateClearToSendIsNamedWithARemedyThatWorks)
{
    const Said said;
    for (const bool isMended : {false, true})
    {
        const WifiKind kind{"a", WIFI_STANDARD_80211a, "OfdmRate6Mbps", Mac::AD_HOC, false, true};
        Mesh mesh(TwoHopsOf(2000), "fdmr", false, kind, 3000);
        for (uint32_t i = 0; isMended && i < 3; ++i)
        {
            const auto phy = DynamicCast<WifiNetDevice>(mesh.radios.Get(i))->GetPhy();
            phy->SetSlot(phy->GetSlot() + MicroSeconds(2 * 7));
        }
        mesh.Run(15);
        NS_TEST_EXPECT_MSG_EQ(mesh.Flow(0, mesh.AddressOf(2), 2, 4), (isMended ? 4 : 0), isMended);
    }
    NS_TEST_EXPECT_MSG_EQ(said.Count("a CTS comes after"), 1, "the cause, once");
}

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

/// A device whose TypeId hides its kind. It has none of that kind's attributes, so no queue is made
/// for it.
struct StrangeDevice : SimpleNetDevice
{
    StrangeDevice()
    {
        SetQueue(CreateObject<DropTailQueue<Packet>>());
        SetAddress(Mac48Address::Allocate());
    }
};

/// One end of a tunnel of IP in UDP.
class Tunnel : public StrangeDevice
{
  public:
    enum Kind
    {
        PLAIN,
        COPIES_BYTES,
        SENDS_LATER,
    };

    Tunnel(Ptr<Node> node, Ipv4Address inner, Ipv4Address farEnd, Kind kind)
        : m_socket(Socket::CreateSocket(node, UdpSocketFactory::GetTypeId())),
          m_farEnd(farEnd, 5000),
          m_kind(kind)
    {
        m_socket->Bind(InetSocketAddress(Ipv4Address::GetAny(), 5000));
        m_socket->SetRecvCallback(MakeCallback(&Tunnel::Unwrap, this));
        SetChannel(CreateObject<SimpleChannel>());
        node->AddDevice(this);
        const auto ip = node->GetObject<Ipv4>();
        const uint32_t interface = ip->AddInterface(this);
        ip->AddAddress(interface, Ipv4InterfaceAddress(inner, "/24"));
        ip->SetUp(interface);
    }

    static TypeId GetTypeId()
    {
        static const TypeId tid = TypeId("ns3::fieldrouting::test::Tunnel").SetParent<NetDevice>();
        return tid;
    }

    bool NeedsArp() const override
    {
        return false;
    }

    bool Send(Ptr<Packet> packet, const Address&, uint16_t) override
    {
        largest = std::max(largest, packet->GetSize());
        // A loop must fail the test, and not fill the memory.
        if (largest > 1000)
        {
            return false;
        }
        const auto outer = m_kind == COPIES_BYTES ? setup::ToPacket(setup::ToText(packet)) : packet;
        outer->RemoveAllPacketTags();
        const auto send = [this, outer] { m_socket->SendTo(outer, 0, m_farEnd); };
        m_kind == SENDS_LATER ? void(Simulator::ScheduleNow(send)) : send();
        return true;
    }

    uint32_t largest{0};

  private:
    void Unwrap(Ptr<Socket>)
    {
        const auto packet = m_socket->Recv();
        packet->RemoveAllPacketTags();
        Receive(packet, 0x0800, Mac48Address::ConvertFrom(GetAddress()), "02:00:00:00:00:01");
    }

    Ptr<Socket> m_socket;
    InetSocketAddress m_farEnd;
    Kind m_kind;
};

Ptr<Tunnel>
AddTunnel(Ptr<Node> node, const char* inner, Ipv4Address farEnd, Tunnel::Kind kind)
{
    return CreateObject<Tunnel>(node, inner, farEnd, kind);
}

/// The 200 bytes of a Flow, with UDP and IP once.
constexpr uint32_t WRAPPED_ONCE = 228;

FIELD_TEST(ATunnelAcrossTheMeshDoesNotLoop)
{
    const Said said;
    for (const bool isExcluded : {true, false})
    {
        for (const auto& protocol : UNICAST)
        {
            for (const auto kind : {Tunnel::PLAIN, Tunnel::COPIES_BYTES, Tunnel::SENDS_LATER})
            {
                Mesh mesh(Chain(4), protocol, kind == Tunnel::PLAIN);
                const auto near = AddTunnel(mesh.nodes.Get(0), "11.0.0.1", mesh.AddressOf(3), kind);
                AddTunnel(mesh.nodes.Get(3), "11.0.0.2", mesh.AddressOf(0), kind);
                for (uint32_t end = 0; isExcluded && end <= 3; end += 3)
                {
                    FdmrHelper().ExcludeInterface(mesh.nodes.Get(end), SECOND);
                }
                mesh.Run(20);
                NS_TEST_EXPECT_MSG_EQ(mesh.Flow(0, "11.0.0.2", 3), PACKETS, protocol << kind);
                NS_TEST_EXPECT_MSG_EQ(near->largest, WRAPPED_ONCE, protocol << kind);
            }
        }
        NS_TEST_EXPECT_MSG_EQ(said.Count("a tunnel crosses the mesh"), !isExcluded, "once");
    }
}

FIELD_TEST(ATunnelOutsideTheMeshJoinsTwoMeshes)
{
    for (const auto& protocol : PROTOCOLS)
    {
        Mesh mesh({{0, 0, 0}, {200, 0, 0}, {5000, 0, 0}, {5200, 0, 0}}, protocol, true);
        const uint32_t router = mesh.AddPlainHost(FAR_AWAY);
        for (const uint32_t end : {1, 2})
        {
            const auto wire =
                PointToPointHelper().Install(mesh.nodes.Get(end), mesh.nodes.Get(router));
            mesh.Number(wire, end == 1 ? "172.16.0.0" : "172.17.0.0");
            mesh.Routes(end)->SetDefaultRoute(mesh.AddressOf(router, end), SECOND);
        }
        const auto near = AddTunnel(mesh.nodes.Get(1), "11.0.0.1", "172.17.0.1", Tunnel::PLAIN);
        AddTunnel(mesh.nodes.Get(2), "11.0.0.2", "172.16.0.1", Tunnel::PLAIN);
        const auto target = mesh.Target(3);
        mesh.Run(30);
        NS_TEST_EXPECT_MSG_EQ(mesh.Flow(0, target, 3), PACKETS, protocol);
        NS_TEST_EXPECT_MSG_LT(near->largest, WRAPPED_ONCE + 28, protocol);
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

// The module's tests do not link with ns-3's lr-wpan.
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
