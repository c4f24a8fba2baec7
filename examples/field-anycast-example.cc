// SPDX-License-Identifier: GPL-2.0-only

// Clients in moving cars send to one group address, and whichever member the field leads to takes
// the packet. How many packets arrive, and how many of those would a broken link have cost?
//
// Try --protocol=dsdv, which is ns-3's own, --protocol=anycast-1, which knows a single next hop, or
// --capacity=10, which draws packets to the first member. Copy this file to start a scenario.

#include "ns3/core-module.h"
#include "ns3/field-routing-module.h"
#include "ns3/internet-module.h"
#include "ns3/mobility-module.h"
#include "ns3/yans-wifi-helper.h"
#ifdef FIELD_ROUTING_NETANIM
#include "ns3/netanim-module.h"
#endif

#include <algorithm>
#include <iostream>
#include <set>

using namespace ns3;
using namespace ns3::fieldrouting::setup; // shorthand for ordinary ns-3: see field-setup.h

namespace
{

const Ipv4Address GROUP("10.200.0.1");
const uint16_t PORT = 9;

uint32_t g_sent = 0;
std::map<uint64_t, uint32_t> g_takenBy; // from a packet's uid to the member that got it first
std::set<uint64_t> g_failedOver;

// A unicast protocol knows no groups, so its clients are told which member is nearest.
Ipv4Address
ChooseDestination(Ptr<Node> client, const NodeContainer& members)
{
    if (client->GetObject<fieldrouting::AnycastRoutingProtocol>())
    {
        return GROUP;
    }
    const auto isNearer = [here = client->GetObject<MobilityModel>()](Ptr<Node> a, Ptr<Node> b) {
        return here->GetDistanceFrom(a->GetObject<MobilityModel>()) <
               here->GetDistanceFrom(b->GetObject<MobilityModel>());
    };
    const auto nearest = *std::min_element(members.Begin(), members.End(), isNearer);
    return nearest->GetObject<Ipv4>()->GetAddress(1, 0).GetLocal();
}

void
Send(Ptr<Socket> socket, const NodeContainer* members)
{
    const InetSocketAddress to(ChooseDestination(socket->GetNode(), *members), PORT);
    socket->SendTo(Create<Packet>(64), 0, to);
    ++g_sent;
}

void
Receive(Ptr<Socket> socket)
{
    while (const auto packet = socket->Recv())
    {
        g_takenBy.emplace(packet->GetUid(), socket->GetNode()->GetId());
    }
}

void
NoteFailover(const Ipv4Header&, Ptr<const Packet> packet, Ipv4Address)
{
    g_failedOver.insert(packet->GetUid());
}

} // namespace

int
main(int argc, char* argv[])
{
    uint32_t nodeCount = 40;
    uint32_t members = 3;
    uint32_t clients = 8;
    uint32_t duration = 60;
    double exponent = 1;
    double capacity = 1;
    std::string protocol = "field";
    RoutingOptions routing;
    bool pcap = false;
    std::string anim;
    CommandLine cmd(__FILE__);
    cmd.AddValue("nodes", "Nodes in all", nodeCount);
    cmd.AddValue("members", "Members of the group", members);
    cmd.AddValue("clients", "Nodes that send to the group", clients);
    cmd.AddValue("duration", "Seconds of traffic", duration);
    cmd.AddValue("exponent", "The k of the potential Q / d^k", exponent);
    cmd.AddValue("capacity", "The first member's capacity Q; the others have 1", capacity);
    cmd.AddValue("protocol",
                 "field, field-paper, anycast-1, dsdv, aodv-tuned or another",
                 protocol);
    cmd.AddValue("plugin", "The library that holds a protocol of your own", routing.plugin);
    cmd.AddValue("pcap", "Write field-anycast-NODE-0.pcap for each node", pcap);
    cmd.AddValue("anim", "Write a NetAnim file of this name", anim);
    fieldrouting::ParseFlags(cmd, argc, argv);
    fieldrouting::RequireRange("nodes", nodeCount, 1, 10000);
    fieldrouting::RequireRange("members", members, 1, nodeCount);
    fieldrouting::RequireRange("clients", clients, 1, nodeCount);
    fieldrouting::RequireRange("duration", duration, 1, 100000);

    // 802.11b radios that reach 250 m, in cars on a square of 900 m. In a scenario of your own,
    // put your nodes and devices here: all that follows stays as it is.
    const NodeContainer nodes = MakeCars(nodeCount, 900, 900);
    const NetDeviceContainer devices = InstallRadios(nodes);

    // The internet stack and addresses, with any protocol on the same footing as the others.
    routing.exponent = exponent;
    if (InstallRouting(nodes, devices, protocol, routing).GetN() == 0)
    {
        fieldrouting::Fail("protocol " + protocol + " carries no IP, which sockets need");
    }
    const bool hasFailover = Config::ConnectWithoutContextFailSafe(
        "/NodeList/*/$ns3::fieldrouting::RoutingProtocol/Failover",
        MakeCallback(&NoteFailover));

    // A member joins the group and listens on an ordinary socket. No interface has the address.
    NodeContainer group;
    for (uint32_t i = 0; i < members; ++i)
    {
        group.Add(nodes.Get(i));
        if (nodes.Get(i)->GetObject<fieldrouting::AnycastRoutingProtocol>())
        {
            FieldAnycastHelper::Join(nodes.Get(i), GROUP, i == 0 ? capacity : 1.0);
        }
        const auto socket = Socket::CreateSocket(nodes.Get(i), UdpSocketFactory::GetTypeId());
        socket->Bind(InetSocketAddress(Ipv4Address::GetAny(), PORT));
        socket->SetRecvCallback(MakeCallback(&Receive));
    }

    // The last nodes are clients. After 10 s each sends four packets a second.
    for (uint32_t i = 0; i < clients; ++i)
    {
        const auto node = nodes.Get(nodeCount - 1 - i);
        const auto socket = Socket::CreateSocket(node, UdpSocketFactory::GetTypeId());
        for (uint32_t packet = 0; packet < 4 * duration; ++packet)
        {
            const Time at = Seconds(10 + (packet + double(i) / clients) / 4);
            Simulator::ScheduleWithContext(node->GetId(), at, &Send, socket, &group);
        }
    }

    if (pcap)
    {
        YansWifiPhyHelper().EnablePcapAll("field-anycast");
    }
#ifdef FIELD_ROUTING_NETANIM
    const auto animation = anim.empty() ? nullptr : std::make_unique<AnimationInterface>(anim);
#else
    if (!anim.empty())
    {
        fieldrouting::Fail("--anim needs an ns-3 built with the netanim module");
    }
#endif
    Simulator::Stop(Seconds(10 + duration + 5));
    Simulator::Run();

    std::vector<uint32_t> taken(members);
    uint32_t saved = 0;
    for (const auto& [uid, member] : g_takenBy)
    {
        ++taken[member];
        saved += g_failedOver.count(uid);
    }
    std::cout << protocol << ": delivered " << g_takenBy.size() << " of " << g_sent << " packets ("
              << std::round(1000.0 * g_takenBy.size() / g_sent) / 10 << "%)\n";
    for (uint32_t i = 0; i < members; ++i)
    {
        std::cout << "  member " << i << " received " << taken[i] << '\n';
    }
    if (hasFailover)
    {
        std::cout << "Failover saved " << saved << " packets that met a broken link on the way.\n";
    }
    Simulator::Destroy();
    return 0;
}
