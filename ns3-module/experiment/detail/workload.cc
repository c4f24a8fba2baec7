// SPDX-License-Identifier: GPL-2.0-only

#include "workload.h"

#include "measurement-tags.h"
#include "packet-ledger.h"
#include "routing-stack.h"

#include "ns3/inet-socket-address.h"
#include "ns3/simulator.h"
#include "ns3/socket.h"
#include "ns3/udp-socket-factory.h"

#include <vector>

namespace ns3::fieldrouting
{
namespace
{

/// UDP datagrams and their replies, through ordinary sockets.
class DatagramWorkload : public Workload
{
  public:
    DatagramWorkload(Network& network, PacketLedger& ledger)
        : m_network(network),
          m_ledger(ledger),
          m_classes(network.run.classes()),
          m_flowsFrom(network.nodes.size()),
          m_listens(network.nodes.size())
    {
        const auto flows = network.run.flows();
        m_senders.resize(flows.size());
        for (uint32_t flow = 0; flow < flows.size(); ++flow)
        {
            if (!m_classes[flows[flow].traffic].is_tcp)
            {
                m_flowsFrom[flows[flow].source].push_back(flow);
            }
        }
        for (const auto& [node, traffic] : GetReceivers(network.run))
        {
            m_listens[node] = m_listens[node] || !m_classes[traffic].is_tcp;
        }
    }

    void Start(const Life& life) override
    {
        for (const uint32_t flow : m_flowsFrom[life.index])
        {
            m_senders[flow] = OpenSocket(life, 0);
        }
        if (m_listens[life.index])
        {
            OpenSocket(life, PORT);
        }
    }

    void Send(const Life& source, bridge::PlannedSend send) override
    {
        const auto to = send.multicast != 0
                            ? Ipv4Address(send.multicast)
                            : GetDestination(m_network, send.group, send.nearest_member);
        const Data data{{source.index, to}, send.id, m_classes[send.traffic].size, false};
        SendTo(source, *m_senders[send.flow], data, PORT);
    }

  private:
    Ptr<Socket> OpenSocket(const Life& life, uint16_t port)
    {
        auto socket = Socket::CreateSocket(life.node, UdpSocketFactory::GetTypeId());
        socket->Bind(GetSocketAddress(m_network, Ipv4Address::GetAny(), port));
        socket->SetIpRecvTtl(true);
        socket->SetIpv6RecvHopLimit(true);
        socket->SetRecvCallback(Callback<void, Ptr<Socket>>(
            [this, &life](Ptr<Socket> ready) { Receive(life, *ready); }));
        return socket;
    }

    void SendTo(const Life& life, Socket& socket, const Data& data, uint16_t port)
    {
        m_ledger.NoteSent(life, data.id);
        if (socket.SendTo(CreatePayload(data),
                          0,
                          GetSocketAddress(m_network, data.destination, port)) < 0)
        {
            m_ledger.NoteRefused(data.id);
        }
    }

    /// FDMR's multicast passes no relay's IP, where hops are marked.
    uint32_t GetHops(const Packet& packet, const Data& data) const
    {
        if (!data.destination.IsMulticast() || m_network.FloodsBelowIp())
        {
            return CountHops(packet);
        }
        SocketIpTtlTag ttl;
        SocketIpv6HopLimitTag limit;
        packet.PeekPacketTag(limit);
        return m_network.run.ttl() + 1 -
               (packet.PeekPacketTag(ttl) ? ttl.GetTtl() : limit.GetHopLimit());
    }

    void Receive(const Life& life, Socket& socket)
    {
        bridge::Run& run = m_network.run;
        Address from;
        while (const Ptr<Packet> packet = socket.RecvFrom(from))
        {
            const auto data = FindData(*packet);
            if (!data || !life.IsRunning())
            {
                continue;
            }
            m_ledger.NoteArrived(data->id);
            const auto now = Simulator::Now().GetNanoSeconds();
            if (run.receive(data->id, life.index, GetHops(*packet, *data), now))
            {
                const Data reply{{life.index, GetAddress(data->origin)},
                                 data->id,
                                 run.reply_size(data->id),
                                 true};
                SendTo(life,
                       socket,
                       reply,
                       m_network.isIpv6 ? Inet6SocketAddress::ConvertFrom(from).GetPort()
                                        : InetSocketAddress::ConvertFrom(from).GetPort());
            }
        }
    }

    Network& m_network;
    PacketLedger& m_ledger;
    rust::Vec<bridge::PlannedClass> m_classes;
    std::vector<std::vector<uint32_t>> m_flowsFrom; ///< by node
    std::vector<bool> m_listens;                    ///< by node
    std::vector<Ptr<Socket>> m_senders;             ///< by flow
};

} // namespace

Receivers
GetReceivers(const bridge::Run& run)
{
    std::set<std::pair<uint32_t, uint32_t>> seen;
    Receivers receivers;
    for (const auto& flow : run.flows())
    {
        if (seen.emplace(flow.group, flow.traffic).second)
        {
            for (const uint32_t member : run.members(flow.group))
            {
                receivers.emplace(member, flow.traffic);
            }
        }
    }
    return receivers;
}

std::unique_ptr<Workload>
CreateUdpWorkload(Network& network, PacketLedger& ledger)
{
    return std::make_unique<DatagramWorkload>(network, ledger);
}

} // namespace ns3::fieldrouting
