// SPDX-License-Identifier: GPL-2.0-only

#include "core-host.h"

#include "core-settings.h"
#include "field-routing-bridge/src/logging.rs.h"
#include "wifi-quirks.h"

#include "ns3/ipv4-route.h"
#include "ns3/node.h"
#include "ns3/simulator.h"
#include "ns3/udp-l4-protocol.h"

#include <algorithm>

namespace ns3::fieldrouting
{
namespace
{

constexpr uint16_t IP_AND_UDP_HEADERS = 28;

} // namespace

uint64_t
CoreNow()
{
    return Simulator::Now().GetNanoSeconds();
}

CoreHost::CoreHost(RoutingProtocol& protocol, uint64_t seed)
    : m_protocol(protocol),
      m_router(bridge::new_router(protocol.m_table,
                                  AsSlice(ToBridge(protocol.GetSettings())),
                                  CoreNow(),
                                  protocol.m_ipv4->GetObject<Node>()->GetId(),
                                  seed)),
      m_neighbours(protocol.m_ipv4),
      m_data(protocol, *m_router, m_neighbours)
{
    bridge::start_logging();
}

CoreHost::~CoreHost()
{
    m_timer.Cancel();
}

bridge::Router&
CoreHost::Router()
{
    return *m_router;
}

DataPath&
CoreHost::Data()
{
    return m_data;
}

void
CoreHost::Flush()
{
    for (auto request = m_router->poll(); request.kind != bridge::RequestKind::None;
         request = m_router->poll())
    {
        switch (request.kind)
        {
        case bridge::RequestKind::Broadcast:
            Broadcast(request.frame);
            break;
        case bridge::RequestKind::Resolve:
            m_data.Resolve(request.handle, request.decision);
            break;
        default:
            m_neighbours.Forget(request.decision.hop);
        }
    }
    SetTimer();
}

// A timer that fires too early does no harm, so it is only ever brought forward.
void
CoreHost::SetTimer()
{
    if (const uint64_t deadline = m_router->next_deadline(); deadline < m_timerDeadline)
    {
        m_timer.Cancel();
        m_timerDeadline = deadline;
        m_timer = Simulator::Schedule(NanoSeconds(deadline - std::min(deadline, CoreNow())),
                                      &CoreHost::HandleTimeout,
                                      this);
    }
}

void
CoreHost::HandleTimeout()
{
    // With a time resolution coarser than nanoseconds, the simulator may be short of the deadline.
    m_router->handle_timeout(std::max(CoreNow(), std::exchange(m_timerDeadline, UINT64_MAX)));
    Flush();
}

void
CoreHost::Broadcast(const rust::Vec<uint8_t>& frame)
{
    const auto ipv4 = m_protocol.m_ipv4;
    const Ipv4Address everyone = Ipv4Address::GetBroadcast();
    for (const uint32_t interface : m_protocol.m_interfaces)
    {
        const auto packet = Create<Packet>(frame.data(), frame.size());
        m_protocol.m_controlTrace(packet, interface);
        SocketIpTtlTag ttl;
        ttl.SetTtl(1);
        packet->AddPacketTag(ttl);
        const Ipv4Address source = ipv4->GetAddress(interface, 0).GetLocal();
        ipv4->GetObject<UdpL4Protocol>()->Send(packet,
                                               source,
                                               everyone,
                                               m_protocol.m_port,
                                               m_protocol.m_port,
                                               m_protocol.MakeRoute(everyone, source, interface));
    }
}

void
CoreHost::ReceiveControl(Ptr<const Packet> frame,
                         uint32_t interface,
                         Ipv4Address source,
                         const Address& hardware)
{
    std::vector<uint8_t> bytes(frame->GetSize());
    frame->CopyData(bytes.data(), bytes.size());
    const bridge::Hop hop{interface, ToNumber(hardware)};
    // An access point bridges between its stations, and their acknowledgements end with it. If it
    // routes too, it is their only neighbour, or packets would circle when one of them has left.
    if (const auto accessPoint = GetAccessPoint(m_protocol.m_ipv4->GetNetDevice(interface)))
    {
        const bool routes = m_router->has_neighbour({interface, ToNumber(*accessPoint)});
        const bool isBridged = hop.hardware_address != ToNumber(*accessPoint);
        if (routes && isBridged)
        {
            return;
        }
        if (!routes && !isBridged)
        {
            m_router->handle_interface_down(interface);
            Flush();
        }
    }
    try
    {
        m_router->handle_frame(CoreNow(), hop, AsSlice(bytes));
    }
    catch (const std::exception& error)
    {
        m_protocol.m_malformedTrace(frame, error.what());
        return;
    }
    if (m_router->has_neighbour(hop))
    {
        m_neighbours.Learn(hop, source, hardware);
        m_router->set_link_address(hop, source.Get());
    }
    Flush();
}

void
CoreHost::NotifyInterfacesChanged(const std::vector<uint32_t>& before)
{
    const auto ipv4 = m_protocol.m_ipv4;
    const auto& active = m_protocol.m_interfaces;
    for (const uint32_t interface : before)
    {
        if (std::count(active.begin(), active.end(), interface) == 0)
        {
            m_router->handle_interface_down(interface);
        }
    }
    std::vector<uint32_t> addresses;
    uint16_t mtu = UINT16_MAX;
    for (const uint32_t interface : active)
    {
        if (std::count(before.begin(), before.end(), interface) == 0)
        {
            m_router->handle_interface_up(CoreNow());
        }
        for (uint32_t i = 0; i < ipv4->GetNAddresses(interface); ++i)
        {
            addresses.push_back(ipv4->GetAddress(interface, i).GetLocal().Get());
        }
        mtu = std::min(mtu, ipv4->GetMtu(interface));
        m_data.Watch(ipv4->GetNetDevice(interface));
    }
    m_router->set_addresses(CoreNow(), AsSlice(addresses));
    m_router->set_frame_limit(mtu - std::min(mtu, IP_AND_UDP_HEADERS));
    m_data.SetSmallestMtu(mtu);
    Flush();
}

void
CoreHost::Abandon()
{
    m_data.DropHeld("restart");
    m_neighbours.ForgetAll();
}

} // namespace ns3::fieldrouting
