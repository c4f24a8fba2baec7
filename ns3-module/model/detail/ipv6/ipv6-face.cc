// SPDX-License-Identifier: GPL-2.0-only

// ns-3's IPv6 cannot be given a packet with its header, and its forwarding sends redirects, asks
// for neighbours and fragments a packet that we have wrapped. So a packet for a neighbour goes
// straight to the device's queue, and this face fires IP's traces for it.

#include "ipv6-face.h"

#include "../core-settings.h"
#include "../devices.h"
#include "../flow-monitor-tag.h"
#include "../ip-carrier.h"
#include "../ip/listeners.h"
#include "../private-member.h"
#include "../warn.h"
#include "reassembler.h"

#include "ns3/boolean.h"
#include "ns3/field-anycast-routing-protocol.h"
#include "ns3/icmpv6-l4-protocol.h"
#include "ns3/ipv6-extension-demux.h"
#include "ns3/ipv6-extension.h"
#include "ns3/ipv6-interface.h"
#include "ns3/node-list.h"
#include "ns3/udp-header.h"
#include "ns3/udp-l4-protocol.h"

namespace ns3::fieldrouting
{

template struct Reach<&Ipv6L3Protocol::LocalDeliver>;
template struct Reach<&Ipv6L3Protocol::m_dropTrace>;
template struct Reach<&Ipv6L3Protocol::m_txTrace>;
template struct Reach<&Ipv6L3Protocol::m_unicastForwardTrace>;

namespace
{

using LocalDeliver = void (Ipv6L3Protocol::*)(Ptr<const Packet>, const Ipv6Header&, uint32_t);
using DropTrace = TracedCallback<const Ipv6Header&,
                                 Ptr<const Packet>,
                                 Ipv6L3Protocol::DropReason,
                                 Ptr<Ipv6>,
                                 uint32_t>;
using TxTrace = TracedCallback<Ptr<const Packet>, Ptr<Ipv6>, uint32_t>;
using ForwardTrace = TracedCallback<const Ipv6Header&, Ptr<const Packet>, uint32_t>;

Ptr<Packet>
WithHeader(const Ipv6Header& header, const Packet& payload)
{
    const auto packet = payload.Copy();
    packet->AddHeader(header);
    return packet;
}

/// A datagram for an error message to quote. With its tags, that would be counted as the datagram.
Ptr<Packet>
Quote(const Ipv6Header& header, const Packet& payload)
{
    const auto quoted = WithHeader(header, payload);
    quoted->RemoveAllByteTags();
    quoted->RemoveAllPacketTags();
    return quoted;
}

/// IP takes a datagram for its own address without asking any routing. To it our header is an
/// extension, which this hands to the face of one of the node's protocols.
class Unwrapper : public Ipv6Extension
{
  public:
    explicit Unwrapper(Ptr<Ipv6Face> face)
        : m_face(face)
    {
    }

    uint8_t GetExtensionNumber() const override
    {
        return bridge::wrapped_protocol();
    }

    uint8_t Process(Ptr<Packet>& payload,
                    uint8_t,
                    const Ipv6Header& header,
                    Ipv6Address,
                    uint8_t*,
                    bool& stop,
                    bool& isDropped,
                    Ipv6L3Protocol::DropReason& reason) override
    {
        const IpPacket packet = IpPacket::Unwrap(FromNs3(header), payload);
        stop = true;
        reason = Ipv6L3Protocol::DROP_MALFORMED_HEADER;
        if (!(isDropped = packet.wrapping.empty()))
        {
            m_face->Deliver(packet, m_face->FindInterface(packet.header.destination));
        }
        return 0;
    }

  private:
    Ptr<Ipv6Face> m_face;
};

} // namespace

// Unlike its IPv4, ns-3's IPv6 neither forwards nor takes a datagram for one of the node's
// addresses from another interface, loopback included, until it is told to.
Ipv6Face::Ipv6Face(Ptr<RoutingProtocol6> protocol, uint32_t node)
    : FaceOver(protocol, node)
{
    protocol->m_ip->SetAttribute("IpForward", BooleanValue(true));
    protocol->m_ip->SetAttribute("StrongEndSystemModel", BooleanValue(false));
}

void
Ipv6Face::NotifyInterfacesChanged()
{
    Listeners<Version6>::Watch(m_protocol->m_ip, nodeId);
    const auto extensions = m_protocol->m_ip->GetObject<Ipv6ExtensionDemux>();
    if (!extensions->GetExtension(bridge::wrapped_protocol()))
    {
        extensions->Insert(CreateObject<Unwrapper>(this));
        const auto stock = extensions->GetExtension(Ipv6Header::IPV6_EXT_FRAGMENTATION);
        const auto ours = CreateObject<Reassembler>();
        ours->SetNode(stock->GetNode());
        extensions->Remove(stock);
        extensions->Insert(ours);
        stock->Dispose();
    }
}

Ptr<Ipv6Route>
Ipv6Face::FindRouteOnLink(Ipv6Address destination, Ptr<NetDevice> device) const
{
    if (!(destination.IsLinkLocal() || destination.IsLinkLocalMulticast()) ||
        (!device && GetInterfaces().empty()))
    {
        return nullptr;
    }
    const uint32_t interface = device ? GetInterface(device) : GetInterfaces().front();
    const auto own = m_protocol->m_ip->GetInterface(interface)->GetLinkLocalAddress();
    return m_protocol->MakeRoute(destination, own.GetAddress(), interface);
}

// Only a source may fragment, and IP has gone by the MTU of loopback.
void
Ipv6Face::Originate(const Ipv6Header& header, Ptr<const Packet> payload)
{
    for (const auto& [part, itsHeader] : Fragment(header, payload->Copy(), m_router->ipv6_mtu()))
    {
        m_protocol->m_core->data.Originate(FromNs3(itsHeader), part);
    }
}

Ipv6Face::Parts
Ipv6Face::Fragment(const Ipv6Header& header, Ptr<Packet> payload, uint32_t mtu) const
{
    if (header.GetSerializedSize() + payload->GetSize() <= mtu)
    {
        return {{payload, header}};
    }
    Parts parts;
    const auto extensions = m_protocol->m_ip->GetObject<Ipv6ExtensionDemux>();
    DynamicCast<Ipv6ExtensionFragment>(extensions->GetExtension(Ipv6Header::IPV6_EXT_FRAGMENTATION))
        ->GetFragments(payload, header, mtu, parts);
    return parts;
}

// Only the simulator knows which address has which name.
std::string
Ipv6Face::DescribeTable() const
{
    std::vector<bridge::IpAddress> known;
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        const auto ip = (*node)->GetObject<Ipv6>();
        for (uint32_t interface = 0; ip && interface < ip->GetNInterfaces(); ++interface)
        {
            for (const auto& own : GetAddresses(*ip, interface))
            {
                known.push_back(ToBridge(own.GetAddress()));
            }
        }
        if (const auto anycast = (*node)->GetObject<AnycastRoutingProtocol6>())
        {
            for (const auto& [group, capacity] : anycast->GetMemberships())
            {
                known.push_back(ToBridge(group));
            }
        }
    }
    return std::string(m_router->describe(AsSlice(known)));
}

void
Ipv6Face::ReportTooBig(const IpPacket& packet, uint16_t mtu)
{
    const auto header = ToNs3<Version6>(packet.header);
    m_protocol->m_ip->GetIcmpv6()->SendErrorTooBig(Quote(header, *packet.payload),
                                                   header.GetSource(),
                                                   mtu);
}

void
Ipv6Face::SendControl(uint32_t interface, Ptr<Packet> frame, const bridge::IpAddress& neighbour)
{
    const Ipv6Address everyone = Ipv6Address::GetAllNodesMulticast();
    Ipv6Header header;
    header.SetSource(m_protocol->m_ip->GetInterface(interface)->GetLinkLocalAddress().GetAddress());
    header.SetDestination(everyone);
    header.SetNextHeader(UdpL4Protocol::PROT_NUMBER);
    header.SetHopLimit(1);
    header.SetFlowLabel(0); // which 6LoWPAN leaves out

    UdpHeader udp;
    udp.SetSourcePort(m_protocol->m_port);
    udp.SetDestinationPort(m_protocol->m_port);
    if (Node::ChecksumEnabled())
    {
        udp.EnableChecksums();
        udp.InitializeChecksum(header.GetSource(), everyone, UdpL4Protocol::PROT_NUMBER);
    }
    frame->AddHeader(udp);
    header.SetPayloadLength(frame->GetSize());

    // Only the link layer addresses one neighbour, or its IP would answer that no socket listens.
    const auto device = GetDevice(interface);
    const auto known = m_neighbours.find({interface, ToNs3<Version6>(neighbour)});
    const Address all =
        device->NeedsArp() ? device->GetMulticast(everyone) : device->GetBroadcast();
    Send({FromNs3(header), frame, {}},
         interface,
         known == m_neighbours.end() ? all : known->second,
         false);
}

IpFace::Route
Ipv6Face::GetRoute(const IpHeader&, uint32_t interface, const bridge::IpAddress& neighbour)
{
    const auto known = m_neighbours.find({interface, ToNs3<Version6>(neighbour)});
    const Address hardware = known == m_neighbours.end() ? Address() : known->second;
    return [this, interface, hardware](const IpPacket& packet, bool countsHop) {
        Send(packet, interface, hardware, countsHop);
    };
}

void
Ipv6Face::Send(const IpPacket& packet, uint32_t interface, const Address& hardware, bool countsHop)
{
    const auto ip = m_protocol->m_ip;
    const auto payload = packet.payload->Copy();
    auto header = ToNs3<Version6>(packet.header);
    if (countsHop && header.GetHopLimit() <= 1)
    {
        MemberOf<DropTrace> (*ip)(header, payload, Ipv6L3Protocol::DROP_TTL_EXPIRED, ip, interface);
        ip->GetIcmpv6()->SendErrorTimeExceeded(Quote(header, *payload),
                                               header.GetSource(),
                                               Icmpv6Header::ICMPV6_HOPLIMIT);
        return;
    }
    if (countsHop)
    {
        header.SetHopLimit(header.GetHopLimit() - 1);
        SocketPriorityTag priority;
        payload->RemovePacketTag(priority);
        MemberOf<ForwardTrace> (*ip)(header, payload, interface);
    }
    if (uint8_t inner = 0; header.GetNextHeader() == Ipv6Header::IPV6_EXT_FRAGMENTATION &&
                           payload->CopyData(&inner, 1) && inner == Ipv6Header::IPV6_UDP &&
                           IsLowpan(GetDevice(interface)))
    {
        WarnOnce("ns-3's 6LoWPAN alters some bytes of a UDP datagram that IPv6 has fragmented: "
                 "send at most 1232 bytes of payload");
    }
    MemberOf<TxTrace> (*ip)(WithHeader(header, *payload), ip, interface);
    ip->GetObject<TrafficControlLayer>()->Send(
        GetDevice(interface),
        Create<Ipv6QueueDiscItem>(payload, hardware, GetEtherType(), header));
}

// With no device that it came in by, IP sends no redirect.
IpFace::Route
Ipv6Face::Follow(Ptr<Ipv6Route> route)
{
    return [this, route](const IpPacket& packet, bool countsHop) {
        auto header = ToNs3<Version6>(packet.header);
        header.SetHopLimit(header.GetHopLimit() + !countsHop);
        forward(nullptr, route, packet.payload, header);
    };
}

void
Ipv6Face::Deliver(const IpPacket& packet, uint32_t interface)
{
    if (m_router && m_router->is_second_copy(Host::Now(), packet.Describe()))
    {
        TraceCopyDrop(packet, "duplicate");
        return;
    }
    (*m_protocol->m_ip.*
     g_member<LocalDeliver>)(packet.payload, ToNs3<Version6>(packet.header), interface);
}

void
Ipv6Face::AddNeighbour(uint32_t interface,
                       const bridge::IpAddress& address,
                       const Address& hardware)
{
    m_neighbours[{interface, ToNs3<Version6>(address)}] = hardware;
}

void
Ipv6Face::RemoveNeighbour(uint32_t interface, const bridge::IpAddress& address)
{
    m_neighbours.erase({interface, ToNs3<Version6>(address)});
}

void
Ipv6Face::RemoveNeighbours()
{
    m_neighbours.clear();
}

void
Ipv6Face::ShowLossToFlowMonitor(const IpPacket& packet)
{
    if (const auto ip = m_protocol->m_ip)
    {
        MemberOf<DropTrace> (*ip)(ToNs3<Version6>(packet.header),
                                  packet.payload,
                                  Ipv6L3Protocol::DROP_ROUTE_ERROR,
                                  ip,
                                  LOOPBACK);
    }
}

void
Ipv6Face::ShowLifeToFlowMonitor(const IpPacket& packet)
{
    if (m_protocol->m_ip && HasFlowMonitorTag(*packet.payload))
    {
        MemberOf<ForwardTrace> (
            *m_protocol->m_ip)(ToNs3<Version6>(packet.header), packet.payload, LOOPBACK);
    }
}

} // namespace ns3::fieldrouting
