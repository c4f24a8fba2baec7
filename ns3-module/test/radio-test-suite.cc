// SPDX-License-Identifier: GPL-2.0-only

#include "../experiment/detail/radio.h"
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
        setup::AddNode(nodes, {0, 0, 0});
        setup::AddNode(nodes, {distance, 0, 0});
        const NetDeviceContainer devices = InstallRadios(nodes, settings, 0);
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

auto g_suite =
    FieldTestSuite("field-routing-radio",
                   {new RangeTest("250 m, two-ray ground, 11 Mbps", {250, 11, false}),
                    new RangeTest("250 m, free space, 2 Mbps", {250, 2, true}),
                    new RangeTest("250 m, 5.5 Mbps, no RTS", {250, 5.5, false, 0, false}),
                    new RangeTest("20 m, 1 Mbps", {20, 1, false}),
                    new RangeTest("2.5 km", {2500, 11, false})});

FIELD_TEST(AFrameIsGivenUpAfterSevenUnansweredRts)
{
    const RadioPair pair(RadioSettings(), 251, false);
    NS_TEST_EXPECT_MSG_EQ(pair.givenUp, FRAMES, "every frame is reported");
    NS_TEST_EXPECT_MSG_EQ(pair.unansweredRts, 7 * FRAMES, "802.11's short retry limit");
}

} // namespace
} // namespace ns3::fieldrouting::test
