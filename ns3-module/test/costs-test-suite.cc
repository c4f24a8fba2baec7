// SPDX-License-Identifier: GPL-2.0-only

// Costs that a user sets. Node 0 reaches node 2 in two hops through node 1, or in three.

#include "situations.h"

namespace ns3::fieldrouting::test
{
namespace
{

auto g_suite = FieldTestSuite("field-routing-costs");

struct TwoWays : TestNetwork
{
    explicit TwoWays(const Ipv4RoutingHelper& routing)
        : TestNetwork(ShortAndLong(), routing)
    {
        Number(setup::InstallRadios(nodes), "10.1.0.0");
        if (Anycast(2))
        {
            Join(2, 1, GROUP);
        }
    }

    Ptr<RoutingProtocol> Protocol(uint32_t node) const
    {
        return nodes.Get(node)->GetObject<RoutingProtocol>();
    }

    /// Those of a packet that is sent after so many seconds, or 0 if it is lost.
    uint32_t HopsAfter(double seconds)
    {
        Run(seconds);
        const size_t before = received.size();
        Send(0, Anycast(2) ? GROUP : AddressOf(2), 1);
        Run(1);
        return received.size() > before ? received.back().hops : 0;
    }
};

FIELD_TEST(EachCostTurnsPacketsDuringARunAndOutlastsARestart)
{
    FdmrHelper fdmr;
    FieldAnycastHelper anycast;
    for (FieldRoutingHelper* helper : std::vector<FieldRoutingHelper*>{&fdmr, &anycast})
    {
        TwoWays net(*helper);
        const std::function<void(double)> settings[] = {
            [&](double hops) { helper->SetInterfaceCost(net.nodes.Get(1), RADIO, hops); },
            [&](double hops) { net.Protocol(0)->SetLinkCost(net.AddressOf(1), hops); },
            [&](double hops) {
                net.Protocol(1)->SetAttribute("Willingness", DoubleValue(1 / hops));
            },
        };
        for (const auto& countAs : settings)
        {
            NS_TEST_EXPECT_MSG_EQ(net.HopsAfter(30), 2, "with no cost");
            countAs(4);
            NS_TEST_EXPECT_MSG_EQ(net.HopsAfter(30), 3, "five hops against three");
            net.Protocol(0)->Restart();
            net.Protocol(1)->Restart();
            NS_TEST_EXPECT_MSG_EQ(net.HopsAfter(30), 3, "after a restart");
            countAs(1);
        }
        NS_TEST_EXPECT_MSG_EQ(net.HopsAfter(30), 2, "with no cost");
        net.Protocol(1)->SetAttribute("Willingness", DoubleValue(0));
        NS_TEST_EXPECT_MSG_EQ(net.HopsAfter(0.1), 3, "a node that stops relaying says so at once");
    }
}

FIELD_TEST(AHelperKeepsACostUntilItInstalls)
{
    const NodeContainer nodes = setup::MakeChain(2);
    FieldAnycastHelper anycast;
    anycast.SetInterfaceCost(nodes.Get(0), RADIO, 4);
    InternetStackHelper stack;
    stack.SetRoutingHelper(anycast);
    stack.Install(nodes);
    TestNetwork::Number(setup::InstallRadios(nodes), "10.1.0.0");
    FieldAnycastHelper::Join(nodes.Get(1), GROUP);
    Simulator::Stop(Seconds(10));
    Simulator::Run();
    NS_TEST_EXPECT_MSG_EQ(nodes.Get(0)->GetObject<RoutingProtocol>()->GetFieldValue(GROUP),
                          1 / 4.0,
                          "Q / d at a distance of four hops");
    Simulator::Destroy();
}

} // namespace
} // namespace ns3::fieldrouting::test
