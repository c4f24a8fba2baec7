// SPDX-License-Identifier: GPL-2.0-only

#include "field-link-layer.h"

#include "detail/devices.h"

#include "ns3/ipv4.h"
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
    m_leftOut.clear();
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

void
LinkLayer::ExcludeInterface(uint32_t interface)
{
    RefuseIfStarted("the list of excluded interfaces");
    m_excluded.insert(interface);
}

// Not before the start, as an interface exists only once it has been given an address.
void
LinkLayer::FindLeftOut(const Node& node)
{
    const auto ipv4 = node.GetObject<Ipv4>();
    for (const uint32_t interface : m_excluded)
    {
        if (interface >= (ipv4 ? ipv4->GetNInterfaces() : node.GetNDevices()))
        {
            Fail("node " + std::to_string(node.GetId()) + " has no interface " +
                 std::to_string(interface) + " to exclude when " + m_name + " starts");
        }
        m_leftOut.insert(ipv4 ? ipv4->GetNetDevice(interface) : node.GetDevice(interface));
    }
    for (auto device = m_devices.Begin(); device != m_devices.End(); ++device)
    {
        if (m_leftOut.count(*device) == 0 && WarnIfUnusable(*device))
        {
            m_leftOut.insert(*device);
        }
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
    FindLeftOut(*m_devices.Get(0)->GetNode());
    uint16_t mtu = UINT16_MAX;
    for (auto device = m_devices.Begin(); device != m_devices.End(); ++device)
    {
        mtu = m_leftOut.count(*device) > 0 ? mtu : std::min(mtu, (*device)->GetMtu());
    }
    const auto seed = static_cast<uint64_t>(m_seeds->GetValue(0, 0x1p53));
    Start(m_devices.Get(0)->GetNode()->GetId(), seed, mtu);
}

} // namespace ns3::fieldrouting
