// SPDX-License-Identifier: GPL-2.0-only

// What the protocol's traces and FlowMonitor are told.

#include "../flow-monitor-tag.h"
#include "ipv4-face.h"

#include "ns3/ipv4-route.h"

namespace ns3::fieldrouting
{

void
Ipv4Face::TraceControl(Ptr<const Packet> frame, uint32_t interface)
{
    m_protocol->m_controlTrace(frame, interface);
}

void
Ipv4Face::TraceMalformed(Ptr<const Packet> frame, const std::string& cause)
{
    m_protocol->m_malformedTrace(frame, cause);
}

void
Ipv4Face::TraceForward(const IpPacket& packet, const bridge::IpAddress& neighbour)
{
    m_protocol->m_forwardTrace(ToIpv4(packet.header), packet.payload, ToIpv4(neighbour));
}

void
Ipv4Face::TraceFailover(const IpPacket& packet, const bridge::IpAddress& neighbour)
{
    m_protocol->m_failoverTrace(ToIpv4(packet.header), packet.payload, ToIpv4(neighbour));
}

void
Ipv4Face::TraceDrop(const IpPacket& packet, const std::string& reason)
{
    m_protocol->m_dropTrace(ToIpv4(packet.header), packet.payload, reason);
}

void
Ipv4Face::TraceCopyDrop(const IpPacket& packet, const std::string& reason)
{
    m_protocol->m_copyDropTrace(ToIpv4(packet.header), packet.payload, reason);
}

void
Ipv4Face::ShowLossToFlowMonitor(const IpPacket& packet)
{
    if (!error.IsNull())
    {
        error(packet.payload, ToIpv4(packet.header), Socket::ERROR_NOROUTETOHOST);
    }
    else if (m_protocol->m_ipv4)
    {
        // IP has not yet given out its error callback, but reports a send with no route too.
        m_protocol->m_ipv4->SendWithHeader(packet.payload->Copy(), ToIpv4(packet.header), nullptr);
    }
}

// FlowMonitor takes no sign of life but IP's forwarding. Into an interface that is down, that fires
// the trace and sends nothing.
void
Ipv4Face::ShowLifeToFlowMonitor(const IpPacket& packet)
{
    if (forward.IsNull() || !HasFlowMonitorTag(*packet.payload))
    {
        return;
    }
    Ipv4Header header = ToIpv4(packet.header);
    header.SetTtl(UINT8_MAX);
    header.SetFragmentOffset(0);
    header.SetLastFragment();
    const auto loopback = m_protocol->m_ipv4->GetInterface(LOOPBACK);
    loopback->SetDown();
    forward(m_protocol->MakeRoute(header.GetDestination(), header.GetSource(), LOOPBACK),
            packet.payload,
            header);
    loopback->SetUp();
}

Time
Ipv4Face::GetFlowMonitorRefresh() const
{
    return m_protocol->m_flowMonitorRefresh;
}

Time
Ipv4Face::GetVanishTimeout() const
{
    return m_protocol->m_vanishTimeout;
}

} // namespace ns3::fieldrouting
