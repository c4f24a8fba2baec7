// SPDX-License-Identifier: GPL-2.0-only

#include "link-host.h"

#include "core-settings.h"
#include "field-routing-bridge/src/logging.rs.h"
#include "warn.h"

#include "ns3/simulator.h"

#include <algorithm>
#include <utility>

namespace ns3::fieldrouting
{
namespace
{

/// The inverse of ToNumber, for an address of the kind that `device` has.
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

bool
CarriesOnlyIp(Ptr<NetDevice> device)
{
    const bool onlyIp = device->GetInstanceTypeId().GetName() == "ns3::PointToPointNetDevice";
    if (onlyIp)
    {
        WarnOnce("ns3::PointToPointNetDevice carries only IP, so the service "
                 "layer and k-anycast leave it out; use Wi-Fi or CSMA");
    }
    return onlyIp;
}

} // namespace

std::vector<uint8_t>
ToBytes(const Packet& packet)
{
    std::vector<uint8_t> bytes(packet.GetSize());
    packet.CopyData(bytes.data(), bytes.size());
    return bytes;
}

uint64_t
LinkHost::Now()
{
    return Simulator::Now().GetNanoSeconds();
}

uint16_t
LinkHost::GetSmallestMtu(const NetDeviceContainer& devices)
{
    uint16_t mtu = UINT16_MAX;
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        mtu = std::min(mtu, (*device)->GetMtu());
    }
    return mtu;
}

void
LinkHost::Attach()
{
    bridge::start_logging();
    m_node = m_devices.at(0)->GetNode();
    m_devices.erase(std::remove_if(m_devices.begin(), m_devices.end(), CarriesOnlyIp),
                    m_devices.end());
    for (const auto& device : m_devices)
    {
        m_node->RegisterProtocolHandler(MakeCallback(&LinkHost::Receive, this),
                                        m_etherType,
                                        device);
        LinkMonitor::Subscribe(device, this);
    }
    Wake();
}

LinkHost::~LinkHost()
{
    m_timer.Cancel();
    for (const auto& device : m_devices)
    {
        // Each call removes one of the handlers.
        m_node->UnregisterProtocolHandler(MakeCallback(&LinkHost::Receive, this));
        LinkMonitor::Unsubscribe(device, this);
    }
}

void
LinkHost::Wake()
{
    if (m_waking)
    {
        return;
    }
    m_waking = std::make_shared<LinkHost*>(this);
    Simulator::ScheduleWithContext(m_node->GetId(), Time(), [waking = std::weak_ptr(m_waking)] {
        if (const auto host = waking.lock())
        {
            (*host)->m_waking.reset();
            (*host)->Pump();
        }
    });
}

bool
LinkHost::OwnsFrame(uint16_t etherType, Ptr<const Packet>) const
{
    return etherType == m_etherType;
}

// A LinkProtocol learns of a failure from the frames that come back.
bool
LinkHost::NotifyLinkFailure(Ptr<NetDevice>, Mac48Address neighbour, Time)
{
    m_silent.insert(neighbour);
    return true;
}

void
LinkHost::NotifyReturned(Ptr<NetDevice> device, Mac48Address neighbour, Ptr<Packet> frame)
{
    Hand(m_handleFailure, device, neighbour, *frame);
}

void
LinkHost::NotifyLost(Ptr<NetDevice> device,
                     Mac48Address neighbour,
                     Ptr<Packet> frame,
                     const std::string&)
{
    // It could not be taken out of the MAC's queue when the link broke.
    if (m_silent.count(neighbour) > 0)
    {
        NotifyReturned(device, neighbour, frame);
        return;
    }
    m_handleQueueLoss(AsSlice(ToBytes(*frame)));
    Pump();
}

void
LinkHost::NotifyAcknowledged(Ptr<NetDevice>, Mac48Address neighbour)
{
    m_silent.erase(neighbour);
}

void
LinkHost::NotifyHeardAgain(Ptr<NetDevice>, Mac48Address neighbour)
{
    m_silent.erase(neighbour);
}

void
LinkHost::Receive(Ptr<NetDevice> device,
                  Ptr<const Packet> frame,
                  uint16_t,
                  const Address& from,
                  const Address&,
                  NetDevice::PacketType)
{
    Hand(m_handleFrame, device, from, *frame);
}

void
LinkHost::Hand(const FrameHandler& handler,
               Ptr<NetDevice> device,
               const Address& neighbour,
               const Packet& frame)
{
    const auto index = std::find(m_devices.begin(), m_devices.end(), device) - m_devices.begin();
    handler(Now(), static_cast<uint32_t>(index), ToNumber(neighbour), AsSlice(ToBytes(frame)));
    Pump();
}

void
LinkHost::HandleTimeout()
{
    // With a time resolution coarser than nanoseconds, the simulator may be short of the deadline.
    m_handleTimeout(std::max(Now(), std::exchange(m_timerDeadline, UINT64_MAX)));
    Pump();
}

void
LinkHost::Pump()
{
    while (SendNext())
    {
    }
    m_dispatchEvents();
    // A timer that fires too early does no harm, so it is only ever brought forward.
    const uint64_t deadline = m_nextDeadline();
    if (deadline < m_timerDeadline)
    {
        m_timer.Cancel();
        m_timerDeadline = deadline;
        const Time delay = NanoSeconds(std::max(deadline, Now()) - Now());
        m_timer = Simulator::Schedule(delay, &LinkHost::HandleTimeout, this);
    }
}

bool
LinkHost::SendNext()
{
    constexpr uint32_t EVERY_INTERFACE = UINT32_MAX;
    uint32_t interface = EVERY_INTERFACE;
    uint64_t neighbour = 0;
    const auto frame = m_pollTransmit(interface, neighbour);
    for (uint32_t i = 0; i < m_devices.size() && !frame.empty(); ++i)
    {
        NetDevice& device = *m_devices[i];
        if (interface == i && LinkMonitor::Refuses(&device, ToAddress(neighbour, device)))
        {
            m_handleFailure(Now(), i, neighbour, {frame.data(), frame.size()});
        }
        else if (interface == i || interface == EVERY_INTERFACE)
        {
            const Address to =
                interface == i ? ToAddress(neighbour, device) : device.GetBroadcast();
            device.Send(Create<Packet>(frame.data(), frame.size()), to, m_etherType);
        }
    }
    return !frame.empty();
}

} // namespace ns3::fieldrouting
