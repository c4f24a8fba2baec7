// SPDX-License-Identifier: GPL-2.0-only

// The same promises on every kind of Wi-Fi.

#include "audit.h"
#include "tcp-transfer.h"

#include "ns3/field-quorum-helper.h"
#include "ns3/field-quorum-layer.h"
#include "ns3/field-service-helper.h"
#include "ns3/field-service-layer.h"
#include "ns3/wifi-net-device.h"

namespace ns3::fieldrouting::test
{
namespace
{

auto g_suite = FieldTestSuite("field-routing-wifi");

const ServiceType SERVICE{1, 2};
constexpr uint32_t BURST = 4;

void
NumberCells(const std::vector<NetDeviceContainer>& cells)
{
    TestNetwork::Number(cells.front(), "10.1.0.0");
    if (cells.size() > 1)
    {
        TestNetwork::Number(cells.back(), "10.2.0.0");
    }
}

/// Moves away the relay of a Diamond that next passes a long frame on.
class Departure
{
  public:
    Departure(TestNetwork& network, const std::vector<NetDeviceContainer>& cells)
        : m_network(network)
    {
        for (const auto& cell : cells)
        {
            for (auto device = cell.Begin(); device != cell.End(); ++device)
            {
                if (const uint32_t node = (*device)->GetNode()->GetId(); node == 1 || node == 2)
                {
                    Listen(
                        PhyOf(*device),
                        "PhyTxBegin",
                        Callback<void, Ptr<const Packet>, double>([this, node](auto frame, double) {
                            m_busy = frame->GetSize() > 350 ? node : m_busy;
                        }));
                }
            }
        }
    }

    void Leave()
    {
        m_network.Move(m_busy, FAR_AWAY);
    }

  private:
    static Ptr<WifiPhy> PhyOf(Ptr<NetDevice> device)
    {
        return DynamicCast<WifiNetDevice>(device)->GetPhy(0);
    }

    TestNetwork& m_network;
    uint32_t m_busy{0};
};

FIELD_TEST(ARelayLeaves)
{
    for (const WifiKind& kind : GetAllKinds())
    {
        for (const bool anycast : {false, true})
        {
            const std::string name = kind.name + (anycast ? ", anycast" : ", FDMR");
            TestNetwork network(Diamond(), AnycastOrFdmr(anycast));
            const auto cells = InstallDiamond(kind, network.nodes);
            NumberCells(cells);
            if (anycast)
            {
                network.Join(3);
            }
            Audit audit(network);
            Departure departure(network, cells);
            network.Run(12);
            audit.Send(0,
                       anycast ? GROUP : network.AddressOf(3),
                       120,
                       1000,
                       MilliSeconds(100),
                       BURST);
            // Between two bursts, so that the relay takes nothing with it.
            network.Run(0.495);
            departure.Leave();
            network.Run(14);
            NS_TEST_EXPECT_MSG_EQ(audit.Disagreements(), "", name);
            NS_TEST_EXPECT_MSG_EQ(audit.arrived.size(), 120, name);
            NS_TEST_EXPECT_MSG_GT(network.failovers, 0, name);
        }
    }
}

FIELD_TEST(ARelayOfTheLinkLayersLeaves)
{
    for (const WifiKind& kind : GetAllKinds())
    {
        TestNetwork network(Diamond(), FdmrHelper());
        const auto cells = InstallDiamond(kind, network.nodes);
        for (const auto& cell : cells)
        {
            ServiceLayerHelper().Install(cell);
            QuorumHelper quorum;
            quorum.Set("Quorum", UintegerValue(1));
            quorum.Install(cell);
        }
        ServiceLayerHelper::AssignStreams(network.nodes, 4000);
        QuorumHelper::AssignStreams(network.nodes, 5000);
        const auto client = network.nodes.Get(0);
        const auto server = network.nodes.Get(3);
        std::set<uint32_t> sizes;
        ServiceCallbacks callbacks;
        callbacks.received = [&](const auto& message) { sizes.insert(message.packet->GetSize()); };
        ServiceLayer::Of(server)->Register(SERVICE, {}, callbacks);
        QuorumLayer::Of(server)->Serve();
        std::set<uint32_t> dropped;
        Config::ConnectWithoutContext(
            "/NodeList/*/$ns3::ServiceLayer/Drop",
            Callback<void, Ptr<const Packet>, const std::string&>(
                [&](auto data, auto) { dropped.insert(data->GetSize()); }));
        Departure departure(network, cells);
        network.Run(12);

        const auto layer = ServiceLayer::Of(client);
        const auto binding = layer->Open(SERVICE, ServicePattern::ANY_TO_ANY);
        std::set<uint32_t> sent;
        for (uint32_t burst = 0; burst < 20; ++burst)
        {
            for (uint32_t i = 0; i < BURST; ++i)
            {
                layer->Send(binding, Create<Packet>(*sent.insert(900 + sent.size()).first));
            }
            network.Run(0.1);
            if (burst == 4)
            {
                departure.Leave();
            }
        }
        bool answered = false;
        QuorumLayer::Of(client)->Request(Create<Packet>(900),
                                         [&](const auto& result) { answered = result.completed; });
        // The relays collide unheard, so one may leave with a part of the last burst in its buffer.
        network.Run(31);
        NS_TEST_EXPECT_MSG_GT(sizes.size(), sent.size() - BURST, kind.name);
        sizes.insert(dropped.begin(), dropped.end());
        NS_TEST_EXPECT_MSG_EQ((sizes == sent), true, kind.name);
        NS_TEST_EXPECT_MSG_EQ(answered, true, kind.name);
    }
}

FIELD_TEST(FragmentsForTwoReceiversDoNotMix)
{
    WifiKind kind = GetPlainKinds().front();
    kind.fragments = true;
    TestNetwork network(Chain(3), FdmrHelper());
    network.Number(InstallCell(kind, network.nodes), "10.1.0.0");
    Audit audit(network);
    network.Run(12);
    // More than the channel carries, so that some expire between two fragments.
    audit.Send(1, network.AddressOf(0), 1000, 1400, MilliSeconds(8), 4);
    audit.Send(1, network.AddressOf(2), 1000, 600, MilliSeconds(2));
    network.Run(15);
    NS_TEST_EXPECT_MSG_EQ(audit.Disagreements(), "", "whole or dropped");
    NS_TEST_EXPECT_MSG_GT(audit.arrived.size(), 500, "half a second at 12 Mb/s");
}

FIELD_TEST(ALinkOutlivesAPacketThatLostItsLastFragments)
{
    for (WifiKind kind : GetPlainKinds())
    {
        if (kind.standard > WIFI_STANDARD_80211n || kind.mac > Mac::WAVE)
        {
            continue;
        }
        kind.fragments = true;
        kind.ampduBytes = 0;
        TestNetwork network(Chain(2), FdmrHelper());
        const auto devices = InstallCell(kind, network.nodes);
        network.Number(devices, "10.1.0.0");
        Audit audit(network);
        network.Run(12);
        // The receiver leaves as the first fragment arrives.
        bool left = false;
        Listen(DynamicCast<WifiNetDevice>(devices.Get(1))->GetPhy(0),
               "PhyRxEnd",
               Callback<void, Ptr<const Packet>>([&](auto frame) {
                   if (frame->GetSize() > 350 && !std::exchange(left, true))
                   {
                       network.Move(1, FAR_AWAY);
                   }
               }));
        audit.Send(0, network.AddressOf(1), 20, 1000, MilliSeconds(500));
        network.Run(1);
        network.Move(1, Chain(2)[1]);
        network.Run(15);
        NS_TEST_EXPECT_MSG_GT(network.failovers, 0, kind.name);
        NS_TEST_EXPECT_MSG_EQ(audit.arrived.size(), 20, kind.name);
        NS_TEST_EXPECT_MSG_EQ(audit.Disagreements(), "", kind.name);
    }
}

FIELD_TEST(ANeighbourThatMissedTheFirstBurstIsReachedLater)
{
    for (WifiKind kind : GetPlainKinds())
    {
        if (kind.standard < WIFI_STANDARD_80211n || kind.mac != Mac::AD_HOC)
        {
            continue;
        }
        kind.rts = true;
        TestNetwork network(Chain(2), FdmrHelper());
        network.Number(InstallCell(kind, network.nodes), "10.1.0.0");
        Audit audit(network);
        network.Run(12);
        // So the request for a block acknowledgement goes unanswered.
        network.Move(1, FAR_AWAY);
        audit.Send(0, network.AddressOf(1), 40, 1000, Seconds(1), BURST);
        network.Run(1.5);
        network.Move(1, Chain(2)[1]);
        network.Run(15);
        NS_TEST_EXPECT_MSG_EQ(audit.arrived.size(), 40, kind.name);
    }
}

FIELD_TEST(AnAccessPointHoldsPacketsForAStationThatIsAway)
{
    const std::vector<Vector> places{{0, 0, 0}, {200, 0, 0}, {-200, 0, 0}};
    TestNetwork network(places, FdmrHelper());
    network.Number(InstallCell(GetPlainKinds().front(), network.nodes, true), "10.1.0.0");
    Audit audit(network);
    network.Run(12);
    audit.Send(0, network.AddressOf(2), 50, 500, MilliSeconds(100));
    audit.Send(1, network.AddressOf(2), 50, 500, MilliSeconds(100));
    network.Run(1.05);
    network.Move(2, FAR_AWAY);
    network.Run(3);
    network.Move(2, places[2]);
    network.Run(20);
    NS_TEST_EXPECT_MSG_EQ(audit.arrived.size(), 100, "its own and the other station's");
    NS_TEST_EXPECT_MSG_EQ(audit.Disagreements(), "", "the counts");
}

FIELD_TEST(ABridgedLinkThatIsBackIsNotBlamedForAFullQueue)
{
    // Only the access point is ever overheard, and it does not route.
    const std::vector<Vector> places{{0, 0, 0}, {200, 0, 0}, {-200, 0, 0}};
    FdmrHelper fdmr;
    fdmr.Set("Backpressure", BooleanValue(false));
    TestNetwork network(places, fdmr);
    network.Number(InstallCell(GetPlainKinds().front(), network.nodes, true), "10.1.0.0");
    network.Ip(0)->SetDown(1);
    network.Run(12);
    network.Move(1, FAR_AWAY);
    network.Send(1, network.AddressOf(2), 5);
    network.Run(0.2);
    network.Move(1, places[1]);
    network.Run(12);
    NS_TEST_ASSERT_MSG_GT(network.failovers, 0, "the link broke");
    NS_TEST_ASSERT_MSG_EQ(network.ReceivedAt(2), 5, "and is back");
    network.failovers = 0;
    network.Send(1, network.AddressOf(2), 450, 1400);
    network.Run(2);
    NS_TEST_EXPECT_MSG_GT(network.dropped["mac_queue_expired"].size(), 0, "too many to send");
    NS_TEST_EXPECT_MSG_EQ(network.failovers, 0, "which is no fault of the link");
}

FIELD_TEST(AStationOutOfRangeWaitsAndComesBack)
{
    for (const WifiKind& kind : GetPlainKinds())
    {
        if (kind.mac != Mac::RELAYS_ARE_STATIONS)
        {
            continue;
        }
        TestNetwork network(Chain(2), FdmrHelper());
        network.Number(InstallCell(kind, network.nodes, true), "10.1.0.0");
        Audit audit(network);
        network.Run(12);
        // Long enough for the station to miss ten beacons, and so to refuse frames.
        network.Move(1, FAR_AWAY);
        network.Run(2);
        audit.Send(1, network.AddressOf(0), 10, 500, MilliSeconds(10));
        network.Run(1);
        NS_TEST_EXPECT_MSG_EQ(network.Fdmr(1)->GetHeldPackets().size(), 10, kind.name);
        network.Move(1, Chain(2)[1]);
        network.Run(12);
        NS_TEST_EXPECT_MSG_EQ(audit.arrived.size(), 10, kind.name);
        NS_TEST_EXPECT_MSG_EQ(audit.Disagreements(), "", kind.name);
    }
}

FIELD_TEST(TcpDoesNotStallUnderBlockAcknowledgements)
{
    for (const WifiKind& kind : GetPlainKinds())
    {
        if (kind.standard < WIFI_STANDARD_80211n || kind.mac != Mac::AD_HOC)
        {
            continue;
        }
        const auto olsr = Transfer(kind, OlsrHelper(), 1, 2);
        const uint64_t yardstick = *std::max_element(olsr.begin(), olsr.end());
        for (uint32_t run = 1; run <= 3; ++run)
        {
            const auto ours = Transfer(kind, AnycastOrFdmr(run == 3), run, 2);
            NS_TEST_EXPECT_MSG_GT(*std::min_element(ours.begin(), ours.end()),
                                  yardstick / 2,
                                  kind.name << ", run " << run);
        }
    }
}

FIELD_TEST(BoundSocketsKeepToTheirRadio)
{
    for (const bool anycast : {false, true})
    {
        for (const uint32_t radio : {1, 2})
        {
            TestNetwork network(Chain(2), AnycastOrFdmr(anycast));
            NumberCells({network.InstallWifi(network.nodes), network.InstallWifi(network.nodes)});
            if (anycast)
            {
                network.Join(1);
            }
            const auto open = [&](uint32_t node) {
                const auto socket =
                    network.OpenSocket(node, InetSocketAddress(Ipv4Address::GetAny(), 50));
                socket->BindToNetDevice(network.Ip(node)->GetNetDevice(radio));
                return socket;
            };
            open(1);
            // To the other radio's address, and before any route is known.
            const InetSocketAddress to(anycast ? GROUP : network.AddressOf(1, 3 - radio), 50);
            for (uint32_t second = 0; second < 20; ++second)
            {
                const auto socket =
                    Socket::CreateSocket(network.nodes.Get(0), UdpSocketFactory::GetTypeId());
                socket->BindToNetDevice(network.Ip(0)->GetNetDevice(radio));
                network.On(
                    0,
                    [=] { socket->SendTo(Create<Packet>(100), 0, to); },
                    Seconds(second + 0.01));
            }
            network.Run(21);
            NS_TEST_EXPECT_MSG_EQ(network.ReceivedAt(1), 20, "bound to " << radio);
            if (!anycast)
            {
                network.Send(0, network.AddressOf(1, radio), Create<Packet>(100), 50);
                network.Run(1);
                NS_TEST_EXPECT_MSG_EQ(network.ReceivedAt(1), 21, "unbound, to radio " << radio);
            }
        }
    }
}

} // namespace
} // namespace ns3::fieldrouting::test
