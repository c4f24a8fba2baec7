// SPDX-License-Identifier: GPL-2.0-only

#include "field-link-layer.h"

#include "ns3/simulator.h"

#include <algorithm>
#include <utility>

namespace ns3::fieldrouting
{

LinkLayer::LinkLayer(std::string name)
    : m_name(std::move(name))
{
}

void
LinkLayer::DoDispose()
{
    m_devices = NetDeviceContainer();
    m_isStarted = false;
    Object::DoDispose();
}

void
LinkLayer::AddDevice(Ptr<NetDevice> device)
{
    RefuseIfStarted("the list of devices");
    if (std::count(m_devices.Begin(), m_devices.End(), device) == 0)
    {
        m_devices.Add(device);
        // A node that only relays is never called.
        Simulator::ScheduleWithContext(device->GetNode()->GetId(),
                                       Time(),
                                       [self = Ptr<LinkLayer>(this)] { self->EnsureStarted(); });
    }
}

int64_t
LinkLayer::AssignStreams(int64_t stream)
{
    RefuseIfStarted("the stream of AssignStreams");
    m_seeds->SetStream(stream);
    return 1;
}

void
LinkLayer::RefuseIfStarted(const std::string& change) const
{
    if (m_isStarted)
    {
        Fail(change + " cannot change once " + m_name +
             " has started on a node, which is at its first use or at the start of the run");
    }
}

void
LinkLayer::EnsureStarted()
{
    if (std::exchange(m_isStarted, true))
    {
        return;
    }
    if (m_devices.GetN() == 0)
    {
        Fail(m_name + " needs a device: install it with its helper");
    }
    uint16_t mtu = UINT16_MAX;
    for (auto device = m_devices.Begin(); device != m_devices.End(); ++device)
    {
        mtu = std::min(mtu, (*device)->GetMtu());
    }
    const auto seed = static_cast<uint64_t>(m_seeds->GetValue(0, 0x1p53));
    Start(m_devices.Get(0)->GetNode()->GetId(), seed, mtu);
}

} // namespace ns3::fieldrouting
