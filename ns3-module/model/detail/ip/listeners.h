// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_LISTENERS_H
#define FIELD_ROUTING_LISTENERS_H

#include "../drop-ledger.h"
#include "../listen.h"
#include "conversions.h"

#include "ns3/node.h"
#include "ns3/simulation-singleton.h"

#include <set>

namespace ns3::fieldrouting
{

/// What the DropLedger is told of IP and of queue discs.
template <typename V>
struct Listeners
{
    /// Two protocols on a node share its objects, and the ledger must hear of each event once.
    static bool IsNew(Ptr<Object> source)
    {
        struct Watched : std::set<Ptr<Object>>
        {
        };

        return SimulationSingleton<Watched>::Get()->insert(source).second;
    }

    static void OnReceived(Ptr<const Packet> packet, Ptr<L3Ip<V>>, uint32_t interface)
    {
        if (L3Header<V> header; interface != LOOPBACK && packet->PeekHeader(header))
        {
            DropLedger::Get().NoteArrival(KeyOf(header), *packet);
        }
    }

    static void OnForwarded(uint32_t node,
                            const L3Header<V>& header,
                            Ptr<const Packet> payload,
                            uint32_t interface)
    {
        if (interface != LOOPBACK)
        {
            const IpHeader read = FromNs3(header);
            const bool isWhole = !read.moreFragments && read.fragmentOffset == 0;
            DropLedger::Get().NoteForwarding(node, KeyOf(header), *payload, isWhole);
        }
    }

    static void OnDelivered(const L3Header<V>& header, Ptr<const Packet> payload, uint32_t)
    {
        DropLedger::Get().NoteDelivery(KeyOf(header), *payload);
    }

    static void OnIpDrop(const L3Header<V>& header,
                         Ptr<const Packet> payload,
                         typename V::L3::DropReason reason,
                         Ptr<L3Ip<V>> ip,
                         uint32_t)
    {
        DropLedger& ledger = DropLedger::Get();
        if (ledger.NoteSign(KeyOf(header), *payload) && reason != V::L3::DROP_FRAGMENT_TIMEOUT)
        {
            // IP drops for an interface that is down before it fires Rx.
            ledger.NoteIpDrop(ip->template GetObject<Node>()->GetId(),
                              IpPacket::Unwrap(FromNs3(header), payload),
                              NameOf(reason),
                              reason == V::L3::DROP_INTERFACE_DOWN);
        }
    }

    static void OnQueueDisc(bool enters, Ptr<const QueueDiscItem> item)
    {
        if (const auto ip = DynamicCast<const L3Item<V>>(item))
        {
            DropLedger::Get().SetBuffered(KeyOf(ip->GetHeader()), *ip->GetPacket(), enters);
        }
    }

    static void Watch(Ptr<L3Protocol<V>> ip, uint32_t node)
    {
        if (IsNew(ip))
        {
            Listen(ip, "Rx", MakeCallback(&OnReceived));
            Listen(ip, "UnicastForward", MakeBoundCallback(&OnForwarded, node));
            Listen(ip, "LocalDeliver", MakeCallback(&OnDelivered));
            Listen(ip, "Drop", MakeCallback(&OnIpDrop));
        }
    }

    static void Watch(Ptr<QueueDisc> queueDisc)
    {
        if (IsNew(queueDisc))
        {
            Listen(queueDisc, "Enqueue", MakeBoundCallback(&OnQueueDisc, true));
            Listen(queueDisc, "Dequeue", MakeBoundCallback(&OnQueueDisc, false));
        }
    }
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_LISTENERS_H
