// SPDX-License-Identifier: GPL-2.0-only

#include "host.h"

#include "ns3/simulator.h"

#include <algorithm>
#include <utility>

namespace ns3::fieldrouting
{

std::vector<uint8_t>
ToBytes(const Packet& packet)
{
    std::vector<uint8_t> bytes(packet.GetSize());
    packet.CopyData(bytes.data(), bytes.size());
    return bytes;
}

Address
ToAddress(uint64_t number, const NetDevice& device)
{
    Address address = device.GetAddress();
    uint8_t bytes[Address::MAX_SIZE]{};
    for (uint8_t i = address.GetLength(); i > 0; --i, number >>= 8)
    {
        bytes[i - 1] = static_cast<uint8_t>(number);
    }
    address.CopyFrom(bytes, address.GetLength());
    return address;
}

Host::Host(bridge::Core& core)
    : m_core(core)
{
    bridge::start_logging();
}

Host::~Host()
{
    m_timer.Cancel();
}

uint64_t
Host::Now()
{
    return Simulator::Now().GetNanoSeconds();
}

void
Host::Settle()
{
    do
    {
        while (SendNext())
        {
        }
        TakeEvents();
    } while (SendNext());
    SetTimer();
}

bool
Host::SendNext()
{
    const auto transmit = m_core.poll_transmit();
    const bool exists = !transmit.frame.empty();
    if (exists)
    {
        Send(transmit);
    }
    return exists;
}

// A timer that fires too early does no harm, so it is only ever brought forward.
void
Host::SetTimer()
{
    if (const uint64_t deadline = m_core.next_deadline(); deadline < m_timerDeadline)
    {
        m_timer.Cancel();
        m_timerDeadline = deadline;
        const Time delay = NanoSeconds(deadline - std::min(deadline, Now()));
        m_timer = Simulator::Schedule(delay, &Host::HandleTimeout, this);
    }
}

void
Host::HandleTimeout()
{
    // With a time resolution coarser than nanoseconds, the simulator may be short of the deadline.
    m_core.handle_timeout(std::max(Now(), std::exchange(m_timerDeadline, UINT64_MAX)));
    Settle();
}

bool
Host::NotifyLinkFailure(Ptr<NetDevice> device, Mac48Address neighbour, Time silentFor)
{
    const uint64_t silence = silentFor == Time::Max() ? UINT64_MAX : silentFor.GetNanoSeconds();
    const bool isBroken = m_core.handle_silence(LinkTo(device, neighbour), silence);
    if (isBroken)
    {
        m_silent.insert(neighbour);
    }
    return isBroken;
}

bool
Host::IsBroken(Ptr<NetDevice>, Mac48Address neighbour) const
{
    return m_silent.count(neighbour) > 0;
}

void
Host::NotifyLost(Ptr<NetDevice> device,
                 Mac48Address neighbour,
                 Ptr<Packet> packet,
                 const std::string& reason)
{
    // It could not be taken out of the MAC's queue when the link broke.
    if (IsBroken(device, neighbour))
    {
        NotifyReturned(device, neighbour, packet);
        return;
    }
    NotifyQueueLoss(packet, reason);
}

// No Settle: the MAC is in the middle of an exchange, and no protocol answers an acknowledgement.
void
Host::NotifyAcknowledged(Ptr<NetDevice> device, Mac48Address neighbour)
{
    m_silent.erase(neighbour);
    m_core.handle_link_news(Now(), LinkTo(device, neighbour), bridge::LinkNews::Acknowledged);
}

void
Host::NotifyHeardAgain(Ptr<NetDevice> device, Mac48Address neighbour)
{
    m_silent.erase(neighbour);
    m_core.handle_link_news(Now(), LinkTo(device, neighbour), bridge::LinkNews::Overheard);
    SetTimer();
}

void
Host::NotifySignal(Ptr<NetDevice> device, Mac48Address neighbour, double margin)
{
    m_core.handle_signal(Now(), LinkTo(device, neighbour), margin);
}

} // namespace ns3::fieldrouting
