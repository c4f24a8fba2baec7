// SPDX-License-Identifier: GPL-2.0-only

// FDMR and anycast under IPv6, side by side on a chain of five nodes. Node 1 sends to node 4's own
// address, and to a group of which both ends of the chain are members.
//
// --table prints node 1's tables, in which each address has a name of 32 bits.

#include "ns3/core-module.h"
#include "ns3/field-routing-module.h"
#include "ns3/internet-module.h"

#include <iostream>

using namespace ns3;
using namespace ns3::fieldrouting::setup; // shorthand for ordinary ns-3: see field-setup.h

namespace
{

const uint16_t PORT = 9;

uint32_t g_received = 0;

void
Send(Ptr<Socket> socket, Ipv6Address destination, std::string text)
{
    socket->SendTo(ToPacket(text), 0, Inet6SocketAddress(destination, PORT));
}

void
Receive(Ptr<Socket> socket)
{
    Address from;
    while (const auto packet = socket->RecvFrom(from))
    {
        ++g_received;
        Say() << "node " << socket->GetNode()->GetId() << " has \"" << ToText(packet) << "\" from "
              << Inet6SocketAddress::ConvertFrom(from).GetIpv6() << std::endl;
    }
}

} // namespace

int
main(int argc, char* argv[])
{
    bool table = false;
    CommandLine cmd(__FILE__);
    cmd.AddValue("table", "Print node 1's routing tables", table);
    fieldrouting::ParseFlags(cmd, argc, argv);

    const NodeContainer nodes = MakeChain(5);
    const NetDeviceContainer devices = InstallRadios(nodes);

    Ipv6ListRoutingHelper list;
    list.Add(Ipv6FieldAnycastHelper(), 20);
    list.Add(Ipv6FdmrHelper(), 10);
    InternetStackHelper stack;
    stack.SetRoutingHelper(list);
    stack.Install(nodes);
    const auto addresses = Ipv6AddressHelper("fd00:1::", Ipv6Prefix(64)).Assign(devices);

    const Ipv6Address group("fd00:200::1");
    Ipv6FieldAnycastHelper::Join(nodes.Get(0), group);
    Ipv6FieldAnycastHelper::Join(nodes.Get(4), group);

    std::vector<Ptr<Socket>> sockets;
    for (uint32_t node = 0; node < nodes.GetN(); ++node)
    {
        sockets.push_back(Socket::CreateSocket(nodes.Get(node), UdpSocketFactory::GetTypeId()));
        sockets.back()->Bind(Inet6SocketAddress(Ipv6Address::GetAny(), PORT));
        sockets.back()->SetRecvCallback(MakeCallback(&Receive));
    }
    // An interface's address number 0 is its link-local one.
    Simulator::Schedule(Seconds(20), &Send, sockets[1], addresses.GetAddress(4, 1), "to node 4");
    Simulator::Schedule(Seconds(21), &Send, sockets[1], group, "to any member");
    if (table)
    {
        Ipv6RoutingHelper::PrintRoutingTableAt(Seconds(20),
                                               nodes.Get(1),
                                               Create<OutputStreamWrapper>(&std::cout));
    }

    Simulator::Stop(Seconds(22));
    Simulator::Run();
    Simulator::Destroy();
    return g_received == 2 ? 0 : 1;
}
