// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_TCP_TRANSFER_H
#define FIELD_ROUTING_TCP_TRANSFER_H

#include "wifi-kinds.h"

#include "ns3/bulk-send-helper.h"
#include "ns3/olsr-helper.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/packet-sink.h"
#include "ns3/rng-seed-manager.h"

namespace ns3::fieldrouting::test
{

/// The bytes that TCP carries over a Diamond in each of its first seconds.
inline std::vector<uint64_t>
Transfer(const WifiKind& kind, const Ipv4RoutingHelper& routing, uint32_t run, uint32_t seconds)
{
    RngSeedManager::SetRun(run);
    Config::SetDefault("ns3::TcpSocket::SegmentSize", UintegerValue(1448));
    TestNetwork network({{0, 0, 0}, {200, 40, 0}, {200, -40, 0}, {400, 0, 0}}, routing);
    const bool anycast = network.Anycast(3) != nullptr;
    network.Number(InstallCell(kind, network.nodes), "10.1.0.0");
    if (anycast)
    {
        network.Join(3);
    }
    OlsrHelper().AssignStreams(network.nodes, 4000);
    network.Run(20);
    const InetSocketAddress server(anycast ? GROUP : network.AddressOf(3), 80);
    const auto sink =
        PacketSinkHelper("ns3::TcpSocketFactory", InetSocketAddress(Ipv4Address::GetAny(), 80))
            .Install(network.nodes.Get(3));
    BulkSendHelper("ns3::TcpSocketFactory", server).Install(network.nodes.Get(0));
    std::vector<uint64_t> bytes;
    for (uint64_t before = 0; bytes.size() < seconds; before += bytes.back())
    {
        network.Run(1);
        bytes.push_back(DynamicCast<PacketSink>(sink.Get(0))->GetTotalRx() - before);
    }
    Config::Reset();
    return bytes;
}

} // namespace ns3::fieldrouting::test

#endif // FIELD_ROUTING_TCP_TRANSFER_H
