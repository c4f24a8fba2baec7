// SPDX-License-Identifier: GPL-2.0-only

#include "discarder.h"

#include "routing-stack.h"

#include "ns3/ipv4-l3-protocol.h"
#include "ns3/ipv6-l3-protocol.h"
#include "ns3/traffic-control-layer.h"

namespace ns3::fieldrouting
{
namespace
{

struct Discarder
{
    bool ShouldRelay(const Ends& ends) const
    {
        return ends.origin != life.index && !IsAddressedTo(network, life.index, ends.destination);
    }

    bool Discards(const Packet& packet)
    {
        // A segment that TCP sends again gets a new chance. A datagram's copies and fragments do
        // not.
        if (const auto segment = FindSegment(packet))
        {
            const uint64_t serial = uint64_t{life.number + 2} << 32 | segments++;
            return ShouldRelay(*segment) && network.run.discards(life.index, serial);
        }
        const auto data = FindData(packet);
        return data && ShouldRelay(*data) &&
               network.run.discards(life.index, uint64_t{data->isReply} << 32 | data->id);
    }

    const Network& network;
    const Life& life;
    uint32_t segments{0};
};

} // namespace

void
InstallDiscarder(const Network& network,
                 const Life& life,
                 std::function<void(const Packet&)> onDiscard)
{
    if (!network.run.ever_discards(life.index))
    {
        return;
    }
    const Node::ProtocolHandler passOn =
        MakeCallback(&TrafficControlLayer::Receive, life.node->GetObject<TrafficControlLayer>());
    const auto discarder = std::make_shared<Discarder>(Discarder{network, life});
    const auto filter = [=](Ptr<NetDevice> device,
                            Ptr<const Packet> packet,
                            uint16_t etherType,
                            const Address& from,
                            const Address& to,
                            NetDevice::PacketType type) {
        if (discarder->life.IsRunning() && discarder->Discards(*packet))
        {
            onDiscard(*packet);
        }
        else
        {
            passOn(device, packet, etherType, from, to, type);
        }
    };
    // This removes the first of two such handlers: IP's, and not ARP's.
    life.node->UnregisterProtocolHandler(passOn);
    life.node->RegisterProtocolHandler(Node::ProtocolHandler(filter),
                                       network.isIpv6 ? Ipv6L3Protocol::PROT_NUMBER
                                                      : Ipv4L3Protocol::PROT_NUMBER,
                                       life.device);
}

} // namespace ns3::fieldrouting
