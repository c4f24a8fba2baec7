// SPDX-License-Identifier: GPL-2.0-only

#include "tunnels.h"

#include "number-tag.h"

namespace ns3::fieldrouting
{
namespace
{

/// A node's note to itself of the interface that it has sent these bytes on.
struct ProbeTag : NumberTag<ProbeTag>
{
    static constexpr auto NAME = "ns3::fieldrouting::ProbeTag";
};

} // namespace

Tunnels::Tunnels(uint64_t owner)
    : m_owner(owner)
{
}

void
Tunnels::Probe(uint32_t interface, Packet& frame, const std::function<void()>& send)
{
    ProbeTag tag;
    tag.key = m_owner;
    tag.value = interface;
    frame.AddByteTag(tag);
    m_probed.insert(interface);
    m_sendingOn = interface;
    send();
    m_sendingOn.reset();
}

bool
Tunnels::WasProbed(uint32_t interface) const
{
    return m_probed.count(interface) > 0;
}

std::optional<uint32_t>
Tunnels::FindMaker(Ptr<const Packet> packet) const
{
    if (ProbeTag tag;
        !m_probed.empty() && packet && packet->FindFirstMatchingByteTag(tag) && tag.key == m_owner)
    {
        return tag.value;
    }
    return m_sendingOn;
}

} // namespace ns3::fieldrouting
