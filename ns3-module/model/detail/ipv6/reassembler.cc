// SPDX-License-Identifier: GPL-2.0-only

#include "reassembler.h"

#include "ns3/ipv6-extension-header.h"
#include "ns3/simulator.h"

namespace ns3::fieldrouting
{

uint8_t
Reassembler::Process(Ptr<Packet>& payload,
                     uint8_t start,
                     const Ipv6Header& header,
                     Ipv6Address destination,
                     uint8_t* next,
                     bool& stop,
                     bool& isDropped,
                     Ipv6L3Protocol::DropReason& reason)
{
    const auto pass = [&](Ptr<Packet>& part, uint8_t at) {
        return Ipv6ExtensionFragment::Process(part,
                                              at,
                                              header,
                                              destination,
                                              next,
                                              stop,
                                              isDropped,
                                              reason);
    };
    const Time now = Simulator::Now();
    for (; !m_expiries.empty() && m_expiries.front().first <= now; m_expiries.pop_front())
    {
        m_offsets.erase(m_expiries.front().second);
    }
    Ipv6ExtensionFragmentHeader fragment;
    payload->CreateFragment(start, payload->GetSize() - start)->PeekHeader(fragment);
    const auto [seen, isNew] =
        m_offsets.try_emplace({header.GetSource(), fragment.GetIdentification()});
    if (!seen->second.insert(fragment.GetOffset()).second)
    {
        stop = true;
        return 0;
    }
    if (isNew)
    {
        TimeValue timeout;
        GetAttribute("FragmentExpirationTimeout", timeout);
        m_expiries.emplace_back(now + timeout.Get(), seen->first);
    }
    if (isNew && fragment.GetOffset() != 0)
    {
        // An empty first fragment stands in until the real one comes.
        fragment.SetOffset(0);
        fragment.SetMoreFragment(true);
        auto empty = Create<Packet>();
        empty->AddHeader(fragment);
        pass(empty, 0);
    }
    return pass(payload, start);
}

} // namespace ns3::fieldrouting
