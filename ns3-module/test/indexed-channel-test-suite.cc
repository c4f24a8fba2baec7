// SPDX-License-Identifier: GPL-2.0-only

#include "../model/detail/listen.h"
#include "field-test.h"

#include "ns3/boolean.h"
#include "ns3/constant-acceleration-mobility-model.h"
#include "ns3/constant-velocity-mobility-model.h"
#include "ns3/double.h"
#include "ns3/indexed-wifi-phy-helper.h"
#include "ns3/mobility-helper.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/waypoint-mobility-model.h"
#include "ns3/wifi-mac-helper.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy-state-helper.h"

#include <array>
#include <functional>
#include <random>
#include <sys/wait.h>
#include <tuple>
#include <unistd.h>

namespace ns3::fieldrouting::test
{
namespace
{

constexpr uint32_t NODES = 40;
constexpr double SIDE = 5000;
constexpr double END_S = 3;

/// A node, a time in ns, and the SNR of a frame in thousandths of a dB or why it was not decoded.
using Observation = std::tuple<uint32_t, int64_t, int64_t>;

/// Counts the pairs of sender and receiver that a channel looks at.
class CountingDelay : public ConstantSpeedPropagationDelayModel
{
  public:
    Time GetDelay(Ptr<MobilityModel> from, Ptr<MobilityModel> to) const override
    {
        ++pairs;
        return ConstantSpeedPropagationDelayModel::GetDelay(from, to);
    }

    mutable uint64_t pairs{0};
};

/// Forty radios that send overlapping broadcasts and unicasts, and note all that they sense.
class Air
{
  public:
    using Script = std::function<void(Air&)>;

    /// `place` gives the nodes mobility models, and may schedule changes.
    Air(YansWifiPhyHelper&& radios, const Script& place)
        : phy(radios),
          nodes(NODES)
    {
        loss->SetAttribute("HeightAboveZ", DoubleValue(1.5));
        channel->SetPropagationLossModel(loss);
        channel->SetPropagationDelayModel(m_delay);
        phy.SetChannel(channel);
        place(*this);
        for (uint32_t node = 0; node < NODES; ++node)
        {
            // The last few radios join a channel that is in use.
            Simulator::Schedule(Seconds(node < NODES - 4 ? 0 : 0.5), &Air::AddRadio, this, node);
        }
        for (double time = 0.1; time < END_S; time += Draw(0.006))
        {
            Simulator::Schedule(Seconds(time), &Air::Send, this);
        }
        Simulator::Stop(Seconds(END_S));
        Simulator::Run();
        pairs = m_delay->pairs;
        Simulator::Destroy();
    }

    double Draw(double below)
    {
        return std::uniform_real_distribution<double>(0, below)(m_random);
    }

    Vector DrawPlace()
    {
        return {Draw(SIDE), Draw(SIDE / 5), 0};
    }

    template <typename Model>
    Ptr<Model> Place(uint32_t node)
    {
        const auto mobility = CreateObject<Model>();
        mobility->SetPosition(DrawPlace());
        nodes.Get(node)->AggregateObject(mobility);
        return mobility;
    }

    YansWifiPhyHelper& phy;
    NodeContainer nodes;
    Ptr<YansWifiChannel> channel{CreateObject<YansWifiChannel>()};
    Ptr<PropagationLossModel> loss{CreateObject<TwoRayGroundPropagationLossModel>()};
    std::vector<Ptr<WifiNetDevice>> devices;
    std::vector<Observation> observed;
    uint64_t pairs{0};
    uint32_t received{0};

  private:
    void AddRadio(uint32_t node)
    {
        WifiHelper wifi;
        wifi.SetStandard(WIFI_STANDARD_80211a);
        wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager");
        WifiMacHelper mac;
        mac.SetType("ns3::AdhocWifiMac");
        const NetDeviceContainer added = wifi.Install(phy, mac, nodes.Get(node));
        wifi.AssignStreams(added, 100 * node);
        const auto device = devices.emplace_back(DynamicCast<WifiNetDevice>(added.Get(0)));
        const auto radio = device->GetPhy();
        Listen(radio, "PhyRxDrop", MakeBoundCallback(&OnDrop, this, node));
        Listen(radio->GetState(), "RxOk", MakeBoundCallback(&OnReceive, this, node));
    }

    void Send()
    {
        const auto from = devices[static_cast<size_t>(Draw(devices.size()))];
        const auto to = devices[static_cast<size_t>(Draw(devices.size()))];
        from->Send(Create<Packet>(1000),
                   Draw(1) < 0.9 || to == from ? to->GetBroadcast() : to->GetAddress(),
                   0x88b5);
    }

    // A signal that is sensed but too weak to decode ends here.
    static void OnDrop(Air* air, uint32_t node, Ptr<const Packet>, WifiPhyRxfailureReason reason)
    {
        air->observed.emplace_back(node, Simulator::Now().GetNanoSeconds(), reason);
    }

    static void OnReceive(Air* air,
                          uint32_t node,
                          Ptr<const Packet>,
                          double snr,
                          WifiMode,
                          WifiPreamble)
    {
        ++air->received;
        air->observed.emplace_back(node,
                                   Simulator::Now().GetNanoSeconds(),
                                   std::lround(1e4 * std::log10(snr)));
    }

    Ptr<CountingDelay> m_delay{CreateObject<CountingDelay>()};
    std::mt19937 m_random{1};
};

void
Rest(Air& air)
{
    for (uint32_t node = 0; node < NODES; ++node)
    {
        air.Place<ConstantVelocityMobilityModel>(node);
    }
}

void
Race(Air& air)
{
    for (uint32_t node = 0; node < NODES; ++node)
    {
        const auto mobility = air.Place<ConstantVelocityMobilityModel>(node);
        for (const double time : {0.0, air.Draw(END_S)})
        {
            const Vector velocity(air.Draw(1600) - 800, air.Draw(200) - 100, air.Draw(0.3));
            Simulator::Schedule(Seconds(time), [=] { mobility->SetVelocity(velocity); });
        }
    }
}

void
Teleport(Air& air)
{
    Rest(air);
    for (uint32_t jump = 0; jump < 10 * NODES; ++jump)
    {
        const auto mobility = air.nodes.Get(jump % NODES)->GetObject<MobilityModel>();
        const Vector place = air.DrawPlace();
        Simulator::Schedule(Seconds(air.Draw(END_S)), [=] { mobility->SetPosition(place); });
    }
}

void
MoveUnannounced(Air& air)
{
    for (uint32_t node = 0; node < NODES; node += 2)
    {
        air.Place<ConstantAccelerationMobilityModel>(node)->SetVelocityAndAcceleration(
            {},
            {air.Draw(1000) - 500, 0, 0});
        const auto mobility =
            CreateObjectWithAttributes<WaypointMobilityModel>("LazyNotify", BooleanValue(true));
        air.nodes.Get(node + 1)->AggregateObject(mobility);
        for (double time = 0; time < END_S; time += 0.7)
        {
            mobility->AddWaypoint({Seconds(time), air.DrawPlace()});
        }
    }
}

void
Wander(Air& air)
{
    MobilityHelper mobility;
    mobility.SetMobilityModel("ns3::SteadyStateRandomWaypointMobilityModel",
                              "MinSpeed",
                              DoubleValue(500),
                              "MaxSpeed",
                              DoubleValue(2000),
                              "MinPause",
                              DoubleValue(0.2),
                              "MaxPause",
                              DoubleValue(0.4),
                              "MaxX",
                              DoubleValue(SIDE),
                              "MaxY",
                              DoubleValue(SIDE / 5));
    mobility.Install(air.nodes);
    mobility.AssignStreams(air.nodes, 100'000);
}

void
ChangeRadios(Air& air)
{
    Rest(air);
    air.phy.Set("RxGain", DoubleValue(3));
    Simulator::Schedule(Seconds(0.25), [&air] { air.phy.Set("RxSensitivity", DoubleValue(-104)); });
    Simulator::Schedule(Seconds(0.8), [&air] { air.devices[3]->GetPhy()->SetTxGain(9); });
    Simulator::Schedule(Seconds(1.7),
                        [&air] { air.loss->SetAttribute("HeightAboveZ", DoubleValue(2.5)); });
    Simulator::Schedule(Seconds(2.2), [&air] {
        air.channel->SetPropagationLossModel(CreateObject<LogDistancePropagationLossModel>());
    });
}

void
Fade(Air& air)
{
    Rest(air);
    air.loss->SetNext(CreateObject<NakagamiPropagationLossModel>());
    air.channel->AssignStreams(100'000);
}

class SameResultsTest : public TestCase
{
  public:
    SameResultsTest(const std::string& situation, Air::Script script)
        : TestCase("every radio senses the same as on the stock channel: " + situation),
          m_script(std::move(script))
    {
    }

  private:
    void DoRun() override
    {
        const Air stock(YansWifiPhyHelper(), m_script);
        const Air indexed(IndexedWifiPhyHelper(), m_script);
        NS_TEST_ASSERT_MSG_GT(stock.received, 100, "too few frames to tell");
        NS_TEST_EXPECT_MSG_EQ(indexed.observed.size(), stock.observed.size(), "signals sensed");
        NS_TEST_EXPECT_MSG_EQ((indexed.observed == stock.observed), true, "times, order or SNR");
        NS_TEST_EXPECT_MSG_LT(indexed.pairs, stock.pairs * 0.9, "the index saves nothing");
    }

    Air::Script m_script;
};

auto g_suite =
    FieldTestSuite("field-routing-indexed-channel",
                   {new SameResultsTest("fast and climbing nodes", Race),
                    new SameResultsTest("teleporting nodes", Teleport),
                    new SameResultsTest("random waypoint with pauses", Wander),
                    new SameResultsTest("course changes that are not announced", MoveUnannounced),
                    new SameResultsTest("gains and loss models that change", ChangeRadios)});

Air
RunWithCutoff(double metres)
{
    IndexedWifiPhyHelper phy;
    phy.SetCutoff(metres);
    return Air(std::move(phy), Fade);
}

FIELD_TEST(WithFadingACutoffDropsTheSignalsBeyondItAndNoOthers)
{
    const Air stock(YansWifiPhyHelper(), Fade);
    NS_TEST_ASSERT_MSG_GT(stock.received, 100, "too few frames to tell");
    NS_TEST_EXPECT_MSG_EQ((RunWithCutoff(2 * SIDE).observed == stock.observed), true, "all within");
    NS_TEST_EXPECT_MSG_EQ(RunWithCutoff(1).observed.size(), 0, "all beyond");
}

FIELD_TEST(WithFadingAndNoCutoffTheProgramEndsAndNamesTheModel)
{
    std::array<int, 2> errorPipe{};
    NS_TEST_ASSERT_MSG_EQ(pipe(errorPipe.data()), 0, "no pipe");
    std::fflush(nullptr);
    const pid_t child = fork();
    if (child == 0)
    {
        dup2(errorPipe[1], STDERR_FILENO);
        const Air air(IndexedWifiPhyHelper(), Fade);
        _exit(0);
    }
    close(errorPipe[1]);
    int status = 0;
    waitpid(child, &status, 0);
    std::string message(1000, '\0');
    message.resize(std::max<ssize_t>(0, read(errorPipe[0], message.data(), message.size())));
    close(errorPipe[0]);
    NS_TEST_EXPECT_MSG_EQ((WIFEXITED(status) && WEXITSTATUS(status) == 1), true, "exit status");
    NS_TEST_EXPECT_MSG_NE(message.find("NakagamiPropagationLossModel"), std::string::npos, message);
}

} // namespace
} // namespace ns3::fieldrouting::test
