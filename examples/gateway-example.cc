// SPDX-License-Identifier: GPL-2.0-only

// One-to-any: a car drives along a chain of nodes with an Internet gateway at each end, and tunnels
// UDP datagrams to an echo server. Only the gateways and the server have an IP stack. Each datagram
// goes to whichever gateway the field leads to, and its echo comes back along the reverse path.

#include "ns3/applications-module.h"
#include "ns3/core-module.h"
#include "ns3/field-routing-module.h"
#include "ns3/internet-module.h"
#include "ns3/point-to-point-module.h"

#include <map>

using namespace ns3;
using namespace ns3::fieldrouting::setup; // shorthand for ordinary ns-3: see field-setup.h

namespace
{

const auto GATEWAY = ServiceType::FromName("gateway");
const Ipv4Address SERVER("192.0.2.1");
const uint16_t ECHO_PORT = 7;

Ptr<Packet>
MakeDatagram(Ptr<Packet> payload, InetSocketAddress from, InetSocketAddress to)
{
    UdpHeader udp;
    udp.SetSourcePort(from.GetPort());
    udp.SetDestinationPort(to.GetPort());
    payload->AddHeader(udp);
    Ipv4Header ip;
    ip.SetSource(from.GetIpv4());
    ip.SetDestination(to.GetIpv4());
    ip.SetProtocol(UdpL4Protocol::PROT_NUMBER);
    ip.SetPayloadSize(payload->GetSize());
    payload->AddHeader(ip);
    return payload;
}

/// Takes the headers off, and returns the source and the destination.
std::pair<InetSocketAddress, InetSocketAddress>
OpenDatagram(Ptr<Packet> datagram)
{
    Ipv4Header ip;
    UdpHeader udp;
    datagram->RemoveHeader(ip);
    datagram->RemoveHeader(udp);
    return {{ip.GetSource(), udp.GetSourcePort()}, {ip.GetDestination(), udp.GetDestinationPort()}};
}

void
SendBack(ServiceBinding binding, Address client, Ptr<Socket> socket)
{
    Address from;
    const auto payload = socket->RecvFrom(from);
    ServiceLayer::Of(socket->GetNode())
        ->Send(binding,
               MakeDatagram(payload,
                            InetSocketAddress::ConvertFrom(from),
                            InetSocketAddress::ConvertFrom(client)));
}

/// Translates addresses, with one socket for each client's binding.
void
OfferGateway(Ptr<Node> node)
{
    const auto sockets = std::make_shared<std::map<ServiceBinding, Ptr<Socket>>>();
    ServiceCallbacks callbacks;
    callbacks.received = [=](const ServiceMessage& message) {
        const auto [client, destination] = OpenDatagram(message.packet);
        auto& socket = (*sockets)[message.binding];
        if (!socket)
        {
            socket = Socket::CreateSocket(node, UdpSocketFactory::GetTypeId());
            socket->SetRecvCallback(MakeBoundCallback(&SendBack, message.binding, Address(client)));
        }
        socket->SendTo(message.packet, 0, destination);
    };
    callbacks.lost = [=](ServiceBinding binding, const std::string&, uint32_t) {
        sockets->extract(binding).mapped()->Close();
    };
    ServiceLayer::Of(node)->Register(GATEWAY, {}, callbacks);
}

} // namespace

int
main(int argc, char* argv[])
{
    CommandLine cmd(__FILE__);
    fieldrouting::ParseFlags(cmd, argc, argv);

    NodeContainer nodes = MakeChain(6);
    const NodeContainer gateways(nodes.Get(0), nodes.Get(5));
    const auto car = AddNode(nodes, Vector(-100, 50, 0), Vector(15, 0, 0));
    ServiceLayerHelper().Install(InstallRadios(nodes));

    const auto server = CreateObject<Node>();
    InternetStackHelper().Install(NodeContainer(gateways, server));
    Ipv4AddressHelper addresses("192.0.2.0", "255.255.255.252");
    for (uint32_t i = 0; i < gateways.GetN(); ++i)
    {
        addresses.Assign(PointToPointHelper().Install(server, gateways.Get(i)));
        addresses.NewNetwork();
        OfferGateway(gateways.Get(i));
    }
    Ipv4GlobalRoutingHelper::PopulateRoutingTables();
    UdpEchoServerHelper(ECHO_PORT).Install(server);

    ServiceCallbacks callbacks;
    callbacks.received = [](const ServiceMessage& message) {
        const Ipv4Address from = OpenDatagram(message.packet).first.GetIpv4();
        Say() << '"' << ToText(message.packet) << "\" is back from " << from << " through gateway "
              << message.instance << ", at distance " << message.hops << '\n';
    };
    const auto client = ServiceLayer::Of(car);
    const auto tunnel = client->Open(GATEWAY, ServicePattern::ONE_TO_ANY, callbacks);
    for (uint32_t i = 1; i <= 7; ++i)
    {
        Simulator::Schedule(Seconds(5 + 10 * i), [=] {
            const auto payload = ToPacket("ping " + std::to_string(i));
            client->Send(tunnel, MakeDatagram(payload, {"10.0.0.1", 4000}, {SERVER, ECHO_PORT}));
        });
    }

    Simulator::Stop(Seconds(80));
    Simulator::Run();
    Simulator::Destroy();
    return 0;
}
