// SPDX-License-Identifier: GPL-2.0-only

// FDMR's multicast through ordinary sockets.

#include "situations.h"

#include "ns3/ipv4-list-routing-helper.h"
#include "ns3/ipv4-static-routing-helper.h"

#include <string>
#include <vector>

namespace ns3::fieldrouting::test
{
namespace
{

auto g_suite = FieldTestSuite("field-routing-multicast");

const Ipv4Address MULTICAST("239.1.2.3");

/// Sends one packet from node 0. Returns each node that gets it whole, and after how many hops.
std::string
Takers(TestNetwork& network, uint32_t bytes = 100, Ipv4Address to = MULTICAST)
{
    network.received.clear();
    network.Send(0, to, 1, bytes);
    network.Run(2);
    std::string takers;
    for (const auto& reception : network.received)
    {
        if (reception.bytes == bytes && reception.source == network.AddressOf(0))
        {
            takers += std::to_string(reception.node) + ':' + std::to_string(reception.hops) + ' ';
        }
    }
    return takers;
}

FIELD_TEST(MembersAloneGetEachPacketOnce)
{
    TestNetwork network(Chain(5), FdmrHelper(), Radio());
    FdmrHelper::JoinMulticast(network.nodes.Get(2), MULTICAST);
    FdmrHelper::JoinMulticast(network.nodes.Get(4), MULTICAST);
    network.Run(10);
    NS_TEST_EXPECT_MSG_EQ(Takers(network), "2:2 4:4 ", "a flood");
    NS_TEST_EXPECT_MSG_EQ(network.received.at(1).uid, network.offered.back(), "the same Packet");
    NS_TEST_EXPECT_MSG_EQ(Takers(network, 5000), "2:2 4:4 ", "in fragments");
    NS_TEST_EXPECT_MSG_EQ(Takers(network, 100, "255.255.255.255"), "1:1 ", "a broadcast");

    FdmrHelper::LeaveMulticast(network.nodes.Get(2), MULTICAST);
    FdmrHelper::JoinMulticast(network.nodes.Get(0), MULTICAST);
    network.Fdmr(4)->Restart();
    network.Run(10);
    NS_TEST_EXPECT_MSG_EQ(Takers(network), "0:1 4:4 ", "the source, and one that has restarted");
}

FIELD_TEST(AClimbInAListFailsOver)
{
    // Six nodes are enough for climbing to one member.
    auto positions = Diamond();
    positions.insert(positions.end(), {{560, 0, 0}, {-200, 0, 0}});
    Ipv4ListRoutingHelper list;
    list.Add(FieldAnycastHelper(), 20);
    list.Add(FdmrHelper(), 10);
    list.Add(Ipv4StaticRoutingHelper(), 0);
    const Said said;
    for (const uint32_t gone : {1, 2})
    {
        TestNetwork network(positions, list, Radio());
        FdmrHelper::JoinMulticast(network.nodes.Get(4), MULTICAST);
        network.Run(30);
        network.Move(gone, FAR_AWAY);
        const Time sent = Simulator::Now();
        NS_TEST_EXPECT_MSG_EQ(Takers(network), "0:1 4:3 ", "a list gives the source a copy");
        NS_TEST_EXPECT_MSG_LT(network.received.back().time - sent, Seconds(0.2), "at once");
    }
    NS_TEST_EXPECT_MSG_EQ(said.Count(""), 0, "anycast, which is asked first, does not warn");
}

} // namespace
} // namespace ns3::fieldrouting::test
