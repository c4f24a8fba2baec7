// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_TEST_NETWORK_H
#define FIELD_ROUTING_TEST_NETWORK_H

#include "../model/detail/listen.h"
#include "field-test.h"

#include "ns3/boolean.h"
#include "ns3/constant-position-mobility-model.h"
#include "ns3/double.h"
#include "ns3/fdmr-routing-protocol.h"
#include "ns3/field-anycast-routing-protocol.h"
#include "ns3/field-routing-helper.h"
#include "ns3/field-setup.h"
#include "ns3/inet-socket-address.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/string.h"
#include "ns3/udp-socket-factory.h"
#include "ns3/uinteger.h"
#include "ns3/yans-wifi-helper.h"

#include <algorithm>
#include <functional>

namespace ns3::fieldrouting::test
{

const Ipv4Address GROUP("10.200.0.1");
const Vector FAR_AWAY(1e5, 1e5, 0);
constexpr uint16_t PORT = 9;

/// Wi-Fi as a user would set it up, with nothing of ours in the MAC.
struct Radio
{
    bool rts{false};
    WifiStandard standard{WIFI_STANDARD_80211b};
    std::string mode{"DsssRate11Mbps"};
    std::string controlMode{"DsssRate1Mbps"};
};

/// Nodes 200 m apart, each in range of the next only.
inline std::vector<Vector>
Chain(uint32_t count)
{
    std::vector<Vector> positions;
    for (uint32_t i = 0; i < count; ++i)
    {
        positions.emplace_back(200.0 * i, 0, 0);
    }
    return positions;
}

/// Node 0 reaches node 3 through node 1 or node 2.
inline std::vector<Vector>
Diamond()
{
    return {{0, 0, 0}, {180, 140, 0}, {180, -140, 0}, {360, 0, 0}};
}

/// The helper of one of our two routing protocols, with its defaults.
inline const Ipv4RoutingHelper&
AnycastOrFdmr(bool anycast)
{
    static const FieldAnycastHelper field;
    static const FdmrHelper fdmr;
    return anycast ? static_cast<const Ipv4RoutingHelper&>(field) : fdmr;
}

/// One simulation. Every node listens on PORT, and all that happens to packets is recorded.
class TestNetwork
{
  public:
    struct Reception
    {
        uint64_t uid;
        uint32_t node;
        Ipv4Address source;
        uint32_t hops;
        uint32_t bytes;
        Time time;
    };

    TestNetwork(const std::vector<Vector>& positions, const Ipv4RoutingHelper& routing)
        : nodes(positions.size())
    {
        InternetStackHelper stack;
        stack.SetIpv6StackInstall(false);
        stack.SetRoutingHelper(routing);
        stack.Install(nodes);
        stack.AssignStreams(nodes, 0);
        FdmrHelper().AssignStreams(nodes, 1000);
        FieldAnycastHelper().AssignStreams(nodes, 2000);
        for (uint32_t i = 0; i < nodes.GetN(); ++i)
        {
            nodes.Get(i)->AggregateObject(CreateObject<ConstantPositionMobilityModel>());
            Move(i, positions[i]);
            m_sockets.push_back(OpenSocket(i, InetSocketAddress(Ipv4Address::GetAny(), PORT)));
            Watch(Fdmr(i));
            Watch(Anycast(i));
        }
    }

    /// With one radio on each node, in 10.1.0.0/16.
    TestNetwork(const std::vector<Vector>& positions,
                const Ipv4RoutingHelper& routing,
                const Radio& radio)
        : TestNetwork(positions, routing)
    {
        Number(InstallWifi(nodes, radio), "10.1.0.0");
    }

    ~TestNetwork()
    {
        Simulator::Destroy();
    }

    /// Puts `members` on a new channel that reaches 250 m.
    NetDeviceContainer InstallWifi(const NodeContainer& members, const Radio& radio = {})
    {
        const auto devices =
            setup::InstallRadios(members,
                                 {250, radio.mode, radio.rts, radio.standard, radio.controlMode});
        WifiHelper().AssignStreams(devices, 3000);
        return devices;
    }

    static void Number(const NetDeviceContainer& devices, const char* network)
    {
        Ipv4AddressHelper(network, "255.255.0.0").Assign(devices);
    }

    Ptr<Ipv4> Ip(uint32_t node) const
    {
        return nodes.Get(node)->GetObject<Ipv4>();
    }

    Ipv4Address AddressOf(uint32_t node, uint32_t interface = 1) const
    {
        return Ip(node)->GetAddress(interface, 0).GetLocal();
    }

    Ptr<RoutingProtocol> Fdmr(uint32_t node) const
    {
        return nodes.Get(node)->GetObject<FdmrRoutingProtocol>();
    }

    Ptr<RoutingProtocol> Anycast(uint32_t node) const
    {
        return nodes.Get(node)->GetObject<AnycastRoutingProtocol>();
    }

    void Join(uint32_t node, double capacity = 1.0, Ipv4Address group = GROUP)
    {
        FieldAnycastHelper::Join(nodes.Get(node), group, capacity);
    }

    void Move(uint32_t node, Vector position)
    {
        nodes.Get(node)->GetObject<MobilityModel>()->SetPosition(position);
    }

    /// A UDP socket whose receptions are recorded.
    Ptr<Socket> OpenSocket(uint32_t node, const InetSocketAddress& local)
    {
        const auto socket = Socket::CreateSocket(nodes.Get(node), UdpSocketFactory::GetTypeId());
        socket->Bind(local);
        socket->SetAllowBroadcast(true);
        socket->SetIpRecvTtl(true);
        socket->SetRecvCallback(MakeCallback(&TestNetwork::Receive, this));
        return socket;
    }

    /// Runs `action` as an event of `node`, after `delay`.
    void On(uint32_t node, std::function<void()> action, Time delay = Seconds(0))
    {
        Simulator::ScheduleWithContext(nodes.Get(node)->GetId(), delay, [action] { action(); });
    }

    void Send(uint32_t from, Ipv4Address to, Ptr<Packet> packet, uint16_t port = PORT)
    {
        On(from, [=, socket = m_sockets[from]] {
            socket->SendTo(packet, 0, InetSocketAddress(to, port));
        });
    }

    /// Sends `count` packets, `gap` apart.
    void Send(uint32_t from,
              Ipv4Address to,
              uint32_t count = 1,
              uint32_t bytes = 100,
              Time gap = Seconds(0))
    {
        for (uint32_t i = 0; i < count; ++i)
        {
            const auto packet = Create<Packet>(bytes);
            offered.push_back(packet->GetUid());
            On(
                from,
                [this, from, to, packet] { Send(from, to, packet); },
                gap * i);
        }
    }

    void Run(double seconds)
    {
        Simulator::Stop(Seconds(seconds));
        Simulator::Run();
    }

    uint32_t ReceivedAt(uint32_t node) const
    {
        return std::count_if(received.begin(), received.end(), [=](const auto& r) {
            return r.node == node;
        });
    }

    /// Sends one packet, runs for `seconds` and returns whether `to` got it.
    bool Reaches(uint32_t from, Ipv4Address address, uint32_t to, double seconds = 1)
    {
        const uint32_t before = ReceivedAt(to);
        Send(from, address);
        Run(seconds);
        return ReceivedAt(to) == before + 1;
    }

    NodeContainer nodes;
    std::vector<uint64_t> offered;
    std::vector<Reception> received;
    std::map<std::string, std::vector<uint64_t>> dropped;
    std::vector<Ipv4Address> nextHops;
    uint32_t failovers{0};
    /// Called for each reception, with the socket and the sender.
    std::function<void(Ptr<Socket>, const InetSocketAddress&)> onReceive;

  private:
    void Watch(Ptr<RoutingProtocol> protocol)
    {
        if (protocol)
        {
            Listen(protocol, "Drop", MakeCallback(&TestNetwork::NoteDrop, this));
            Listen(protocol, "Forward", MakeCallback(&TestNetwork::NoteHop, this));
            Listen(protocol, "Failover", MakeCallback(&TestNetwork::NoteFailover, this));
        }
    }

    void NoteDrop(const Ipv4Header&, Ptr<const Packet> packet, const std::string& reason)
    {
        dropped[reason].push_back(packet->GetUid());
    }

    void NoteHop(const Ipv4Header&, Ptr<const Packet>, Ipv4Address neighbour)
    {
        nextHops.push_back(neighbour);
    }

    void NoteFailover(const Ipv4Header&, Ptr<const Packet>, Ipv4Address)
    {
        ++failovers;
    }

    void Receive(Ptr<Socket> socket)
    {
        Address from;
        while (const auto packet = socket->RecvFrom(from))
        {
            const auto sender = InetSocketAddress::ConvertFrom(from);
            SocketIpTtlTag ttl;
            packet->PeekPacketTag(ttl);
            received.push_back({packet->GetUid(),
                                socket->GetNode()->GetId(),
                                sender.GetIpv4(),
                                65U - ttl.GetTtl(),
                                packet->GetSize(),
                                Simulator::Now()});
            if (onReceive)
            {
                onReceive(socket, sender);
            }
        }
    }

    std::vector<Ptr<Socket>> m_sockets;
};

} // namespace ns3::fieldrouting::test

#endif // FIELD_ROUTING_TEST_NETWORK_H
