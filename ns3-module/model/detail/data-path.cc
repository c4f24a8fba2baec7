// SPDX-License-Identifier: GPL-2.0-only

#include "data-path.h"

#include "flow-monitor-tag.h"
#include "host.h"
#include "number-tag.h"
#include "run-report.h"
#include "warn.h"
#include "wifi-quirks.h"

#include "ns3/field-exponent-tag.h"
#include "ns3/log.h"

#include <utility>

namespace ns3
{
NS_LOG_COMPONENT_DEFINE("FieldRouting");
}

namespace ns3::fieldrouting
{
namespace
{

/// A socket's request to its own node, the key, to use one interface.
struct BindingTag : NumberTag<BindingTag>
{
    static constexpr auto NAME = "ns3::fieldrouting::BindingTag";
};

/// FlowMonitor counts one loss for each datagram, and none when IP times out a stray first part.
IpPacket
TaggedOnlyIfLast(IpPacket fragment)
{
    if (fragment.header.moreFragments)
    {
        fragment.payload = WithoutFlowMonitorTag(*fragment.payload);
    }
    return fragment;
}

bool
IsToWait(bridge::OrderKind kind)
{
    return kind == bridge::OrderKind::Hold || kind == bridge::OrderKind::Queue;
}

} // namespace

DataPath::DataPath(IpFace& ip, bridge::IpCore& router)
    : m_ip(ip),
      m_router(router),
      m_ledger(DropLedger::Get())
{
}

void
DataPath::Bind(Packet& packet, uint32_t node, uint32_t interface)
{
    BindingTag binding;
    packet.RemovePacketTag(binding);
    if (interface != 0)
    {
        binding.key = node;
        binding.value = interface;
        packet.AddPacketTag(binding);
    }
}

bridge::Datagram
DataPath::Describe(const IpPacket& packet) const
{
    BindingTag binding;
    packet.payload->PeekPacketTag(binding);
    return packet.Describe(binding.key == m_ip.nodeId ? binding.value : 0);
}

void
DataPath::Originate(const IpHeader& header, Ptr<const Packet> payload)
{
    IpPacket packet{header, payload->Copy(), {}};
    packet.ReadFragmentHeader();
    FieldExponentTag tag;
    const double exponent = packet.payload->RemovePacketTag(tag) ? tag.GetExponent() : 0;
    packet.IsFragment() ? m_ledger.Take(m_ip, packet) : m_ledger.Open(m_ip, packet);
    ++RunReport::Get().sent;
    // A member's own packet arrives as if on the interface that it would have left by.
    const uint32_t interface = m_ip.FindInterface(header.source);
    m_kept.emplace(m_router.originate(Host::Now(), Describe(packet), exponent, tag.GetGrowth()),
                   Kept{packet, interface});
}

void
DataPath::Receive(const IpHeader& header, Ptr<const Packet> payload, uint32_t interface)
{
    const IpPacket packet = IpPacket::Unwrap(header, payload);
    m_ledger.Take(m_ip, packet);
    const bool mayRelay = m_ip.IsForwarding(interface);
    m_kept.emplace(m_router.receive(Host::Now(), Describe(packet), mayRelay),
                   Kept{TaggedOnlyIfLast(packet), interface});
}

void
DataPath::TakeBack(const IpPacket& packet, bridge::Link link)
{
    m_ledger.TakeBack(m_ip, packet);
    FailOver({packet, link.interface}, link, false);
}

void
DataPath::FailOver(const Kept& kept, bridge::Link link, bool countsHop)
{
    const IpPacket& packet = kept.packet;
    m_ip.TraceFailover(packet, m_router.link_address(link));
    m_kept.emplace(m_router.take_back(Host::Now(), Describe(packet), countsHop), kept);
}

void
DataPath::CarryOut(const bridge::Order& order)
{
    Kept kept = std::move(m_kept.extract(order.handle).mapped());
    const IpPacket& packet = kept.packet;
    if (IsToWait(std::exchange(kept.lastOrder, order.kind)) != IsToWait(order.kind))
    {
        m_ledger.SetBuffered(packet.header.key, *packet.payload, IsToWait(order.kind));
    }
    switch (order.kind)
    {
    case bridge::OrderKind::Send:
        Send(order, kept);
        break;
    case bridge::OrderKind::Hold:
    case bridge::OrderKind::Queue:
        NS_LOG_LOGIC("holding " << packet.header);
        m_kept.emplace(order.handle, kept);
        break;
    case bridge::OrderKind::Copy:
        m_ledger.Take(m_ip, packet);
        m_kept.emplace(order.copy, kept);
        m_kept.emplace(order.handle, kept);
        break;
    case bridge::OrderKind::Deliver:
        m_ip.Deliver(packet, kept.interface);
        m_ledger.Release(m_ip, packet);
        break;
    case bridge::OrderKind::Exit:
        Exit(packet, order.counts_hop);
        break;
    case bridge::OrderKind::Split:
        for (const auto& fragment : order.fragments)
        {
            const IpPacket part = TaggedOnlyIfLast(packet.Cut(fragment));
            m_ledger.Take(m_ip, part);
            m_kept.emplace(fragment.handle, Kept{part, kept.interface});
        }
        m_ledger.Release(m_ip, packet);
        break;
    case bridge::OrderKind::Expire:
        Expire(packet, m_ip.GetRoute(packet.header, order.link.interface, {}));
        break;
    default:
        if (order.mtu != 0)
        {
            m_ip.ReportTooBig(packet, order.mtu);
        }
        Drop(packet, std::string(order.reason));
    }
}

// IP drops it, and tells the source.
void
DataPath::Expire(const IpPacket& packet, const IpFace::Route& route)
{
    const auto payload = m_ledger.MayHaveOtherCopies(packet)
                             ? WithoutFlowMonitorTag(*packet.payload)
                             : packet.payload;
    route({packet.header, payload, {}}, true);
    Drop(packet, "ttl_expired");
}

void
DataPath::Exit(const IpPacket& packet, bool countsHop)
{
    const auto route = m_ip.FindExit(packet.header);
    if (!route)
    {
        WarnOnce("node " + std::to_string(m_ip.nodeId) +
                 " announces a network, but drops packets for it that it has no route for: "
                 "give it one by static or global routing in list routing");
    }
    const std::string reason(
        m_router.check_exit(Host::Now(), packet.Describe(), route != nullptr, countsHop));
    if (reason == "ttl_expired")
    {
        Expire(packet, route);
    }
    else if (!reason.empty())
    {
        Drop(packet, reason);
    }
    else
    {
        NS_LOG_LOGIC("passing " << packet.header << " out of the mesh");
        m_ledger.Exit(m_ip, packet);
        route(packet, countsHop);
    }
}

void
DataPath::Send(const bridge::Order& order, const Kept& kept)
{
    const IpPacket packet{kept.packet.header,
                          kept.packet.payload,
                          {order.wrapping.begin(), order.wrapping.end()}};
    const uint32_t interface = order.link.interface;
    const auto device = m_ip.GetDevice(interface);
    const Address hardware = ToAddress(order.link.address, *device);
    if (LinkMonitor::Refuses(device, hardware))
    {
        ReportBacklog(interface, device->GetObject<LinkMonitor>()->GetBacklog());
        m_router.contract().handle_silence(order.link, UINT64_MAX);
        FailOver({packet, kept.interface}, order.link, order.counts_hop);
        return;
    }
    RemoveWaveTag(*packet.payload);
    const IpPacket onAir = packet.Wrap(order.protocol);
    const auto neighbour = m_router.link_address(order.link);
    m_ip.AddNeighbour(interface, neighbour, hardware);
    NS_LOG_LOGIC("sending " << packet.header << " to " << ToString(neighbour));
    m_ip.TraceForward(packet, neighbour);
    m_ip.GetRoute(packet.header, interface, neighbour)(onAir, order.counts_hop);
    if (const auto monitor = device->GetObject<LinkMonitor>())
    {
        m_ledger.AllowForQueue(packet, monitor->GetLongestWait());
        // The packet may have been lost before it reached the MAC.
        ReportBacklog(interface, monitor->GetBacklog());
    }
    else
    {
        m_ledger.HandOn(m_ip, packet);
    }
}

void
DataPath::ReportBacklog(uint32_t interface, const LinkMonitor::Backlog& backlog)
{
    const uint64_t longestWait = backlog.longestWait.GetNanoSeconds();
    m_router.note_backlog(Host::Now(),
                          interface,
                          {backlog.frames,
                           backlog.capacity,
                           longestWait,
                           backlog.aggregates,
                           backlog.acknowledged,
                           backlog.fragments});
}

void
DataPath::Drop(const IpPacket& packet, const std::string& reason)
{
    NS_LOG_INFO("dropping " << packet.header << ": " << reason);
    RunReport::Get().unrouted += reason == "no_route" || reason == "buffer_full";
    m_ledger.GiveUp(m_ip, packet, reason);
}

std::vector<Ptr<const Packet>>
DataPath::GetWaiting(bridge::OrderKind kind) const
{
    std::vector<Ptr<const Packet>> held;
    for (const auto& [handle, kept] : m_kept)
    {
        if (kept.lastOrder == kind)
        {
            held.emplace_back(kept.packet.payload);
        }
    }
    return held;
}

void
DataPath::ReportHeld() const
{
    for (const auto& [handle, kept] : m_kept)
    {
        if (kept.lastOrder == bridge::OrderKind::Hold)
        {
            ++RunReport::Get().heldFor[ToString(kept.packet.header.destination)];
        }
    }
}

void
DataPath::Abandon()
{
    for (const auto& [handle, kept] : std::exchange(m_kept, {}))
    {
        m_ledger.SetBuffered(kept.packet.header.key, *kept.packet.payload, false);
        Drop(kept.packet, "restart");
    }
    m_ip.RemoveNeighbours();
}

} // namespace ns3::fieldrouting
