// SPDX-License-Identifier: GPL-2.0-only

#include "tcp-workload.h"

#include "../../model/detail/listen.h"
#include "measurement-tags.h"
#include "routing-stack.h"

#include "ns3/inet-socket-address.h"
#include "ns3/ipv6-route.h"
#include "ns3/ipv6.h"
#include "ns3/simulator.h"
#include "ns3/socket.h"
#include "ns3/tcp-header.h"
#include "ns3/tcp-l4-protocol.h"
#include "ns3/tcp-socket-base.h"
#include "ns3/tcp-socket-factory.h"
#include "ns3/uinteger.h"

#include <map>
#include <vector>

namespace ns3::fieldrouting
{
namespace
{

/// As on Ethernet with time stamps. ns-3's default is 536.
constexpr uint32_t SEGMENT_BYTES = 1448;
/// The source ports of nodes that have recovered, which lie below those that ns-3 picks.
constexpr uint32_t FIRST_SPARE_PORT = 16384;
constexpr uint32_t SPARE_PORTS = 32768;

void
MarkAndSend(IpL4Protocol::DownTargetCallback send,
            uint32_t origin,
            Ptr<Packet> segment,
            Ipv4Address source,
            Ipv4Address destination,
            uint8_t protocol,
            Ptr<Ipv4Route> route)
{
    MarkAsSegment(*segment, {origin, destination});
    send(segment, source, destination, protocol, route);
}

void
MarkAndSend6(IpL4Protocol::DownTargetCallback6 send,
             uint32_t origin,
             Ptr<Packet> segment,
             Ipv6Address source,
             Ipv6Address destination,
             uint8_t protocol,
             Ptr<Ipv6Route> route)
{
    MarkAsSegment(*segment, {origin, AsIpv4(destination)});
    send(segment, source, destination, protocol, route);
}

/// Answers data of an unknown connection as RFC 9293 asks (3.10.7.2). A listener of ns-3 keeps
/// silent, so a sender would go on for minutes after its receiver has recovered.
void
ResetUnknown(Socket* listener,
             Ptr<const Packet> payload,
             const TcpHeader& received,
             Ptr<const TcpSocketBase> socket)
{
    const auto segment = FindSegment(*payload);
    // The connections that it accepts inherit its trace.
    if (PeekPointer(socket) != listener || !segment)
    {
        return;
    }
    TcpHeader reset;
    reset.SetFlags(TcpHeader::RST);
    reset.SetSequenceNumber(received.GetAckNumber());
    reset.SetSourcePort(received.GetDestinationPort());
    reset.SetDestinationPort(received.GetSourcePort());
    const auto tcp = listener->GetNode()->GetObject<TcpL4Protocol>();
    const auto inRun = [isIpv6 = bool(listener->GetNode()->GetObject<Ipv6>())](Ipv4Address end) {
        return isIpv6 ? Address(AsIpv6(end)) : Address(end);
    };
    tcp->SendPacket(Create<Packet>(),
                    reset,
                    inRun(segment->destination),
                    inRun(GetAddress(segment->origin)));
}

class TcpWorkload : public Workload
{
  public:
    explicit TcpWorkload(Network& network)
        : m_network(network),
          m_run(network.run),
          m_classes(m_run.classes()),
          m_receivers(GetReceivers(m_run))
    {
    }

    void Start(const Life& life) override
    {
        const auto tcp = life.node->GetObject<TcpL4Protocol>();
        tcp->SetDownTarget(MakeBoundCallback(&MarkAndSend, tcp->GetDownTarget(), life.index));
        tcp->SetDownTarget6(MakeBoundCallback(&MarkAndSend6, tcp->GetDownTarget6(), life.index));
        for (uint32_t traffic = 0; traffic < m_classes.size(); ++traffic)
        {
            if (m_classes[traffic].is_tcp && m_receivers.count({life.index, traffic}) > 0)
            {
                const auto listener = OpenSocket(life, GetPort(traffic));
                listener->SetAcceptCallback(
                    MakeNullCallback<bool, Ptr<Socket>, const Address&>(),
                    MakeBoundCallback(&Accept, this, &life, m_classes[traffic].size));
                listener->Listen();
                if (life.number != life.index)
                {
                    Listen(listener, "Rx", MakeBoundCallback(&ResetUnknown, PeekPointer(listener)));
                }
            }
        }
    }

    void Stop(const Life& life) override
    {
        for (auto& [key, connection] : m_connections)
        {
            if (connection.sender == &life)
            {
                GiveUp(m_run, connection, life.stoppedBy);
            }
        }
    }

    void Send(const Life& life, bridge::PlannedSend send) override
    {
        const auto to = GetDestination(m_network, send.group, send.nearest_member);
        Connection& connection = m_connections[{send.flow, to}];
        if (!connection.isOpen)
        {
            Connect(connection, life, GetSocketAddress(m_network, to, GetPort(send.traffic)));
        }
        const auto packet =
            CreatePayload({{life.index, to}, send.id, m_classes[send.traffic].size, false});
        if (!connection.isOpen || connection.socket->Send(packet) < 0)
        {
            m_run.drop_packet(send.id, "send_refused");
            return;
        }
        connection.written.push_back(send.id);
        m_run.hold(send.id);
    }

  private:
    struct Connection
    {
        Ptr<Socket> socket; ///< kept if it finds no route, since closing would not free its port
        const Life* sender{nullptr};
        bool isOpen{false};
        std::vector<uint32_t> written;
    };

    /// Each class has its own, by which the receiver knows the size of the packets.
    static uint16_t GetPort(uint32_t traffic)
    {
        return static_cast<uint16_t>(PORT + traffic);
    }

    /// 0 leaves it to ns-3, which would give a node that has recovered the ports that it had
    /// before. Its receivers still have connections from those, and would ignore a new SYN.
    uint16_t ChooseSourcePort(const Life& sender)
    {
        if (sender.number == sender.index)
        {
            return 0;
        }
        return static_cast<uint16_t>(FIRST_SPARE_PORT + m_sparesUsed[sender.index]++ % SPARE_PORTS);
    }

    Ptr<Socket> OpenSocket(const Life& life, uint16_t port)
    {
        auto socket = Socket::CreateSocket(life.node, TcpSocketFactory::GetTypeId());
        socket->SetAttribute("SegmentSize", UintegerValue(SEGMENT_BYTES));
        socket->Bind(GetSocketAddress(m_network, Ipv4Address::GetAny(), port));
        return socket;
    }

    void Connect(Connection& connection, const Life& sender, const Address& to)
    {
        if (!connection.socket)
        {
            const auto failed = MakeBoundCallback(&Fail, &m_run, &connection);
            connection.sender = &sender;
            connection.socket = OpenSocket(sender, ChooseSourcePort(sender));
            connection.socket->SetConnectCallback(MakeNullCallback<void, Ptr<Socket>>(), failed);
            connection.socket->SetCloseCallbacks(failed, failed);
        }
        connection.isOpen = connection.socket->Connect(to) == 0;
    }

    static void Fail(bridge::Run* run, Connection* connection, Ptr<Socket> socket)
    {
        if (connection->socket == socket)
        {
            GiveUp(*run, *connection, "connection_failed");
        }
    }

    static void GiveUp(bridge::Run& run, Connection& connection, const char* reason)
    {
        for (const uint32_t id : std::exchange(connection, {}).written)
        {
            run.drop_packet(id, reason);
        }
    }

    static void Accept(TcpWorkload* self,
                       const Life* life,
                       uint32_t size,
                       Ptr<Socket> socket,
                       const Address&)
    {
        const auto missing = std::make_shared<uint32_t>(size);
        socket->SetRecvCallback(Callback<void, Ptr<Socket>>(
            [=](Ptr<Socket> accepted) { self->Receive(*life, *accepted, size, *missing); }));
    }

    // Reads a part of a packet too. Left in the socket, it would make the receiver's window smaller
    // than the sender's buffer, and ns-3 crashes when data waits behind a window that is just full.
    void Receive(const Life& life, Socket& socket, uint32_t size, uint32_t& missing)
    {
        while (life.IsRunning() && socket.GetRxAvailable() > 0)
        {
            const auto part = socket.Recv(missing, 0);
            missing -= part->GetSize();
            if (missing == 0)
            {
                missing = size;
                const auto last = part->CreateFragment(part->GetSize() - 1, 1);
                m_run.receive(FindData(*last).value().id,
                              life.index,
                              CountHops(*last),
                              Simulator::Now().GetNanoSeconds());
            }
        }
    }

    Network& m_network;
    bridge::Run& m_run;
    rust::Vec<bridge::PlannedClass> m_classes;
    Receivers m_receivers;
    /// By flow and destination, since a unicast protocol's nearest member can change.
    std::map<std::pair<uint32_t, Ipv4Address>, Connection> m_connections;
    std::map<uint32_t, uint32_t> m_sparesUsed; ///< by node
};

} // namespace

std::unique_ptr<Workload>
CreateTcpWorkload(Network& network)
{
    return std::make_unique<TcpWorkload>(network);
}

} // namespace ns3::fieldrouting
