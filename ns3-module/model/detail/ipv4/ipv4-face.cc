// SPDX-License-Identifier: GPL-2.0-only

#include "ipv4-face.h"

#include "../ip-carrier.h"
#include "uplinks.h"

#include "ns3/ipv4-queue-disc-item.h"
#include "ns3/ipv4-route.h"
#include "ns3/udp-header.h"
#include "ns3/udp-l4-protocol.h"

#include <algorithm>

namespace ns3::fieldrouting
{

Ipv4Face::Ipv4Face(Ptr<RoutingProtocol> protocol, uint32_t node)
    : IpFace(node),
      m_protocol(protocol)
{
}

void
Ipv4Face::SetRouter(bridge::IpCore* router)
{
    m_arp = {};
    if (router)
    {
        m_copies.emplace(*router, m_protocol->m_copyDropTrace);
        return;
    }
    m_copies.reset();
    forward.Nullify();
    deliver.Nullify();
    error.Nullify();
}

void
Ipv4Face::NotifyInterfacesChanged()
{
    WatchIpAndArp();
    for (const uint32_t interface : GetInterfaces())
    {
        m_copies->Guard(m_protocol->m_ipv4, interface);
    }
}

const std::vector<uint32_t>&
Ipv4Face::GetInterfaces() const
{
    return m_protocol->m_interfaces;
}

Ptr<NetDevice>
Ipv4Face::GetDevice(uint32_t interface) const
{
    return m_protocol->m_ipv4->GetNetDevice(interface);
}

uint32_t
Ipv4Face::GetInterface(Ptr<NetDevice> device) const
{
    return m_protocol->m_ipv4->GetInterfaceForDevice(device);
}

uint32_t
Ipv4Face::FindInterface(const bridge::IpAddress& address) const
{
    return std::max<int32_t>(m_protocol->m_ipv4->GetInterfaceForAddress(ToIpv4(address)), LOOPBACK);
}

bridge::Interface
Ipv4Face::Describe(uint32_t interface) const
{
    const auto ipv4 = m_protocol->m_ipv4;
    bridge::Interface described{interface, ipv4->GetMtu(interface), {}};
    for (uint32_t i = 0; i < ipv4->GetNAddresses(interface); ++i)
    {
        described.addresses.push_back(ToBridge(ipv4->GetAddress(interface, i).GetLocal()));
    }
    return described;
}

bool
Ipv4Face::IsForwarding(uint32_t interface) const
{
    return m_protocol->m_ipv4->IsForwarding(interface);
}

void
Ipv4Face::ListSubnets(bridge::IpCore& router) const
{
    Uplinks(*m_protocol).ListSubnets(router);
}

void
Ipv4Face::ListRoutes(bridge::IpCore& router) const
{
    Uplinks(*m_protocol).ListRoutes(router);
}

void
Ipv4Face::SendControl(uint32_t interface, Ptr<Packet> frame)
{
    SocketIpTtlTag ttl;
    ttl.SetTtl(1);
    frame->AddPacketTag(ttl);
    const auto by = m_protocol->m_ipv4->GetInterface(interface);
    const Ipv4Address everyone = Ipv4Address::GetBroadcast();
    const Ipv4Address source = by->GetAddress(0).GetLocal();
    const auto route = m_protocol->MakeRoute(everyone, source, interface);
    const uint16_t port = m_protocol->m_port;
    const bool isDown = by->IsDown();
    if (isDown)
    {
        // Set up in this way, it takes the frame and tells no routing protocol.
        by->SetUp();
    }
    m_protocol->m_ipv4->GetObject<UdpL4Protocol>()
        ->Send(frame, source, everyone, port, port, route);
    if (isDown)
    {
        by->SetDown();
    }
}

void
Ipv4Face::ReceiveBroadcast(Ptr<NetDevice> device, Ptr<Packet> packet, const Address& from)
{
    Ipv4Header ip;
    UdpHeader udp;
    packet->RemoveHeader(ip);
    if (ip.GetProtocol() != UdpL4Protocol::PROT_NUMBER || ip.GetFragmentOffset() != 0 ||
        ip.GetPayloadSize() < udp.GetSerializedSize())
    {
        return;
    }
    // Ethernet pads short frames.
    packet->RemoveAtEnd(packet->GetSize() -
                        std::min<uint32_t>(packet->GetSize(), ip.GetPayloadSize()));
    packet->RemoveHeader(udp);
    if (udp.GetDestinationPort() == m_protocol->m_port)
    {
        m_protocol->m_core->ReceiveControl(device, packet, from, ToBridge(ip.GetSource()));
    }
}

IpFace::Route
Ipv4Face::GetRoute(const IpHeader& header, uint32_t interface, const bridge::IpAddress& neighbour)
{
    const auto route =
        m_protocol->MakeRoute(ToIpv4(header.destination), ToIpv4(header.source), interface);
    route->SetGateway(ToIpv4(neighbour));
    return Follow(route);
}

IpFace::Route
Ipv4Face::FindExit(const IpHeader& header)
{
    const auto route = Uplinks(*m_protocol).FindExit(ToIpv4(header.destination));
    return route ? Follow(route) : nullptr;
}

IpFace::Route
Ipv4Face::Follow(Ptr<Ipv4Route> route)
{
    return [this, route](const IpPacket& packet, bool countsHop) {
        if (countsHop)
        {
            forward(route, packet.payload, ToIpv4(packet.header));
        }
        else
        {
            m_protocol->m_ipv4->SendWithHeader(packet.payload, ToIpv4(packet.header), route);
        }
    };
}

void
Ipv4Face::Deliver(const IpPacket& packet, uint32_t interface)
{
    deliver(packet.payload, ToIpv4(packet.header), interface);
}

void
Ipv4Face::AddNeighbour(uint32_t interface,
                       const bridge::IpAddress& address,
                       const Address& hardware)
{
    m_arp.Add(m_protocol->m_ipv4->GetInterface(interface), ToIpv4(address), hardware);
}

void
Ipv4Face::RemoveNeighbour(uint32_t interface, const bridge::IpAddress& address)
{
    m_arp.Remove(m_protocol->m_ipv4->GetInterface(interface), ToIpv4(address));
}

void
Ipv4Face::RemoveNeighbours()
{
    m_arp.RemoveAll();
}

uint16_t
Ipv4Face::GetEtherType() const
{
    return Ipv4L3Protocol::PROT_NUMBER;
}

bool
Ipv4Face::Owns(const Ipv4Header& header) const
{
    const Ipv4Address destination = header.GetDestination();
    const bool hasLeft = !bridge::is_wrapped(header.GetProtocol()) &&
                         m_protocol->GetGateway(destination) == bridge::Gateway::ThisNode;
    return m_protocol->m_ipv4->IsUnicast(destination) && !hasLeft &&
           m_protocol->ClaimsDatagram(header);
}

bool
Ipv4Face::Owns(const Packet& packet) const
{
    Ipv4Header header;
    return StartsWithIpv4(packet) && packet.PeekHeader(header) && Owns(header);
}

IpPacket
Ipv4Face::Unwrap(Ptr<const Packet> packet) const
{
    return UnwrapIpv4(packet);
}

std::optional<IpPacket>
Ipv4Face::UnwrapIfOwned(Ptr<const QueueDiscItem> item) const
{
    if (const auto ip = DynamicCast<const Ipv4QueueDiscItem>(item); ip && Owns(ip->GetHeader()))
    {
        return IpPacket::Unwrap(FromIpv4(ip->GetHeader()), ip->GetPacket());
    }
    return std::nullopt;
}

} // namespace ns3::fieldrouting
