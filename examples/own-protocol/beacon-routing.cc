// SPDX-License-Identifier: GPL-2.0-only

// A small routing protocol that joins a comparison from outside:
//
//   ./ns3 plugin examples/own-protocol/beacon-routing.cc
//   ./ns3 run "fieldsim run examples/own-protocol/beacon.toml"
//
// Each node floods a numbered beacon, and the others route to it through the neighbour that
// brought the newest one first. It is an ordinary Ipv4RoutingProtocol. Only the hook at the end,
// which adds a figure to the results, knows of the comparison.

#include "ns3/core-module.h"
#include "ns3/field-plugin.h"
#include "ns3/internet-module.h"
#include "ns3/ns3-compat.h" // only so that RouteInput fits every release of ns-3

#include <map>

namespace ns3::beacon
{

using fieldrouting::RouteInputCallback;

class RoutingProtocol : public Ipv4RoutingProtocol
{
  public:
    static TypeId GetTypeId()
    {
        static const TypeId tid = TypeId("ns3::beacon::RoutingProtocol")
                                      .SetParent<Ipv4RoutingProtocol>()
                                      .AddConstructor<RoutingProtocol>()
                                      .AddAttribute("BeaconInterval",
                                                    "Time between a node's own beacons.",
                                                    TimeValue(Seconds(2)),
                                                    MakeTimeAccessor(&RoutingProtocol::m_interval),
                                                    MakeTimeChecker(MilliSeconds(1)));
        return tid;
    }

    Ptr<Ipv4Route> RouteOutput(Ptr<Packet>,
                               const Ipv4Header& header,
                               Ptr<NetDevice>,
                               Socket::SocketErrno& error) override
    {
        const auto route = FindRoute(header.GetDestination());
        error = route ? Socket::ERROR_NOTERROR : Socket::ERROR_NOROUTETOHOST;
        return route;
    }

    bool RouteInput(Ptr<const Packet> packet,
                    const Ipv4Header& header,
                    Ptr<const NetDevice>,
                    RouteInputCallback<UnicastForwardCallback> forward,
                    RouteInputCallback<MulticastForwardCallback>,
                    RouteInputCallback<LocalDeliverCallback> deliver,
                    RouteInputCallback<ErrorCallback>) override
    {
        if (m_ipv4->IsDestinationAddress(header.GetDestination(), RADIO))
        {
            deliver(packet, header, RADIO);
            return true;
        }
        const auto route = FindRoute(header.GetDestination());
        if (route)
        {
            forward(route, packet, header);
        }
        return bool(route);
    }

    void SetIpv4(Ptr<Ipv4> ipv4) override
    {
        m_ipv4 = ipv4;
    }

    void NotifyInterfaceUp(uint32_t) override
    {
    }

    void NotifyInterfaceDown(uint32_t) override
    {
    }

    void NotifyAddAddress(uint32_t, Ipv4InterfaceAddress) override
    {
    }

    void NotifyRemoveAddress(uint32_t, Ipv4InterfaceAddress) override
    {
    }

    void PrintRoutingTable(Ptr<OutputStreamWrapper> out, Time::Unit) const override
    {
        for (const auto& [origin, path] : m_paths)
        {
            *out->GetStream() << origin << " via " << path.nextHop << '\n';
        }
    }

    uint32_t nextHopChanges{0};

  private:
    static constexpr uint32_t RADIO = 1;
    static constexpr uint16_t PORT = 4305;

    struct Beacon
    {
        uint32_t origin;
        uint32_t number;
    };

    struct Path
    {
        Ipv4Address nextHop;
        uint32_t number{0};
    };

    void DoInitialize() override
    {
        m_socket = Socket::CreateSocket(GetObject<Node>(), UdpSocketFactory::GetTypeId());
        m_socket->SetAllowBroadcast(true);
        m_socket->Bind(InetSocketAddress(Ipv4Address::GetAny(), PORT));
        m_socket->SetRecvCallback(MakeCallback(&RoutingProtocol::Receive, this));
        Simulator::Schedule(m_interval * m_random->GetValue(), &RoutingProtocol::Announce, this, 1);
        Ipv4RoutingProtocol::DoInitialize();
    }

    void DoDispose() override
    {
        m_socket = nullptr;
        m_ipv4 = nullptr;
        Ipv4RoutingProtocol::DoDispose();
    }

    Ipv4Address GetOwnAddress() const
    {
        return m_ipv4->GetAddress(RADIO, 0).GetLocal();
    }

    void Announce(uint32_t number)
    {
        Broadcast({GetOwnAddress().Get(), number});
        Simulator::Schedule(m_interval, &RoutingProtocol::Announce, this, number + 1);
    }

    void Broadcast(Beacon beacon)
    {
        const auto packet = Create<Packet>(reinterpret_cast<uint8_t*>(&beacon), sizeof(beacon));
        m_socket->SendTo(packet, 0, InetSocketAddress(Ipv4Address::GetBroadcast(), PORT));
    }

    void Receive(Ptr<Socket> socket)
    {
        Address from;
        Beacon beacon;
        socket->RecvFrom(from)->CopyData(reinterpret_cast<uint8_t*>(&beacon), sizeof(beacon));
        const Ipv4Address origin(beacon.origin);
        if (origin != GetOwnAddress() && beacon.number > m_paths[origin].number)
        {
            const Ipv4Address nextHop = InetSocketAddress::ConvertFrom(from).GetIpv4();
            nextHopChanges += m_paths[origin].nextHop != nextHop;
            m_paths[origin] = {nextHop, beacon.number};
            // All neighbours hear a beacon at once, and would collide if they passed it on at once.
            const Time jitter = Seconds(m_random->GetValue(0, 0.01));
            Simulator::Schedule(jitter, &RoutingProtocol::Broadcast, this, beacon);
        }
    }

    Ptr<Ipv4Route> FindRoute(Ipv4Address destination) const
    {
        const auto path = m_paths.find(destination);
        if (path == m_paths.end())
        {
            return nullptr;
        }
        const auto route = Create<Ipv4Route>();
        route->SetSource(GetOwnAddress());
        route->SetDestination(destination);
        route->SetGateway(path->second.nextHop);
        route->SetOutputDevice(m_ipv4->GetNetDevice(RADIO));
        return route;
    }

    Time m_interval;
    Ptr<Ipv4> m_ipv4;
    Ptr<Socket> m_socket;
    Ptr<UniformRandomVariable> m_random{CreateObject<UniformRandomVariable>()};
    std::map<Ipv4Address, Path> m_paths;
};

// This is what lets `--protocol` find it by name.
NS_OBJECT_ENSURE_REGISTERED(RoutingProtocol);

const fieldrouting::AfterInstall HOOK(RoutingProtocol::GetTypeId(), [](auto& network) {
    network.sums["next_hop_changes"] = [](Ptr<Node> node) {
        return node->GetObject<RoutingProtocol>()->nextHopChanges;
    };
});

} // namespace ns3::beacon
