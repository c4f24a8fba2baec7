// SPDX-License-Identifier: GPL-2.0-only

#include "arp-entries.h"

#include "ns3/arp-cache.h"
#include "ns3/ipv4-header.h"
#include "ns3/packet.h"

namespace ns3::fieldrouting
{

void
ArpEntries::Add(Ptr<Ipv4Interface> interface, Ipv4Address address, const Address& hardware)
{
    const auto cache = interface->GetArpCache();
    ArpCache::Entry* cached = cache ? cache->Lookup(address) : nullptr;
    if (!cache || (cached && cached->IsPermanent() && cached->GetMacAddress() == hardware))
    {
        return;
    }
    cached = cached ? cached : cache->Add(address);
    cached->SetMacAddress(hardware);
    cached->MarkPermanent();
    m_added.emplace(interface, address);
    // Another protocol's packets may be waiting for a reply that ARP would now ignore.
    for (auto waiting = cached->DequeuePending(); waiting.first; waiting = cached->DequeuePending())
    {
        interface->Send(waiting.first, waiting.second, address);
    }
}

void
ArpEntries::Remove(Ptr<Ipv4Interface> interface, Ipv4Address address)
{
    if (m_added.erase({interface, address}) > 0)
    {
        const auto cache = interface->GetArpCache();
        if (ArpCache::Entry* cached = cache->Lookup(address); cached && cached->IsPermanent())
        {
            cache->Remove(cached);
        }
    }
}

void
ArpEntries::RemoveAll()
{
    while (!m_added.empty())
    {
        Remove(m_added.begin()->first, m_added.begin()->second);
    }
}

} // namespace ns3::fieldrouting
