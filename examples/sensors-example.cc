// SPDX-License-Identifier: GPL-2.0-only

// Four sensors on 802.15.4 under 6LoWPAN report to a sink at the end of their row. ns-3's default
// channel carries a frame about 100 m, so each sensor hears only the next.

#include "ns3/core-module.h"
#include "ns3/field-routing-module.h"
#include "ns3/internet-module.h"
#include "ns3/lr-wpan-helper.h"
#include "ns3/sixlowpan-helper.h"

#include <iostream>

using namespace ns3;
using namespace ns3::fieldrouting::setup; // shorthand for ordinary ns-3: see field-setup.h

namespace
{

const uint32_t SENSORS = 4;
const Inet6SocketAddress SINKS("fd00:200::1", 9);

uint32_t g_received = 0;

void
Report(Ptr<Socket> socket)
{
    socket->SendTo(ToPacket("sensor " + std::to_string(socket->GetNode()->GetId())), 0, SINKS);
}

void
Receive(Ptr<Socket> socket)
{
    while (const auto packet = socket->Recv())
    {
        ++g_received;
        Say() << "the sink has the reading of " << ToText(packet) << std::endl;
    }
}

} // namespace

int
main(int argc, char* argv[])
{
    CommandLine cmd(__FILE__);
    fieldrouting::ParseFlags(cmd, argc, argv);

    NodeContainer nodes;
    while (nodes.GetN() <= SENSORS)
    {
        AddNode(nodes, Vector(80.0 * nodes.GetN(), 0, 0));
    }

    // The helper owns the channel, and so must outlive the run.
    LrWpanHelper lrWpan;
    const NetDeviceContainer radios = lrWpan.Install(nodes);
    for (uint32_t i = 0; i < radios.GetN(); ++i)
    {
        radios.Get(i)->SetAddress(Mac16Address::Allocate());
    }
    const NetDeviceContainer devices = SixLowPanHelper().Install(radios);

    InternetStackHelper stack;
    stack.SetIpv4StackInstall(false);
    stack.SetRoutingHelper(Ipv6FieldAnycastHelper());
    stack.Install(nodes);
    Ipv6AddressHelper("fd00:1::", Ipv6Prefix(64)).Assign(devices);

    Ipv6FieldAnycastHelper::Join(nodes.Get(0), SINKS.GetIpv6());
    const auto sink = Socket::CreateSocket(nodes.Get(0), UdpSocketFactory::GetTypeId());
    sink->Bind(Inet6SocketAddress(Ipv6Address::GetAny(), SINKS.GetPort()));
    sink->SetRecvCallback(MakeCallback(&Receive));

    for (uint32_t sensor = 1; sensor <= SENSORS; ++sensor)
    {
        const auto socket = Socket::CreateSocket(nodes.Get(sensor), UdpSocketFactory::GetTypeId());
        Simulator::ScheduleWithContext(sensor, Seconds(20 + sensor), &Report, socket);
    }

    Simulator::Stop(Seconds(30));
    Simulator::Run();
    Simulator::Destroy();
    return g_received == SENSORS ? 0 : 1;
}
