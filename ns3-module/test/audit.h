// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_AUDIT_H
#define FIELD_ROUTING_AUDIT_H

#include "test-network.h"

#include "ns3/flow-monitor-helper.h"
#include "ns3/ipv4-flow-classifier.h"

#include <set>
#include <sstream>

namespace ns3::fieldrouting::test
{

/// Numbered datagrams, and what the applications, the Drop trace and FlowMonitor each say of them.
class Audit
{
  public:
    /// Make it once the network has its addresses.
    explicit Audit(TestNetwork& network, Time maxPerHopDelay = Seconds(10))
        : m_network(network)
    {
        m_helper.SetMonitorAttribute("MaxPerHopDelay", TimeValue(maxPerHopDelay));
        m_monitor = m_helper.InstallAll();
        for (uint32_t node = 0; node < network.nodes.GetN(); ++node)
        {
            network.OpenSocket(node, InetSocketAddress(Ipv4Address::GetAny(), AUDIT_PORT))
                ->SetRecvCallback(MakeCallback(&Audit::Receive, this));
            for (const auto& protocol : {network.Fdmr(node), network.Anycast(node)})
            {
                if (protocol)
                {
                    Listen(protocol, "Drop", MakeCallback(&Audit::Drop, this));
                    Listen(protocol, "CopyDrop", MakeCallback(&Audit::DropCopy, this));
                }
            }
        }
    }

    /// Sends `count` datagrams, `gap` apart and `burst` at a time.
    void Send(uint32_t from,
              Ipv4Address to,
              uint32_t count,
              uint32_t bytes,
              Time gap,
              uint32_t burst = 1)
    {
        for (uint32_t i = 0; i < count; ++i)
        {
            m_sent.push_back(Contents(m_sent.size(), bytes));
            const auto packet = Create<Packet>(m_sent.back().data(), bytes);
            m_network.On(
                from,
                [this, from, to, packet] { m_network.Send(from, to, packet, AUDIT_PORT); },
                gap * (i / burst));
        }
    }

    /// Empty if each datagram either arrived whole or was dropped once, and FlowMonitor agrees.
    std::string Disagreements()
    {
        m_monitor->CheckForLostPackets();
        size_t monitorArrived = 0;
        size_t monitorLost = 0;
        const auto flows = DynamicCast<Ipv4FlowClassifier>(m_helper.GetClassifier());
        for (const auto& [id, flow] : m_monitor->GetFlowStats())
        {
            const bool isOurs = flows->FindFlow(id).destinationPort == AUDIT_PORT;
            monitorArrived += isOurs ? flow.rxPackets : 0;
            monitorLost += isOurs ? flow.lostPackets : 0;
        }
        std::map<std::string, size_t> faults;
        for (uint32_t number = 0; number < m_sent.size(); ++number)
        {
            const size_t drops = m_dropped.count(number);
            faults["arrived and dropped"] += arrived.count(number) && drops > 0;
            faults["dropped twice"] += drops > 1;
            faults["lost in silence"] += !arrived.count(number) && drops == 0;
        }
        faults["damaged"] = m_damaged;
        std::ostringstream text;
        for (const auto& [fault, count] : faults)
        {
            text << (count > 0 ? std::to_string(count) + ' ' + fault + "; " : "");
        }
        if (monitorArrived != arrived.size() || monitorLost != m_sent.size() - arrived.size())
        {
            text << arrived.size() << " of " << m_sent.size() << " arrived, and FlowMonitor says "
                 << monitorArrived << " with " << monitorLost << " lost";
        }
        return text.str();
    }

    std::set<uint32_t> arrived;
    std::map<std::string, uint32_t> reasons;
    uint32_t arrivedAgain{0};
    uint32_t copiesDropped{0};

  private:
    static constexpr uint16_t AUDIT_PORT = 77;
    static constexpr uint32_t UDP_HEADER = 8;

    /// The number, over and over.
    static std::vector<uint8_t> Contents(uint32_t number, uint32_t bytes)
    {
        std::vector<uint8_t> contents(bytes);
        for (uint32_t i = 0; i < bytes; ++i)
        {
            contents[i] = number >> i % 4 * 8;
        }
        return contents;
    }

    static std::pair<uint32_t, std::vector<uint8_t>> Read(const Packet& packet, uint32_t skip)
    {
        std::vector<uint8_t> bytes(std::max(packet.GetSize(), skip + 4));
        packet.CopyData(bytes.data(), bytes.size());
        const uint8_t* at = &bytes[skip];
        return {at[0] | at[1] << 8 | at[2] << 16 | at[3] << 24, bytes};
    }

    void Receive(Ptr<Socket> socket)
    {
        while (const auto packet = socket->Recv())
        {
            const auto [number, bytes] = Read(*packet, 0);
            arrivedAgain += !arrived.insert(number).second;
            m_damaged += number >= m_sent.size() || bytes != m_sent[number];
        }
    }

    void Drop(const Ipv4Header& header, Ptr<const Packet> payload, const std::string& reason)
    {
        constexpr uint8_t UDP = 17;
        if (header.GetProtocol() == UDP)
        {
            m_dropped.insert(Read(*payload, UDP_HEADER).first);
            ++reasons[reason];
        }
    }

    void DropCopy(const Ipv4Header&, Ptr<const Packet>, const std::string&)
    {
        ++copiesDropped;
    }

    TestNetwork& m_network;
    FlowMonitorHelper m_helper;
    Ptr<FlowMonitor> m_monitor;
    std::vector<std::vector<uint8_t>> m_sent;
    std::multiset<uint32_t> m_dropped;
    size_t m_damaged{0};
};

} // namespace ns3::fieldrouting::test

#endif // FIELD_ROUTING_AUDIT_H
