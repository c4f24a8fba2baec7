// SPDX-License-Identifier: GPL-2.0-only

// The cost of routing beacons alone in an ordinary Yans scenario, at the density of the FDMR
// paper's city (100 nodes per square kilometre). tools/benchmarks/channel.sh runs it side by side.
//
// Prints: CPU seconds of set-up, CPU seconds of the run, frames received, peak memory in MiB.

#include "ns3/core-module.h"
#include "ns3/field-flags.h"
#include "ns3/field-setup.h"
#include "ns3/indexed-wifi-phy-helper.h"
#include "ns3/internet-module.h"
#include "ns3/traffic-control-helper.h"
#include "ns3/wifi-mac-helper.h"

#include <ctime>
#include <sys/resource.h>

using namespace ns3;

namespace
{

constexpr double PERIOD_S = 5;
constexpr uint32_t BEACON_BYTES = 1200; // a table of 100 destinations
constexpr uint16_t PORT = 9;

uint64_t g_received = 0;

double
GetCpuSeconds()
{
    return static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
}

NetDeviceContainer
InstallWifi(YansWifiPhyHelper& phy, const NodeContainer& nodes)
{
    YansWifiChannelHelper channel;
    channel.SetPropagationDelay("ns3::ConstantSpeedPropagationDelayModel");
    channel.AddPropagationLoss("ns3::TwoRayGroundPropagationLossModel",
                               "Frequency",
                               DoubleValue(2.412e9),
                               "HeightAboveZ",
                               DoubleValue(1.5));
    phy.SetChannel(channel.Create());
    // The power at 250 m.
    phy.SetPreambleDetectionModel("ns3::ThresholdPreambleDetectionModel",
                                  "MinimumRssi",
                                  DoubleValue(-72.85));
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211b);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                 "NonUnicastMode",
                                 StringValue("DsssRate11Mbps"));
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    const NetDeviceContainer devices = wifi.Install(phy, mac, nodes);
    wifi.AssignStreams(devices, int64_t{1} << 32);
    return devices;
}

// Uniform, so that the density is the same at every size; random waypoint crowds the centre.
NodeContainer
MakeNodes(uint32_t count)
{
    const double side = 100 * std::sqrt(count);
    const auto draw = CreateObject<UniformRandomVariable>();
    draw->SetStream(0);
    NodeContainer nodes;
    while (nodes.GetN() < count)
    {
        const Vector position{draw->GetValue(0, side), draw->GetValue(0, side), 0};
        const Vector velocity{draw->GetValue(-15, 15), draw->GetValue(-15, 15), 0};
        fieldrouting::setup::AddNode(nodes, position, velocity);
    }
    return nodes;
}

void
Receive(Ptr<Socket> socket)
{
    while (socket->Recv())
    {
        ++g_received;
    }
}

void
SendBeacon(Ptr<Socket> socket)
{
    socket->SendTo(Create<Packet>(BEACON_BYTES),
                   0,
                   InetSocketAddress(Ipv4Address::GetBroadcast(), PORT));
    Simulator::Schedule(Seconds(PERIOD_S), &SendBeacon, socket);
}

void
StartBeacons(const NodeContainer& nodes, double start)
{
    for (uint32_t node = 0; node < nodes.GetN(); ++node)
    {
        const auto socket = Socket::CreateSocket(nodes.Get(node), UdpSocketFactory::GetTypeId());
        socket->SetAllowBroadcast(true);
        socket->Bind(InetSocketAddress(Ipv4Address::GetAny(), PORT));
        socket->SetRecvCallback(MakeCallback(&Receive));
        Simulator::ScheduleWithContext(node,
                                       Seconds(start + PERIOD_S * node / nodes.GetN()),
                                       &SendBeacon,
                                       socket);
    }
}

} // namespace

int
main(int argc, char** argv)
{
    uint32_t count = 1000;
    double window = 1;
    bool indexed = true;
    double cutoff = 0;
    bool ipv6 = true;
    bool queueDiscs = true;
    bool emptyRun = false;
    CommandLine commandLine;
    commandLine.AddValue("nodes", "Number of nodes", count);
    commandLine.AddValue("window", "Simulated seconds that are timed", window);
    commandLine.AddValue("indexed", "Use the indexed channel", indexed);
    commandLine.AddValue("cutoff", "The indexed channel's cut-off in m, or 0", cutoff);
    commandLine.AddValue("ipv6", "Install IPv6, as InternetStackHelper does", ipv6);
    commandLine.AddValue("queueDiscs", "Keep the queue discs of Ipv4AddressHelper", queueDiscs);
    commandLine.AddValue("emptyRun", "Call Simulator::Run before building anything", emptyRun);
    fieldrouting::ParseFlags(commandLine, argc, argv);
    fieldrouting::RequireRange("nodes", count, 2, 1e6);
    fieldrouting::RequireRange("window", window, 0, 1e6);

    if (emptyRun)
    {
        Simulator::Run();
    }
    const NodeContainer nodes = MakeNodes(count);
    YansWifiPhyHelper stockPhy;
    IndexedWifiPhyHelper indexedPhy;
    if (cutoff != 0)
    {
        indexedPhy.SetCutoff(cutoff);
    }
    const NetDeviceContainer devices = InstallWifi(indexed ? indexedPhy : stockPhy, nodes);
    InternetStackHelper stack;
    stack.SetIpv6StackInstall(ipv6);
    stack.SetRoutingHelper(Ipv4StaticRoutingHelper());
    stack.Install(nodes);
    Ipv4AddressHelper("10.0.0.0", "255.0.0.0").Assign(devices);
    if (!queueDiscs)
    {
        TrafficControlHelper().Uninstall(devices);
    }

    // The first beacon belongs to the set-up: the nodes are initialised and the index is built.
    constexpr double START_S = 0.001;
    StartBeacons(nodes, START_S);
    Simulator::Stop(Seconds(START_S + 0.0004));
    Simulator::Run();
    const double setUp = GetCpuSeconds();
    Simulator::Stop(Seconds(window));
    Simulator::Run();

    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    std::cout << setUp << ' ' << GetCpuSeconds() - setUp << ' ' << g_received << ' '
              << usage.ru_maxrss / 1024 << std::endl;
    Simulator::Destroy();
}
