// SPDX-License-Identifier: GPL-2.0-only

#include "link-carrier.h"

#include "core-settings.h"
#include "warn.h"

#include "ns3/simulator.h"

#include <algorithm>

namespace ns3::fieldrouting
{
namespace
{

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

LinkCarrier::LinkCarrier(const NetDeviceContainer& devices,
                         uint16_t etherType,
                         bridge::Core& core,
                         std::function<void()> takeEvents,
                         const std::set<Ptr<NetDevice>>& leftOut)
    : Host(core),
      m_devices(devices.Begin(), devices.End()),
      m_node(m_devices.at(0)->GetNode()),
      m_etherType(etherType),
      m_takeEvents(std::move(takeEvents))
{
    const auto isUnused = [&](auto device) {
        return leftOut.count(device) > 0 || CarriesOnlyIp(device);
    };
    m_devices.erase(std::remove_if(m_devices.begin(), m_devices.end(), isUnused), m_devices.end());
    for (const auto& device : m_devices)
    {
        m_node->RegisterProtocolHandler(MakeCallback(&LinkCarrier::Receive, this),
                                        m_etherType,
                                        device);
        LinkMonitor::Subscribe(device, this);
    }
    Wake();
}

LinkCarrier::~LinkCarrier()
{
    for (const auto& device : m_devices)
    {
        // Each call removes one of the handlers.
        m_node->UnregisterProtocolHandler(MakeCallback(&LinkCarrier::Receive, this));
        LinkMonitor::Unsubscribe(device, this);
    }
}

void
LinkCarrier::Wake()
{
    if (m_waking)
    {
        return;
    }
    m_waking = std::make_shared<LinkCarrier*>(this);
    Simulator::ScheduleWithContext(m_node->GetId(), Time(), [waking = std::weak_ptr(m_waking)] {
        if (const auto host = waking.lock())
        {
            (*host)->m_waking.reset();
            (*host)->Settle();
        }
    });
}

bool
LinkCarrier::OwnsFrame(uint16_t etherType, Ptr<const Packet>) const
{
    return etherType == m_etherType;
}

bridge::Link
LinkCarrier::LinkTo(Ptr<NetDevice> device, const Address& neighbour) const
{
    const auto index = std::find(m_devices.begin(), m_devices.end(), device) - m_devices.begin();
    return {static_cast<uint32_t>(index), ToNumber(neighbour)};
}

void
LinkCarrier::Send(const bridge::Transmit& transmit)
{
    const auto& [isUnicast, link, frame] = transmit;
    for (uint32_t i = 0; i < m_devices.size(); ++i)
    {
        NetDevice& device = *m_devices[i];
        if (isUnicast && link.interface != i)
        {
            continue;
        }
        const Address to = isUnicast ? ToAddress(link.address, device) : device.GetBroadcast();
        if (isUnicast && LinkMonitor::Refuses(&device, to))
        {
            m_core.handle_silence(link, UINT64_MAX);
            m_core.handle_failure(Now(), link, {frame.data(), frame.size()});
            continue;
        }
        device.Send(Create<Packet>(frame.data(), frame.size()), to, m_etherType);
    }
}

void
LinkCarrier::TakeEvents()
{
    m_takeEvents();
}

void
LinkCarrier::NotifyReturned(Ptr<NetDevice> device, Mac48Address neighbour, Ptr<Packet> frame)
{
    m_core.handle_failure(Now(), LinkTo(device, neighbour), AsSlice(ToBytes(*frame)));
    Settle();
}

void
LinkCarrier::NotifyQueueLoss(Ptr<Packet> frame, const std::string&)
{
    m_core.handle_queue_loss(Now(), AsSlice(ToBytes(*frame)));
    Settle();
}

void
LinkCarrier::Receive(Ptr<NetDevice> device,
                     Ptr<const Packet> frame,
                     uint16_t,
                     const Address& from,
                     const Address&,
                     NetDevice::PacketType)
{
    m_core.handle_frame(Now(), LinkTo(device, from), AsSlice(ToBytes(*frame)));
    Settle();
}

} // namespace ns3::fieldrouting
