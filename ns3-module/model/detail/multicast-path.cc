// SPDX-License-Identifier: GPL-2.0-only

#include "multicast-path.h"

#include "core-settings.h"
#include "host.h"
#include "wifi-quirks.h"

#include "ns3/simulator.h"

namespace ns3::fieldrouting
{
namespace
{

/// Twice what a copy waits for a way by default. One that waits longer goes on without its tags.
constexpr double KEPT_S = 60;

} // namespace

MulticastPath::MulticastPath(IpFace& ip, bridge::IpCore& router)
    : m_ip(ip),
      m_router(router)
{
}

void
MulticastPath::Originate(const bridge::IpAddress& group,
                         uint8_t hopLimit,
                         Ptr<const Packet> datagram)
{
    const auto bytes = ToBytes(*datagram);
    Keep(m_router.send_multicast(Host::Now(), group, hopLimit, AsSlice(bytes)), datagram);
}

bool
MulticastPath::Send(const bridge::Transmit& transmit)
{
    const auto& bytes = transmit.frame;
    const auto [identity, start] = bridge::find_multicast({bytes.data(), bytes.size()});
    if (start == 0)
    {
        return false;
    }
    const auto frame = Recall(identity, bytes.data() + start, bytes.size() - start);
    RemoveWaveTag(*frame);
    AddCoreHeader(*frame, {bytes.data(), bytes.data() + start});
    if (!transmit.is_unicast)
    {
        for (const uint32_t interface : m_ip.GetInterfaces())
        {
            m_ip.SendControl(interface, frame->Copy(), {});
        }
        return true;
    }
    const bridge::Link link = transmit.to;
    const auto device = m_ip.GetDevice(link.interface);
    const Address hardware = ToAddress(link.address, *device);
    if (LinkMonitor::Refuses(device, hardware))
    {
        m_router.contract().handle_silence(link, UINT64_MAX);
        m_router.contract().handle_failure(Host::Now(), link, {bytes.data(), bytes.size()});
        return true;
    }
    const auto neighbour = m_router.link_address(link);
    m_ip.AddNeighbour(link.interface, neighbour, hardware);
    m_ip.SendControl(link.interface, frame, neighbour);
    return true;
}

bool
MulticastPath::Owns(const Packet& packet) const
{
    const auto frame = m_ip.FindControl(packet);
    return frame && bridge::find_multicast(AsSlice(ToBytes(*frame))).start > 0;
}

void
MulticastPath::NoteFrame(const Packet& frame, const std::vector<uint8_t>& bytes)
{
    if (const auto [identity, start] = bridge::find_multicast(AsSlice(bytes));
        start > 0 && m_kept.count(identity) == 0)
    {
        Keep(identity, frame.CreateFragment(start, frame.GetSize() - start));
    }
}

void
MulticastPath::Deliver(Ptr<NetDevice> device)
{
    if (const auto taken = m_router.poll_multicast(); !taken.datagram.empty())
    {
        const auto datagram = Recall(taken.identity, taken.datagram.data(), taken.datagram.size());
        m_ip.DeliverMulticast(device, datagram, taken.hop_limit);
    }
}

void
MulticastPath::Keep(uint64_t identity, Ptr<const Packet> datagram)
{
    const Time now = Simulator::Now();
    for (; !m_expiries.empty() && m_expiries.front().first <= now; m_expiries.pop_front())
    {
        m_kept.erase(m_expiries.front().second);
    }
    m_kept.emplace(identity, datagram);
    m_expiries.emplace_back(now + Seconds(KEPT_S), identity);
}

Ptr<Packet>
MulticastPath::Recall(uint64_t identity, const uint8_t* bytes, size_t size) const
{
    const auto kept = m_kept.find(identity);
    return kept == m_kept.end() ? Create<Packet>(bytes, size) : kept->second->Copy();
}

} // namespace ns3::fieldrouting
