// SPDX-License-Identifier: GPL-2.0-only

#include "../experiment/detail/wifi-radio.h"
#include "../model/detail/listen.h"
#include "field-test.h"

#include "ns3/field-setup.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-mpdu.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-remote-station-manager.h"

namespace ns3::fieldrouting::test
{
namespace
{

constexpr uint32_t FRAMES = 10;

/// Sends FRAMES frames between two radios, and counts what happens.
class RadioPair
{
  public:
    RadioPair(const RadioSettings& settings, double distance, bool broadcast)
    {
        NodeContainer nodes;
        const double height = settings.hasHeights ? 400 : 0;
        const double climb = settings.hasHeights ? 0.8 : 0;
        setup::AddNode(nodes, {0, 0, height});
        setup::AddNode(nodes,
                       {distance * std::sqrt(1 - climb * climb), 0, height + distance * climb});
        const NetDeviceContainer devices = wifi::Install(nodes, settings, 0, nullptr);
        const auto sender = DynamicCast<WifiNetDevice>(devices.Get(0));
        const auto receiver = DynamicCast<WifiNetDevice>(devices.Get(1));
        Listen(receiver->GetMac(), "MacRx", MakeCallback(&RadioPair::OnReceive, this));
        Listen(sender->GetMac(), "DroppedMpdu", MakeCallback(&RadioPair::OnDrop, this));
        Listen(sender->GetRemoteStationManager(),
               "MacTxRtsFailed",
               MakeCallback(&RadioPair::OnRtsFailed, this));

        const Address to = broadcast ? sender->GetBroadcast() : receiver->GetAddress();
        for (uint32_t frame = 1; frame <= FRAMES; ++frame)
        {
            Simulator::Schedule(Seconds(frame),
                                [=] { sender->Send(Create<Packet>(1024), to, 0x88b5); });
        }
        Simulator::Stop(Seconds(FRAMES + 1));
        Simulator::Run();
        Simulator::Destroy();
    }

    uint32_t received{0};
    uint32_t givenUp{0};
    uint32_t unansweredRts{0};

  private:
    void OnReceive(Ptr<const Packet>)
    {
        ++received;
    }

    void OnDrop(WifiMacDropReason reason, Ptr<const WifiMpdu>)
    {
        givenUp += reason == WIFI_MAC_DROP_REACHED_RETRY_LIMIT;
    }

    void OnRtsFailed(Mac48Address)
    {
        ++unansweredRts;
    }
};

class RangeTest : public TestCase
{
  public:
    RangeTest(const std::string& radio, const RadioSettings& settings)
        : TestCase("frames arrive 1 m inside the range and not 1 m outside: " + radio),
          m_settings(settings)
    {
    }

  private:
    void DoRun() override
    {
        for (const bool broadcast : {true, false})
        {
            const RadioPair inside(m_settings, m_settings.range - 1, broadcast);
            const RadioPair outside(m_settings, m_settings.range + 1, broadcast);
            NS_TEST_EXPECT_MSG_EQ(inside.received, FRAMES, "broadcast: " << broadcast);
            NS_TEST_EXPECT_MSG_EQ(outside.received, 0, "broadcast: " << broadcast);
        }
    }

    RadioSettings m_settings;
};

RadioSettings
On(const char* standard, double dataRate, double range = 250, bool hasHeights = false)
{
    RadioSettings settings{range, dataRate};
    settings.standard = standard;
    settings.hasHeights = hasHeights;
    return settings;
}

auto g_suite =
    FieldTestSuite("field-routing-radio",
                   {new RangeTest("250 m, two-ray ground, 11 Mbps", {250, 11, false}),
                    new RangeTest("250 m, free space, 2 Mbps", {250, 2, true}),
                    new RangeTest("250 m, 5.5 Mbps, no RTS", {250, 5.5, false, 0, false}),
                    new RangeTest("20 m, 1 Mbps", {20, 1, false}),
                    new RangeTest("2.5 km", {2500, 11, false}),
                    new RangeTest("802.11a, fastest and furthest", On("80211a", 54, 1200)),
                    new RangeTest("802.11g, fastest and furthest", On("80211g", 54, 2500)),
                    new RangeTest("802.11p, fastest and furthest", On("80211p", 27, 1800)),
                    new RangeTest("802.11n, fastest and furthest", On("80211n", 65, 1200)),
                    new RangeTest("802.11ac, fastest and furthest", On("80211ac", 78, 1200)),
                    new RangeTest("802.11ax, fastest and furthest", On("80211ax", 143.4, 1200)),
                    new RangeTest("802.11p, slowest", On("80211p", 3)),
                    new RangeTest("802.11ax, slowest", On("80211ax", 8.6)),
                    new RangeTest("aloft", On("80211b", 11, 250, true)),
                    new RangeTest("aloft and near", On("80211n", 26, 20, true))});

FIELD_TEST(AFrameIsGivenUpAfterSevenUnansweredRts)
{
    const RadioPair pair(RadioSettings(), 251, false);
    NS_TEST_EXPECT_MSG_EQ(pair.givenUp, FRAMES, "every frame is reported");
    NS_TEST_EXPECT_MSG_EQ(pair.unansweredRts, 7 * FRAMES, "802.11's short retry limit");
}

} // namespace
} // namespace ns3::fieldrouting::test
