// SPDX-License-Identifier: GPL-2.0-only

// The members of FaceOver.

#ifndef FIELD_ROUTING_FACE_MEMBERS_H
#define FIELD_ROUTING_FACE_MEMBERS_H

#include "../devices.h"
#include "../ip-carrier.h"
#include "../lowpan-monitor.h"
#include "../warn.h"
#include "face-over.h"
#include "listeners.h"
#include "uplinks.h"

#include "ns3/udp-header.h"
#include "ns3/udp-l4-protocol.h"

#include <algorithm>

namespace ns3::fieldrouting
{

template <typename V>
FaceOver<V>::FaceOver(Ptr<RoutingOver<V>> protocol, uint32_t node)
    : IpFace(node),
      m_protocol(protocol)
{
}

template <typename V>
void
FaceOver<V>::SetRouter(bridge::IpCore* router)
{
    m_router = router;
    if (!router)
    {
        forward.Nullify();
        deliver.Nullify();
        error.Nullify();
    }
}

template <typename V>
void
FaceOver<V>::Watch(Ptr<QueueDisc> queueDisc)
{
    Listeners<V>::Watch(queueDisc);
}

template <typename V>
const std::vector<uint32_t>&
FaceOver<V>::GetInterfaces() const
{
    return m_protocol->m_interfaces;
}

template <typename V>
Ptr<NetDevice>
FaceOver<V>::GetDevice(uint32_t interface) const
{
    return m_protocol->m_ip->GetNetDevice(interface);
}

template <typename V>
uint32_t
FaceOver<V>::GetInterface(Ptr<NetDevice> device) const
{
    return m_protocol->m_ip->GetInterfaceForDevice(device);
}

template <typename V>
uint32_t
FaceOver<V>::FindInterface(const bridge::IpAddress& address) const
{
    return std::max<int32_t>(m_protocol->m_ip->GetInterfaceForAddress(ToNs3<V>(address)), LOOPBACK);
}

template <typename V>
bridge::Interface
FaceOver<V>::Describe(uint32_t interface) const
{
    const auto ip = m_protocol->m_ip;
    const uint16_t frameLimit = IsLowpan(GetDevice(interface)) ? LowpanMonitor::FRAME_LIMIT : 0;
    bridge::Interface described{interface, ip->GetMtu(interface), {}, frameLimit};
    for (uint32_t i = 0; i < ip->GetNAddresses(interface); ++i)
    {
        described.addresses.push_back(ToBridge(ip->GetAddress(interface, i).GetAddress()));
    }
    return described;
}

template <typename V>
bool
FaceOver<V>::IsForwarding(uint32_t interface) const
{
    return m_protocol->m_ip->IsForwarding(interface);
}

template <typename V>
void
FaceOver<V>::ListSubnets(bridge::IpCore& router) const
{
    Uplinks<V>(*m_protocol).ListSubnets(router);
}

template <typename V>
void
FaceOver<V>::ListRoutes(bridge::IpCore& router) const
{
    Uplinks<V>(*m_protocol).ListRoutes(router);
}

template <typename V>
Ptr<Packet>
FaceOver<V>::FindControl(const Packet& packet) const
{
    L3Header<V> header;
    if (!StartsWith<V>(packet) || !packet.PeekHeader(header) ||
        IsUnicast(*m_protocol->m_ip, header.GetDestination()))
    {
        return nullptr;
    }
    UdpHeader udp;
    const IpHeader ip = FromNs3(header);
    if (ip.protocol != UdpL4Protocol::PROT_NUMBER || ip.fragmentOffset != 0 ||
        ip.payloadSize < udp.GetSerializedSize())
    {
        return nullptr;
    }
    const auto frame = packet.Copy();
    frame->RemoveHeader(header);
    // Ethernet pads short frames.
    frame->RemoveAtEnd(frame->GetSize() - std::min<uint32_t>(frame->GetSize(), ip.payloadSize));
    frame->RemoveHeader(udp);
    return udp.GetDestinationPort() == m_protocol->m_port ? frame : nullptr;
}

// Only the source fragments, since relays do not look into the datagram.
template <typename V>
void
FaceOver<V>::OriginateMulticast(Ptr<Packet> datagram)
{
    // Room for a header of either version, that of an IPv6 fragment, and some bytes.
    constexpr uint32_t LEAST_MTU = 64;
    const uint32_t mtu = m_router->multicast_mtu();
    if (mtu < LEAST_MTU)
    {
        WarnOnce("a device's MTU is too small for multicast: raise it, or use ExcludeInterface");
        return;
    }
    L3Header<V> header;
    datagram->RemoveHeader(header);
    const IpHeader whole = FromNs3(header);
    for (const auto& [part, itsHeader] : Fragment(header, datagram, mtu))
    {
        AddHeader(*part, itsHeader);
        m_protocol->m_core->multicast.Originate(whole.destination, whole.hopLimit, part);
    }
    m_protocol->m_core->Settle();
}

template <typename V>
void
FaceOver<V>::DeliverMulticast(Ptr<NetDevice> device, Ptr<Packet> datagram, uint8_t hopLimit)
{
    L3Header<V> header;
    if (StartsWith<V>(*datagram) && datagram->RemoveHeader(header) &&
        header.GetDestination().IsMulticast())
    {
        SetHopLimit(header, hopLimit);
        AddHeader(*datagram, header);
        const Address own = device->GetAddress();
        m_protocol->m_ip
            ->Receive(device, datagram, GetEtherType(), own, own, NetDevice::PACKET_MULTICAST);
    }
}

template <typename V>
IpFace::Route
FaceOver<V>::FindExit(const IpHeader& header)
{
    const auto route = Uplinks<V>(*m_protocol).FindExit(ToNs3<V>(header.destination));
    return route ? Follow(route) : nullptr;
}

template <typename V>
uint16_t
FaceOver<V>::GetEtherType() const
{
    return V::L3::PROT_NUMBER;
}

template <typename V>
bool
FaceOver<V>::Owns(const L3Header<V>& header) const
{
    const L3Address<V> destination = header.GetDestination();
    const bool hasLeft = !bridge::is_wrapped(ProtocolOf(header)) &&
                         m_protocol->GetGateway(destination) == bridge::Gateway::ThisNode;
    return IsUnicast(*m_protocol->m_ip, destination) && !hasLeft &&
           m_protocol->ClaimsDatagram(header);
}

template <typename V>
bool
FaceOver<V>::Owns(const Packet& packet) const
{
    L3Header<V> header;
    return StartsWith<V>(packet) && packet.PeekHeader(header) && Owns(header);
}

template <typename V>
IpPacket
FaceOver<V>::Unwrap(Ptr<const Packet> packet) const
{
    return UnwrapFrom<V>(packet);
}

template <typename V>
std::optional<IpPacket>
FaceOver<V>::UnwrapIfOwned(Ptr<const QueueDiscItem> item) const
{
    if (const auto ip = DynamicCast<const L3Item<V>>(item); ip && Owns(ip->GetHeader()))
    {
        return IpPacket::Unwrap(FromNs3(ip->GetHeader()), ip->GetPacket());
    }
    return std::nullopt;
}

template <typename V>
void
FaceOver<V>::TraceControl(Ptr<const Packet> frame, uint32_t interface)
{
    m_protocol->m_controlTrace(frame, interface);
}

template <typename V>
void
FaceOver<V>::TraceMalformed(Ptr<const Packet> frame, const std::string& cause)
{
    m_protocol->m_malformedTrace(frame, cause);
}

template <typename V>
void
FaceOver<V>::TraceForward(const IpPacket& packet, const bridge::IpAddress& neighbour)
{
    m_protocol->m_forwardTrace(ToNs3<V>(packet.header), packet.payload, ToNs3<V>(neighbour));
}

template <typename V>
void
FaceOver<V>::TraceFailover(const IpPacket& packet, const bridge::IpAddress& neighbour)
{
    m_protocol->m_failoverTrace(ToNs3<V>(packet.header), packet.payload, ToNs3<V>(neighbour));
}

template <typename V>
void
FaceOver<V>::TraceDrop(const IpPacket& packet, const std::string& reason)
{
    m_protocol->m_dropTrace(ToNs3<V>(packet.header), packet.payload, reason);
}

template <typename V>
void
FaceOver<V>::TraceCopyDrop(const IpPacket& packet, const std::string& reason)
{
    m_protocol->m_copyDropTrace(ToNs3<V>(packet.header), packet.payload, reason);
}

template <typename V>
Time
FaceOver<V>::GetFlowMonitorRefresh() const
{
    return m_protocol->m_flowMonitorRefresh;
}

template <typename V>
Time
FaceOver<V>::GetVanishTimeout() const
{
    return m_protocol->m_vanishTimeout;
}

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_FACE_MEMBERS_H
