// SPDX-License-Identifier: GPL-2.0-only

#include "../model/detail/listen.h"
#include "field-test.h"

#include "ns3/csma-helper.h"
#include "ns3/field-discovery-applications.h"
#include "ns3/field-service-helper.h"
#include "ns3/field-service-layer.h"
#include "ns3/field-setup.h"
#include "ns3/inet-socket-address.h"
#include "ns3/mobility-model.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"
#include "ns3/wifi-helper.h"

#include <set>

namespace ns3::fieldrouting::test
{
namespace
{

using namespace setup;

const auto SERVICE = ServiceType::FromName("printer");

void
InstallLayer(const NodeContainer& nodes, const NetDeviceContainer& devices)
{
    ServiceLayerHelper().Install(devices);
    ServiceLayerHelper::AssignStreams(nodes, 0);
    WifiHelper().AssignStreams(devices, 1000);
}

enum class Trial
{
    LONG_CHAIN,
    NODE_FAILS,
    NODE_MOVES
};

/// The thesis's three functional tests of a pattern, over 802.11.
class PatternTest : public TestCase
{
  public:
    PatternTest(const std::string& name, ServicePattern pattern, Trial trial)
        : TestCase(name),
          m_pattern(pattern),
          m_trial(trial)
    {
    }

  private:
    static constexpr uint32_t MESSAGES = 12;

    /// The client comes last.
    NodeContainer MakeNodes() const
    {
        if (m_trial == Trial::LONG_CHAIN)
        {
            return MakeChain(12);
        }
        if (m_trial == Trial::NODE_MOVES)
        {
            NodeContainer nodes = MakeChain(6);
            AddNode(nodes, Vector(-100, 50, 0), Vector(15, 0, 0));
            return nodes;
        }
        // Two relays, of which the second comes into range after the first has been chosen.
        NodeContainer nodes = MakeChain(2);
        const auto spare = AddNode(nodes, Vector(200, 5000, 0))->GetObject<MobilityModel>();
        const auto relay = nodes.Get(1)->GetObject<MobilityModel>();
        AddNode(nodes, Vector(400, 0, 0));
        Simulator::Schedule(Seconds(22), [=] { spare->SetPosition(Vector(200, 100, 0)); });
        Simulator::Schedule(Seconds(39), [=] { relay->SetPosition(Vector(200, -5000, 0)); });
        return nodes;
    }

    void DoRun() override
    {
        const NodeContainer nodes = MakeNodes();
        InstallLayer(nodes, InstallRadios(nodes));
        std::string sent;
        std::string arrived;
        std::string answered;
        std::set<uint32_t> instances;

        ServiceCallbacks serve;
        serve.received = [&](const ServiceMessage& message) {
            arrived += ToText(message.packet);
            instances.insert(message.instance);
            for (uint32_t i = 0; i < nodes.GetN(); ++i)
            {
                if (nodes.Get(i)->GetId() == message.instance)
                {
                    ServiceLayer::Of(nodes.Get(i))->Send(message.binding, message.packet);
                }
            }
        };
        ServiceLayer::Of(nodes.Get(0))->Register(SERVICE, {}, serve);
        if (m_trial == Trial::NODE_MOVES)
        {
            ServiceLayer::Of(nodes.Get(5))->Register(SERVICE, {}, serve);
        }

        bool closed = false;
        ServiceCallbacks listen;
        listen.received = [&](const ServiceMessage& answer) { answered += ToText(answer.packet); };
        listen.closed = [&](ServiceBinding) { closed = true; };
        const auto client = ServiceLayer::Of(nodes.Get(nodes.GetN() - 1));
        ServiceBinding binding = 0;
        Simulator::Schedule(Seconds(20),
                            [&] { binding = client->Open(SERVICE, m_pattern, listen); });
        for (uint32_t i = 0; i < MESSAGES; ++i)
        {
            const std::string text(1, static_cast<char>('a' + i));
            sent += text;
            Simulator::Schedule(Seconds(21 + 5 * i),
                                [&, text] { client->Send(binding, ToPacket(text)); });
        }
        Simulator::Schedule(Seconds(84), [&] { client->Close(binding); });
        RunAndDestroy(90);

        // Best effort keeps no order: a message may wait for a route while later ones pass.
        const bool isSession = m_pattern == ServicePattern::ONE_TO_ONE;
        if (!isSession)
        {
            std::sort(arrived.begin(), arrived.end());
            std::sort(answered.begin(), answered.end());
        }
        const std::string echoes = m_pattern == ServicePattern::ANY_TO_ANY ? "" : sent;
        const size_t served = m_trial == Trial::NODE_MOVES && !isSession ? 2 : 1;
        NS_TEST_EXPECT_MSG_EQ(arrived, sent, "messages at the service");
        NS_TEST_EXPECT_MSG_EQ(answered, echoes, "answers at the client");
        NS_TEST_EXPECT_MSG_EQ(instances.size(), served, "instances reached");
        NS_TEST_EXPECT_MSG_EQ(closed, isSession, "only a session reports its end");
    }

    ServicePattern m_pattern;
    Trial m_trial;
};

std::vector<TestCase*>
MakePatternTests()
{
    std::vector<TestCase*> tests;
    for (const auto& [name, pattern] : {std::pair("any-to-any", ServicePattern::ANY_TO_ANY),
                                        std::pair("one-to-any", ServicePattern::ONE_TO_ANY),
                                        std::pair("one-to-one", ServicePattern::ONE_TO_ONE)})
    {
        const std::string prefix = name;
        tests.push_back(new PatternTest(prefix + " on a long chain", pattern, Trial::LONG_CHAIN));
        tests.push_back(new PatternTest(prefix + " as a relay fails", pattern, Trial::NODE_FAILS));
        tests.push_back(
            new PatternTest(prefix + " as the client moves", pattern, Trial::NODE_MOVES));
    }
    return tests;
}

auto g_suite = FieldTestSuite("field-routing-service", MakePatternTests());

/// The relay has a radio and an Ethernet device, which pads short frames and reports no failures.
FIELD_TEST(DiscoveryCrossesTwoKindsOfLinkUntilTheServiceStops)
{
    const NodeContainer nodes = MakeChain(3);
    NetDeviceContainer devices = InstallRadios(NodeContainer(nodes.Get(0), nodes.Get(1)));
    devices.Add(CsmaHelper().Install(NodeContainer(nodes.Get(1), nodes.Get(2))));
    InstallLayer(nodes, devices);

    const Address address = InetSocketAddress("10.0.0.9", 631);
    DiscoveryServiceHelper service("printer");
    service.SetAttribute("Address", AddressValue(address));
    service.SetAttribute("Description", StringValue("A4, colour"));
    service.Install(nodes.Get(2)).Stop(Seconds(20));
    DiscoveryClientHelper helper("printer");
    helper.SetAttribute("Interval", TimeValue(Seconds(10)));
    helper.SetAttribute("Count", UintegerValue(2));
    const auto client = helper.Install(nodes.Get(0)).Get(0);
    client->SetStartTime(Seconds(15));
    std::vector<ServiceInstance> found;
    std::vector<Time> failures;
    Listen(client,
           "Discovered",
           Callback<void, const ServiceInstance&, Time>(
               [&](const ServiceInstance& instance, Time) { found.push_back(instance); }));
    Listen(client, "Failed", Callback<void>([&] { failures.push_back(Simulator::Now()); }));

    const auto relay = ServiceLayer::Of(nodes.Get(1));
    uint64_t malformed = 0;
    Simulator::Schedule(Seconds(40), [&] {
        devices.Get(0)->Send(ToPacket("no frame"), devices.Get(1)->GetAddress(), 0x88b5);
    });
    Simulator::Schedule(Seconds(41), [&] { malformed = relay->GetMalformedFrames(); });
    RunAndDestroy(50);

    NS_TEST_ASSERT_MSG_EQ(found.size(), 1, "the first query is answered");
    NS_TEST_EXPECT_MSG_EQ(found[0].address, address, "address");
    NS_TEST_EXPECT_MSG_EQ(found[0].description, "A4, colour", "description");
    NS_TEST_EXPECT_MSG_EQ(found[0].hops, 2, "hops");
    // What `printf printer | sha256sum` begins with.
    const ServiceType printer{0xba70e1dacc17e1a7, 0x7072ce9705bcbe3b};
    NS_TEST_EXPECT_MSG_EQ(found[0].service, printer, "service type");
    NS_TEST_ASSERT_MSG_EQ(failures.size(), 1, "the second fails");
    NS_TEST_EXPECT_MSG_EQ(failures[0], Seconds(25 + 4), "after four tries of a second");
    NS_TEST_EXPECT_MSG_EQ(malformed, 1, "malformed frames");
}

FIELD_TEST(BothEndsOfASessionAreToldWhenTheClientLeavesForGood)
{
    const NodeContainer nodes = MakeChain(3);
    InstallLayer(nodes, InstallRadios(nodes));
    std::string told;
    ServiceCallbacks callbacks;
    callbacks.lost = [&](ServiceBinding, const std::string& cause, uint32_t unconfirmed) {
        told += cause + ' ' + std::to_string(unconfirmed) + ';';
    };
    ServiceLayer::Of(nodes.Get(0))->Register(SERVICE, {}, callbacks);
    const auto client = ServiceLayer::Of(nodes.Get(2));
    ServiceBinding binding = 0;
    Simulator::Schedule(Seconds(15), [&] {
        client->Discover(SERVICE, [&](const std::optional<ServiceInstance>& found) {
            binding = client->Connect(found.value(), callbacks);
        });
    });
    Simulator::Schedule(Seconds(20), [&] {
        nodes.Get(2)->GetObject<MobilityModel>()->SetPosition(Vector(5000, 0, 0));
        client->Send(binding, ToPacket("page"));
    });
    bool taken = true;
    Simulator::Schedule(Seconds(41), [&] { taken = client->Send(binding, ToPacket("page")); });
    RunAndDestroy(42);

    NS_TEST_EXPECT_MSG_EQ(told, "silence 0;silence 1;", "the service, then the client");
    NS_TEST_EXPECT_MSG_EQ(taken, false, "a lost binding takes nothing");
    NS_TEST_EXPECT_MSG_EQ(client->GetLastError(), "the binding is closed or lost", "cause");
}

} // namespace
} // namespace ns3::fieldrouting::test
