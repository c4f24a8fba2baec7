// SPDX-License-Identifier: GPL-2.0-only

// A routing metric of your own, with no change to the protocol. This one spreads the work: each
// node makes a link cost more the more packets it has lately sent over it.
//
//       1            Node 0 sends to node 2. Left alone, every packet takes the short way, and
//   0       2        node 1 does all the relaying. Try --metric=false.
//     3   4

#include "ns3/core-module.h"
#include "ns3/field-routing-module.h"
#include "ns3/internet-module.h"

#include <iostream>

using namespace ns3;
using namespace ns3::fieldrouting::setup; // shorthand for ordinary ns-3: see field-setup.h

namespace
{

const uint16_t PORT = 9;

/// One node's metric. It uses only what that node knows.
struct Wear
{
    void NotePacket(const Ipv4Header&, Ptr<const Packet>, Ipv4Address neighbour)
    {
        ++sent;
        ++recent[neighbour];
    }

    /// Each ten recent packets count as one more hop, and a second fades a tenth of them.
    void SetCosts()
    {
        for (auto& [neighbour, packets] : recent)
        {
            protocol->SetLinkCost(neighbour, std::min(1 + packets / 10, 16.0));
            packets *= 0.9;
        }
        Simulator::Schedule(Seconds(1), &Wear::SetCosts, this);
    }

    Ptr<fieldrouting::RoutingProtocol> protocol;
    std::map<Ipv4Address, double> recent;
    uint32_t sent{0};
};

} // namespace

int
main(int argc, char* argv[])
{
    bool metric = true;
    CommandLine cmd(__FILE__);
    cmd.AddValue("metric", "Set the links' costs", metric);
    fieldrouting::ParseFlags(cmd, argc, argv);

    NodeContainer nodes;
    for (const Vector place :
         {Vector(0, 0, 0), {200, 100, 0}, {400, 0, 0}, {90, -190, 0}, {310, -190, 0}})
    {
        AddNode(nodes, place);
    }
    const auto addresses = InstallRouting(nodes, InstallRadios(nodes), "fdmr");

    std::vector<Wear> wear(nodes.GetN());
    for (uint32_t i = 0; i < nodes.GetN(); ++i)
    {
        wear[i].protocol = nodes.Get(i)->GetObject<fieldrouting::RoutingProtocol>();
        wear[i].protocol->TraceConnectWithoutContext("Forward",
                                                     MakeCallback(&Wear::NotePacket, &wear[i]));
        if (metric)
        {
            Simulator::ScheduleWithContext(i, Seconds(1), &Wear::SetCosts, &wear[i]);
        }
    }

    // Five packets a second for a minute, once the tables have filled.
    const uint32_t packets = 300;
    const auto sender = Socket::CreateSocket(nodes.Get(0), UdpSocketFactory::GetTypeId());
    const InetSocketAddress to(addresses.GetAddress(2), PORT);
    for (uint32_t i = 0; i < packets; ++i)
    {
        Simulator::ScheduleWithContext(0, Seconds(20 + i / 5.0), [=] {
            sender->SendTo(Create<Packet>(100), 0, to);
        });
    }
    const auto receiver = Socket::CreateSocket(nodes.Get(2), UdpSocketFactory::GetTypeId());
    receiver->Bind(InetSocketAddress(Ipv4Address::GetAny(), PORT));

    Simulator::Stop(Seconds(85));
    Simulator::Run();
    uint32_t delivered = 0;
    while (receiver->Recv())
    {
        ++delivered;
    }
    std::cout << "Delivered " << delivered << " of " << packets << " packets. Node 1 relayed "
              << wear[1].sent << ", and node 3 relayed " << wear[3].sent << ".\n";
    Simulator::Destroy();
    return 0;
}
