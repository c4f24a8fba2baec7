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

/// One-way UDP datagrams through ordinary sockets.
class DatagramWorkload : public Workload
{
  public:
    explicit DatagramWorkload(Network& network)
        : m_network(network),
          m_ledger(network),
          m_size(static_cast<uint32_t>(network.run.number("size")))
    {
        for (const auto& flow : network.run.flows())
        {
            m_senders.push_back(OpenSocket(flow.source, 0));
        }
        for (const uint32_t node : GetReceivers(network.run))
        {
            OpenSocket(node, PORT)
                ->SetRecvCallback(MakeBoundCallback(&Receive, &network.run, node));
        }
    }

    void Send(bridge::PlannedSend send) override
    {
        const auto packet = Create<Packet>(m_size);
        MarkAsData(*packet, send.id);
        const InetSocketAddress to(GetDestination(m_network, send.group, send.nearest_member),
                                   PORT);
        if (m_network.run.family() == bridge::ProtocolFamily::Stock)
        {
            // Where it stays unless IP sees it: DSR holds packets above IP.
            m_network.run.drop_packet(send.id, "source_buffer");
        }
        if (m_senders[send.flow]->SendTo(packet, 0, to) < 0)
        {
            m_network.run.drop_packet(send.id, "send_refused");
        }
    }

    void Finish() override
    {
        m_ledger.Close();
    }

  private:
    Ptr<Socket> OpenSocket(uint32_t node, uint16_t port) const
    {
        auto socket =
            Socket::CreateSocket(m_network.nodes.Get(node), UdpSocketFactory::GetTypeId());
        socket->Bind(InetSocketAddress(Ipv4Address::GetAny(), port));
        return socket;
    }

    static void Receive(bridge::Run* run, uint32_t node, Ptr<Socket> socket)
    {
        while (const Ptr<Packet> packet = socket->Recv())
        {
            if (const auto data = FindData(*packet))
            {
                run->deliver(data->id, node, CountHops(*packet), Simulator::Now().GetNanoSeconds());
            }
        }
    }

    Network& m_network;
    PacketLedger m_ledger;
    uint32_t m_size;
    std::vector<Ptr<Socket>> m_senders; ///< one for each flow
};

} // namespace

std::set<uint32_t>
GetReceivers(const bridge::Run& run)
{
    std::set<uint32_t> receivers;
    for (uint32_t group = 0; group < run.group_count(); ++group)
    {
        const auto members = run.members(group);
        receivers.insert(members.begin(), members.end());
    }
    return receivers;
}

std::unique_ptr<Workload>
CreateUdpWorkload(Network& network)
{
    return std::make_unique<DatagramWorkload>(network);
}

} // namespace ns3::fieldrouting
