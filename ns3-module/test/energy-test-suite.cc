// SPDX-License-Identifier: GPL-2.0-only

// FollowBattery in a user's own scenario. tests/scripts/studies-in-ns3.sh has a study's batteries.

#include "../model/detail/energy-sources.h"
#include "test-network.h"

namespace ns3::fieldrouting::test
{
namespace
{

auto g_suite = FieldTestSuite("field-routing-energy");

/// A source that has a set amount left.
struct Cell : BasicEnergySource
{
    double GetRemainingEnergy() override
    {
        return left;
    }

    double left{0};
};

FIELD_TEST(WillingnessIsTheShareLeftInAllSources)
{
    FdmrHelper fdmr;
    FieldAnycastHelper anycast;
    for (FieldRoutingHelper* helper : std::vector<FieldRoutingHelper*>{&fdmr, &anycast})
    {
        helper->Set("FollowBattery", BooleanValue(true));
        helper->Set("Willingness", DoubleValue(0.7));
        TestNetwork net({{0, 0, 0}, {200, 0, 0}}, *helper);
        const auto protocol = [&](uint32_t node) {
            return net.nodes.Get(node)->GetObject<RoutingProtocol>();
        };
        const auto willingnessSoon = [&](uint32_t node) {
            net.Run(1.5);
            DoubleValue value;
            protocol(node)->GetAttribute("Willingness", value);
            return value.Get();
        };
        const auto sources = CreateObject<EnergySourceContainer>();
        const Ptr<Cell> cells[] = {CreateObject<Cell>(), CreateObject<Cell>()};
        for (const auto& cell : cells)
        {
            cell->SetInitialEnergy(8);
            cell->left = 2;
            sources->Add(cell);
        }
        net.nodes.Get(0)->AggregateObject(sources);

        NS_TEST_EXPECT_MSG_EQ(willingnessSoon(0), 0.25, "4 J of 16");
        NS_TEST_EXPECT_MSG_EQ(willingnessSoon(1), 0.7, "a node without a battery keeps its own");
        cells[0]->left = 6;
        NS_TEST_EXPECT_MSG_EQ(willingnessSoon(0), 0.5, "it rises with a charge");
        protocol(0)->SetAttribute("FollowBattery", BooleanValue(false));
        cells[0]->left = 0;
        NS_TEST_EXPECT_MSG_EQ(willingnessSoon(0), 0.5, "it no longer follows");
    }
}

} // namespace
} // namespace ns3::fieldrouting::test
