// SPDX-License-Identifier: GPL-2.0-only

#include "ipv4-face.h"

#include "../flow-monitor-tag.h"
#include "../ip-carrier.h"
#include "../ip/listeners.h"

#include "ns3/arp-cache.h"
#include "ns3/arp-l3-protocol.h"
#include "ns3/udp-l4-protocol.h"

namespace ns3::fieldrouting
{

void
Ipv4Face::SetRouter(bridge::IpCore* router)
{
    FaceOver::SetRouter(router);
    m_arp = {};
    m_copies.reset();
    if (router)
    {
        m_copies.emplace(*router, m_protocol->m_copyDropTrace);
    }
}

void
Ipv4Face::NotifyInterfacesChanged()
{
    using Ledger = Listeners<Version4>;
    const auto ip = m_protocol->m_ip;
    const auto onArpDrop = MakeCallback(&Ipv4Face::NotifyArpDrop, this);
    Ledger::Watch(ip, nodeId);
    if (const auto arp = ip->GetObject<ArpL3Protocol>(); Ledger::IsNew(arp))
    {
        Listen(arp, "Drop", onArpDrop);
    }
    for (const uint32_t interface : GetInterfaces())
    {
        if (const auto cache = ip->GetInterface(interface)->GetArpCache();
            cache && Ledger::IsNew(cache))
        {
            Listen(cache, "Drop", onArpDrop);
        }
        m_copies->Guard(ip, interface);
    }
}

Ptr<Ipv4Route>
Ipv4Face::FindRouteOnLink(Ipv4Address, Ptr<NetDevice>) const
{
    return nullptr;
}

void
Ipv4Face::Originate(const Ipv4Header& header, Ptr<const Packet> payload)
{
    m_protocol->m_core->data.Originate(FromNs3(header), payload);
}

Ipv4Face::Parts
Ipv4Face::Fragment(const Ipv4Header& whole, Ptr<Packet> payload, uint32_t mtu) const
{
    constexpr uint32_t UNIT = 8;
    const uint32_t size = payload->GetSize();
    const uint32_t room = mtu - whole.GetSerializedSize();
    const uint32_t step = size <= room ? room : room / UNIT * UNIT;
    Parts parts;
    for (uint32_t offset = 0; offset == 0 || offset < size; offset += step)
    {
        auto& [part, header] =
            parts.emplace_back(payload->CreateFragment(offset, std::min(step, size - offset)),
                               whole);
        header.SetPayloadSize(part->GetSize());
        header.SetFragmentOffset(whole.GetFragmentOffset() + offset);
        if (offset + step < size)
        {
            header.SetMoreFragments();
        }
    }
    return parts;
}

std::string
Ipv4Face::DescribeTable() const
{
    return std::string(m_router->describe({}));
}

void
Ipv4Face::SendControl(uint32_t interface, Ptr<Packet> frame, const bridge::IpAddress& neighbour)
{
    SocketIpTtlTag ttl;
    ttl.SetTtl(1);
    frame->AddPacketTag(ttl);
    const auto by = m_protocol->m_ip->GetInterface(interface);
    const Ipv4Address everyone = Ipv4Address::GetBroadcast();
    const Ipv4Address source = by->GetAddress(0).GetLocal();
    const auto route = m_protocol->MakeRoute(everyone, source, interface);
    // Only the link layer addresses one neighbour, or its IP would answer that no socket listens.
    route->SetGateway(ToNs3<Version4>(neighbour));
    const uint16_t port = m_protocol->m_port;
    const bool isDown = by->IsDown();
    if (isDown)
    {
        // Set up in this way, it takes the frame and tells no routing protocol.
        by->SetUp();
    }
    m_protocol->m_ip->GetObject<UdpL4Protocol>()->Send(frame, source, everyone, port, port, route);
    if (isDown)
    {
        by->SetDown();
    }
}

IpFace::Route
Ipv4Face::GetRoute(const IpHeader& header, uint32_t interface, const bridge::IpAddress& neighbour)
{
    const auto route = m_protocol->MakeRoute(ToNs3<Version4>(header.destination),
                                             ToNs3<Version4>(header.source),
                                             interface);
    route->SetGateway(ToNs3<Version4>(neighbour));
    return Follow(route);
}

IpFace::Route
Ipv4Face::Follow(Ptr<Ipv4Route> route)
{
    return [this, route](const IpPacket& packet, bool countsHop) {
        if (countsHop)
        {
            forward(route, packet.payload, ToNs3<Version4>(packet.header));
        }
        else
        {
            m_protocol->m_ip->SendWithHeader(packet.payload, ToNs3<Version4>(packet.header), route);
        }
    };
}

void
Ipv4Face::Deliver(const IpPacket& packet, uint32_t interface)
{
    deliver(packet.payload, ToNs3<Version4>(packet.header), interface);
}

void
Ipv4Face::AddNeighbour(uint32_t interface,
                       const bridge::IpAddress& address,
                       const Address& hardware)
{
    m_arp.Add(m_protocol->m_ip->GetInterface(interface), ToNs3<Version4>(address), hardware);
}

void
Ipv4Face::RemoveNeighbour(uint32_t interface, const bridge::IpAddress& address)
{
    m_arp.Remove(m_protocol->m_ip->GetInterface(interface), ToNs3<Version4>(address));
}

void
Ipv4Face::RemoveNeighbours()
{
    m_arp.RemoveAll();
}

void
Ipv4Face::ShowLossToFlowMonitor(const IpPacket& packet)
{
    if (!error.IsNull())
    {
        error(packet.payload, ToNs3<Version4>(packet.header), Socket::ERROR_NOROUTETOHOST);
    }
    else if (m_protocol->m_ip)
    {
        // IP has not yet given out its error callback, but reports a send with no route too.
        m_protocol->m_ip->SendWithHeader(packet.payload->Copy(),
                                         ToNs3<Version4>(packet.header),
                                         nullptr);
    }
}

// FlowMonitor takes no sign of life but IP's forwarding. Into an interface that is down, that fires
// the trace and sends nothing.
void
Ipv4Face::ShowLifeToFlowMonitor(const IpPacket& packet)
{
    if (forward.IsNull() || !HasFlowMonitorTag(*packet.payload))
    {
        return;
    }
    Ipv4Header header = ToNs3<Version4>(packet.header);
    header.SetTtl(UINT8_MAX);
    header.SetFragmentOffset(0);
    header.SetLastFragment();
    const auto loopback = m_protocol->m_ip->GetInterface(LOOPBACK);
    loopback->SetDown();
    forward(m_protocol->MakeRoute(header.GetDestination(), header.GetSource(), LOOPBACK),
            packet.payload,
            header);
    loopback->SetUp();
}

// Our own next hops never wait for ARP. A static route to an address out of range does, in vain.
void
Ipv4Face::NotifyArpDrop(Ptr<const Packet> packet)
{
    if (StartsWith<Version4>(*packet) && !m_protocol->HasForeignDynamicSibling())
    {
        if (const IpPacket lost = UnwrapFrom<Version4>(packet); !lost.header.moreFragments)
        {
            TraceDrop(lost, "arp_failed");
            ShowLossToFlowMonitor(lost);
        }
    }
}

} // namespace ns3::fieldrouting
