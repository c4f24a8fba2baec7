// SPDX-License-Identifier: GPL-2.0-only

// Links that carry frames, but whose answers come after the MAC has stopped waiting.

#include "situations.h"

#include "ns3/field-quorum-helper.h"
#include "ns3/field-quorum-layer.h"
#include "ns3/wifi-net-device.h"

#include <sys/wait.h>
#include <unistd.h>

namespace ns3::fieldrouting::test
{
namespace
{

auto g_suite = FieldTestSuite("field-routing-long-links");

std::vector<Vector>
TwoHopsOf(double metres)
{
    return {{0, 0, 0}, {metres, 0, 0}, {2 * metres, 0, 0}};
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

} // namespace
} // namespace ns3::fieldrouting::test
