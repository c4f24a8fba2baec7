// SPDX-License-Identifier: GPL-2.0-only

#include "../model/detail/listen.h"
#include "field-test.h"

#include "ns3/aodv-routing-protocol.h"
#include "ns3/arp-cache.h"
#include "ns3/field-quorum-layer.h"
#include "ns3/field-service-layer.h"
#include "ns3/field-setup.h"
#include "ns3/ipv4-interface.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/ns3-compat.h"
#include "ns3/uinteger.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-mpdu.h"
#include "ns3/wifi-net-device.h"
#include "ns3/yans-wifi-helper.h"

#include <sys/wait.h>
#include <unistd.h>

namespace ns3::fieldrouting::test
{
namespace
{

using namespace setup;

auto g_suite = FieldTestSuite("field-routing-install");

FIELD_TEST(AUsersOwnDevicesGiveUpAfterSevenUnansweredRts)
{
    std::vector<std::string> managers{"ConstantRate", "Ideal", "Arf"};
    if (FIELD_ROUTING_NS3_MINOR < 44)
    {
        managers.emplace_back("Minstrel"); // Later releases leave the limit to its retry chain.
    }
    for (const std::string& manager : managers)
    {
        const NodeContainer nodes = MakeChain(1);
        YansWifiPhyHelper phy;
        phy.SetChannel(MakeDiskChannel());
        WifiHelper wifi;
        wifi.SetStandard(WIFI_STANDARD_80211a);
        wifi.SetRemoteStationManager("ns3::" + manager + "WifiManager",
                                     "RtsCtsThreshold",
                                     UintegerValue(0));
        const NetDeviceContainer devices = wifi.Install(phy, WifiMacHelper(), nodes);
        InstallRouting(nodes, devices, "aodv");

        const auto radio = DynamicCast<WifiNetDevice>(devices.Get(0));
        uint32_t unanswered = 0;
        uint32_t givenUp = 0;
        Listen(radio->GetRemoteStationManager(),
               "MacTxRtsFailed",
               Callback<void, Mac48Address>([&](Mac48Address) { ++unanswered; }));
        Listen(radio->GetMac(),
               "DroppedMpdu",
               Callback<void, WifiMacDropReason, Ptr<const WifiMpdu>>(
                   [&](WifiMacDropReason reason, Ptr<const WifiMpdu>) {
                       givenUp += reason == WIFI_MAC_DROP_REACHED_RETRY_LIMIT;
                   }));
        for (const double time : {1, 2, 3})
        {
            Simulator::Schedule(Seconds(time), [=] {
                radio->Send(Create<Packet>(100), Mac48Address("02:00:00:00:00:99"), 0x88b5);
            });
        }
        RunAndDestroy(4);
        NS_TEST_EXPECT_MSG_EQ(givenUp, 3, manager);
        NS_TEST_EXPECT_MSG_EQ(unanswered, 3 * 7, manager);
    }
}

FIELD_TEST(AStockProtocolKnowsTheAddressesOfNeighboursThatItHeard)
{
    for (const bool heardArp : {true, false})
    {
        const NodeContainer nodes = MakeChain(3);
        const NetDeviceContainer devices = InstallRadios(nodes);
        RoutingOptions options;
        options.heardArp = heardArp;
        const auto addresses = InstallRouting(nodes, devices, "olsr", options);
        Simulator::Stop(Seconds(5));
        Simulator::Run();
        const auto arp = nodes.Get(0)->GetObject<Ipv4L3Protocol>()->GetInterface(1)->GetArpCache();
        const auto knows = [&](uint32_t node) {
            const auto* entry = arp->Lookup(addresses.GetAddress(node));
            return entry && entry->GetMacAddress() == devices.Get(node)->GetAddress();
        };
        NS_TEST_EXPECT_MSG_EQ(knows(1), heardArp, "OLSR only broadcasts, and so never asks");
        NS_TEST_EXPECT_MSG_EQ(knows(2), false, "it is two hops away");
        Simulator::Destroy();
    }
}

FIELD_TEST(ATunedProtocolYieldsToTheUsersAttributes)
{
    const NodeContainer nodes = MakeChain(2);
    RoutingOptions options;
    options.attributes = "RreqRetries=3";
    InstallRouting(nodes, InstallRadios(nodes), "aodv-tuned", options);
    const auto aodv = nodes.Get(1)->GetObject<aodv::RoutingProtocol>();
    TimeValue hello;
    UintegerValue retries;
    aodv->GetAttribute("HelloInterval", hello);
    aodv->GetAttribute("RreqRetries", retries);
    NS_TEST_EXPECT_MSG_EQ(hello.Get(), Seconds(0.5), "as docs/results/tuning.md has it");
    NS_TEST_EXPECT_MSG_EQ(retries.Get(), 3, "the tuning has 8");
    Simulator::Destroy();
}

FIELD_TEST(ProtocolsWithoutIpGetTheirLayer)
{
    const NodeContainer nodes = MakeChain(2);
    const NetDeviceContainer devices = InstallRadios(nodes);
    for (const char* name : {"one-to-any", "quorum-flood"})
    {
        NS_TEST_EXPECT_MSG_EQ(InstallRouting(nodes, devices, name).GetN(), 0, "no addresses");
    }
    NS_TEST_EXPECT_MSG_EQ(bool(nodes.Get(1)->GetObject<ServiceLayer>()), true, "one-to-any");
    NS_TEST_EXPECT_MSG_EQ(bool(nodes.Get(1)->GetObject<QuorumLayer>()), true, "quorum-flood");
    Simulator::Destroy();
}

/// Installs on three nodes in a process of its own, and returns what it says if it ends by Fail.
std::string
Refusal(const std::string& name, const RoutingOptions& options, uint32_t radiosEach = 1)
{
    int ends[2];
    NS_ABORT_IF(pipe(ends) != 0);
    std::fflush(nullptr);
    const pid_t child = fork();
    if (child == 0)
    {
        dup2(ends[1], STDERR_FILENO);
        const NodeContainer nodes = MakeChain(3);
        NetDeviceContainer devices;
        for (uint32_t i = 0; i < radiosEach; ++i)
        {
            devices.Add(InstallRadios(nodes));
        }
        InstallRouting(nodes, devices, name, options);
        _exit(0);
    }
    close(ends[1]);
    int status = 0;
    waitpid(child, &status, 0);
    char said[256]{};
    const bool hasSpoken = read(ends[0], said, sizeof said - 1) > 0;
    close(ends[0]);
    return hasSpoken && WIFEXITED(status) && WEXITSTATUS(status) == 1 ? said : "";
}

FIELD_TEST(ASetUpThatCannotWorkIsRefused)
{
    const auto expect = [this](const std::string& said, const std::string& words) {
        NS_TEST_EXPECT_MSG_NE(said.find(words), std::string::npos, words + ", not: " + said);
    };
    expect(Refusal("dsr", {}, 2), "one device on each node");
    expect(Refusal("dsr", {}, 0), "one device on each node");

    RoutingOptions options;
    options.period = Seconds(0);
    expect(Refusal("dsdv", options), "period must be");

    options = {};
    options.network = "10.1.1.0";
    expect(Refusal("aodv", options), "10.1.1.0/16 has bits outside its mask");
    options.mask = "/29";
    NS_TEST_EXPECT_MSG_EQ(Refusal("aodv", options, 2), "", "it has six addresses for hosts");
    options.mask = "/30";
    expect(Refusal("aodv", options), "too small for 3 devices");

    const NodeContainer first = MakeChain(2);
    InstallRouting(first, InstallRadios(first), "olsr");
    expect(Refusal("fdmr", {}), "10.1.0.0/16 is in use");
    Simulator::Destroy();
}

} // namespace
} // namespace ns3::fieldrouting::test
