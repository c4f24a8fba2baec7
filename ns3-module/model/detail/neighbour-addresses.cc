// SPDX-License-Identifier: GPL-2.0-only

#include "neighbour-addresses.h"

#include "ns3/arp-cache.h"
#include "ns3/ipv4-interface.h"

namespace ns3::fieldrouting
{

NeighbourAddresses::NeighbourAddresses(Ptr<Ipv4L3Protocol> ipv4)
    : m_ipv4(ipv4)
{
}

void
NeighbourAddresses::Learn(bridge::Link link, Ipv4Address address, const Address& hardware)
{
    if (Lookup(link) != address)
    {
        Forget(link);
        m_entries[{link.interface, link.address}] = {address, hardware, false};
    }
}

void
NeighbourAddresses::Forget(bridge::Link link)
{
    if (const auto removed = m_entries.extract({link.interface, link.address}))
    {
        Withdraw(link.interface, removed.mapped());
    }
}

void
NeighbourAddresses::ForgetAll()
{
    for (const auto& [key, entry] : std::exchange(m_entries, {}))
    {
        Withdraw(key.first, entry);
    }
}

Ipv4Address
NeighbourAddresses::Lookup(bridge::Link link) const
{
    const auto found = m_entries.find({link.interface, link.address});
    return found == m_entries.end() ? Ipv4Address::GetAny() : found->second.address;
}

const Address&
NeighbourAddresses::GetHardwareAddress(bridge::Link link) const
{
    return m_entries.at({link.interface, link.address}).hardware;
}

Ipv4Address
NeighbourAddresses::Prepare(bridge::Link link)
{
    Entry& entry = m_entries.at({link.interface, link.address});
    const auto interface = m_ipv4->GetInterface(link.interface);
    const auto cache = interface->GetArpCache();
    if (!cache)
    {
        return entry.address;
    }
    ArpCache::Entry* cached = cache->Lookup(entry.address);
    if (cached && cached->IsPermanent() && cached->GetMacAddress() == entry.hardware)
    {
        return entry.address;
    }
    if (!cached)
    {
        cached = cache->Add(entry.address);
    }
    cached->SetMacAddress(entry.hardware);
    cached->MarkPermanent();
    entry.inArpCache = true;
    // Another protocol's packets may be waiting for a reply that ARP would now ignore.
    for (auto waiting = cached->DequeuePending(); waiting.first; waiting = cached->DequeuePending())
    {
        interface->Send(waiting.first, waiting.second, entry.address);
    }
    return entry.address;
}

// IP scans the whole cache for many packets, so it must not keep every neighbour ever met.
void
NeighbourAddresses::Withdraw(uint32_t interface, const Entry& entry)
{
    if (!entry.inArpCache)
    {
        return;
    }
    const auto cache = m_ipv4->GetInterface(interface)->GetArpCache();
    if (ArpCache::Entry* cached = cache->Lookup(entry.address); cached && cached->IsPermanent())
    {
        cache->Remove(cached);
    }
}

} // namespace ns3::fieldrouting
