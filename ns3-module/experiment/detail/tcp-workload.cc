// SPDX-License-Identifier: GPL-2.0-only

#include "tcp-workload.h"

#include "../../model/detail/listen.h"
#include "../../model/detail/wifi-quirks.h"
#include "measurement-tags.h"
#include "routing-stack.h"

#include "ns3/inet-socket-address.h"
#include "ns3/ipv4.h"
#include "ns3/simulator.h"
#include "ns3/socket.h"
#include "ns3/tcp-l4-protocol.h"
#include "ns3/tcp-socket-factory.h"
#include "ns3/uinteger.h"

#include <map>
#include <vector>

namespace ns3::fieldrouting
{
namespace
{

constexpr uint32_t LLC_IP_BYTES = 8 + 20;
/// As on Ethernet with time stamps. ns-3's default is 536.
constexpr uint32_t SEGMENT_BYTES = 1448;

void
CountFrame(bridge::Run* run, Ptr<const Packet> frame)
{
    if (const uint32_t segmentBytes = CountSegmentBytes(*frame))
    {
        const uint32_t headerBytes = frame->GetSize() - segmentBytes;
        run->count_data_frame(headerBytes - std::min(headerBytes, LLC_IP_BYTES));
    }
    else
    {
        run->count_control_frame(Simulator::Now().GetNanoSeconds(), frame->GetSize());
    }
}

void
CountHop(bridge::Run* run, uint32_t node, Ptr<const Packet> packet, Ptr<Ipv4>, uint32_t interface)
{
    if (const auto data = FindData(*packet); data && interface != LOOPBACK)
    {
        MarkHop(*packet);
        run->visit(data->id, node, Simulator::Now().GetNanoSeconds());
    }
}

void
MarkAndSend(IpL4Protocol::DownTargetCallback send,
            Ptr<Packet> segment,
            Ipv4Address source,
            Ipv4Address destination,
            uint8_t protocol,
            Ptr<Ipv4Route> route)
{
    MarkAsSegment(*segment);
    send(segment, source, destination, protocol, route);
}

class TcpWorkload : public Workload
{
  public:
    explicit TcpWorkload(Network& network)
        : m_network(network),
          m_run(network.run),
          m_size(static_cast<uint32_t>(m_run.number("size")))
    {
        for (uint32_t index = 0; index < network.nodes.GetN(); ++index)
        {
            const auto node = network.nodes.Get(index);
            const auto tcp = node->GetObject<TcpL4Protocol>();
            tcp->SetDownTarget(MakeBoundCallback(&MarkAndSend, tcp->GetDownTarget()));
            Listen(node->GetObject<Ipv4>(), "Rx", MakeBoundCallback(&CountHop, &m_run, index));
            Listen(GetMacs(network.devices.Get(index)).front(),
                   "MacTx",
                   MakeBoundCallback(&CountFrame, &m_run));
        }
        for (const uint32_t node : GetReceivers(m_run))
        {
            const auto listener = OpenSocket(node, PORT);
            listener->SetAcceptCallback(MakeNullCallback<bool, Ptr<Socket>, const Address&>(),
                                        MakeBoundCallback(&Accept, this, node));
            listener->Listen();
        }
    }

    void Send(bridge::PlannedSend send) override
    {
        const auto to = GetDestination(m_network, send.group, send.nearest_member);
        Connection& connection = m_connections[{send.flow, to}];
        if (!connection.isOpen)
        {
            Connect(connection, send.source, to);
        }
        const auto packet = Create<Packet>(m_size);
        MarkAsData(*packet, send.id);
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
        bool isOpen{false};
        std::vector<uint32_t> written;
    };

    Ptr<Socket> OpenSocket(uint32_t node, uint16_t port) const
    {
        auto socket =
            Socket::CreateSocket(m_network.nodes.Get(node), TcpSocketFactory::GetTypeId());
        socket->SetAttribute("SegmentSize", UintegerValue(SEGMENT_BYTES));
        socket->Bind(InetSocketAddress(Ipv4Address::GetAny(), port));
        return socket;
    }

    void Connect(Connection& connection, uint32_t source, Ipv4Address to)
    {
        if (!connection.socket)
        {
            const auto failed = MakeBoundCallback(&Fail, &m_run, &connection);
            connection.socket = OpenSocket(source, 0);
            connection.socket->SetConnectCallback(MakeNullCallback<void, Ptr<Socket>>(), failed);
            connection.socket->SetCloseCallbacks(failed, failed);
        }
        connection.isOpen = connection.socket->Connect(InetSocketAddress(to, PORT)) == 0;
    }

    static void Fail(bridge::Run* run, Connection* connection, Ptr<Socket> socket)
    {
        if (connection->socket != socket)
        {
            return;
        }
        for (const uint32_t id : std::exchange(*connection, {}).written)
        {
            run->drop_packet(id, "connection_failed");
        }
    }

    static void Accept(TcpWorkload* self, uint32_t node, Ptr<Socket> socket, const Address&)
    {
        const auto missing = std::make_shared<uint32_t>(self->m_size);
        socket->SetRecvCallback(Callback<void, Ptr<Socket>>(
            [=](Ptr<Socket> accepted) { self->Receive(node, *accepted, *missing); }));
    }

    // Reads a part of a packet too. Left in the socket, it would make the receiver's window smaller
    // than the sender's buffer, and ns-3 crashes when data waits behind a window that is just full.
    void Receive(uint32_t node, Socket& socket, uint32_t& missing)
    {
        while (socket.GetRxAvailable() > 0)
        {
            const auto part = socket.Recv(missing, 0);
            missing -= part->GetSize();
            if (missing == 0)
            {
                missing = m_size;
                const auto last = part->CreateFragment(part->GetSize() - 1, 1);
                m_run.deliver(FindData(*last).value().id,
                              node,
                              CountHops(*last),
                              Simulator::Now().GetNanoSeconds());
            }
        }
    }

    Network& m_network;
    bridge::Run& m_run;
    uint32_t m_size;
    /// By flow and destination, since a unicast protocol's nearest member can change.
    std::map<std::pair<uint32_t, Ipv4Address>, Connection> m_connections;
};

} // namespace

std::unique_ptr<Workload>
CreateTcpWorkload(Network& network)
{
    return std::make_unique<TcpWorkload>(network);
}

} // namespace ns3::fieldrouting
