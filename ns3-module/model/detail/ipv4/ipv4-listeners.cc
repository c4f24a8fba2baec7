// SPDX-License-Identifier: GPL-2.0-only

// What the DropLedger is told of IPv4, of ARP and of queue discs.

#include "../drop-ledger.h"
#include "../listen.h"
#include "ipv4-face.h"

#include "ns3/arp-cache.h"
#include "ns3/arp-l3-protocol.h"
#include "ns3/ipv4-queue-disc-item.h"
#include "ns3/node.h"
#include "ns3/simulation-singleton.h"

namespace ns3::fieldrouting
{
namespace
{

/// Two protocols on a node share its objects, and the ledger must hear of each event once.
bool
IsNew(Ptr<Object> source)
{
    struct Watched : std::set<Ptr<Object>>
    {
    };

    return SimulationSingleton<Watched>::Get()->insert(source).second;
}

const char*
GetName(Ipv4L3Protocol::DropReason reason)
{
    switch (reason)
    {
    case Ipv4L3Protocol::DROP_INTERFACE_DOWN:
        return "interface_down";
    case Ipv4L3Protocol::DROP_BAD_CHECKSUM:
        return "malformed";
    case Ipv4L3Protocol::DROP_TTL_EXPIRED:
        return "ttl_expired";
    default:
        return "no_route";
    }
}

void
OnReceived(Ptr<const Packet> packet, Ptr<Ipv4>, uint32_t interface)
{
    if (Ipv4Header header; interface != LOOPBACK && packet->PeekHeader(header))
    {
        DropLedger::Get().NoteArrival(KeyOf(header), *packet);
    }
}

void
OnForwarded(uint32_t node, const Ipv4Header& header, Ptr<const Packet> payload, uint32_t interface)
{
    if (interface != LOOPBACK)
    {
        const bool isWhole = header.IsLastFragment() && header.GetFragmentOffset() == 0;
        DropLedger::Get().NoteForwarding(node, KeyOf(header), *payload, isWhole);
    }
}

void
OnDelivered(const Ipv4Header& header, Ptr<const Packet> payload, uint32_t)
{
    DropLedger::Get().NoteDelivery(KeyOf(header), *payload);
}

void
OnIpDrop(const Ipv4Header& header,
         Ptr<const Packet> payload,
         Ipv4L3Protocol::DropReason reason,
         Ptr<Ipv4> ipv4,
         uint32_t)
{
    DropLedger& ledger = DropLedger::Get();
    if (ledger.NoteSign(KeyOf(header), *payload) && reason != Ipv4L3Protocol::DROP_FRAGMENT_TIMEOUT)
    {
        // IP drops for an interface that is down before it fires Rx.
        ledger.NoteIpDrop(ipv4->GetObject<Node>()->GetId(),
                          IpPacket::Unwrap(FromIpv4(header), payload),
                          GetName(reason),
                          reason == Ipv4L3Protocol::DROP_INTERFACE_DOWN);
    }
}

void
OnQueueDisc(bool enters, Ptr<const QueueDiscItem> item)
{
    if (const auto ip = DynamicCast<const Ipv4QueueDiscItem>(item))
    {
        DropLedger::Get().SetBuffered(KeyOf(ip->GetHeader()), *ip->GetPacket(), enters);
    }
}

} // namespace

void
Ipv4Face::WatchIpAndArp()
{
    const auto ip = m_protocol->m_ipv4;
    const auto onArpDrop = MakeCallback(&Ipv4Face::NotifyArpDrop, this);
    if (IsNew(ip))
    {
        Listen(ip, "Rx", MakeCallback(&OnReceived));
        Listen(ip, "UnicastForward", MakeBoundCallback(&OnForwarded, nodeId));
        Listen(ip, "LocalDeliver", MakeCallback(&OnDelivered));
        Listen(ip, "Drop", MakeCallback(&OnIpDrop));
        Listen(ip->GetObject<ArpL3Protocol>(), "Drop", onArpDrop);
    }
    for (const uint32_t interface : GetInterfaces())
    {
        if (const auto cache = ip->GetInterface(interface)->GetArpCache(); cache && IsNew(cache))
        {
            Listen(cache, "Drop", onArpDrop);
        }
    }
}

void
Ipv4Face::Watch(Ptr<QueueDisc> queueDisc)
{
    if (IsNew(queueDisc))
    {
        Listen(queueDisc, "Enqueue", MakeBoundCallback(&OnQueueDisc, true));
        Listen(queueDisc, "Dequeue", MakeBoundCallback(&OnQueueDisc, false));
    }
}

// Our own next hops never wait for ARP. A static route to an address out of range does, in vain.
void
Ipv4Face::NotifyArpDrop(Ptr<const Packet> packet)
{
    if (StartsWithIpv4(*packet) && !m_protocol->HasForeignDynamicSibling())
    {
        if (const IpPacket lost = UnwrapIpv4(packet); !lost.header.moreFragments)
        {
            TraceDrop(lost, "arp_failed");
            ShowLossToFlowMonitor(lost);
        }
    }
}

} // namespace ns3::fieldrouting
