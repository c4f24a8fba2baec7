// SPDX-License-Identifier: GPL-2.0-only

// How a RoutingProtocol takes the packets that come to its node.

#include "../ip-carrier.h"
#include "../wifi-quirks.h"
#include "conversions.h"
#include "ipv4-face.h"
#include "uplinks.h"

#include "ns3/ipv4-route.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <utility>

namespace ns3::fieldrouting
{

bool
RoutingProtocol::RouteInput(Ptr<const Packet> payload,
                            const Ipv4Header& header,
                            Ptr<const NetDevice> device,
                            RouteInputCallback<UnicastForwardCallback> forward,
                            RouteInputCallback<MulticastForwardCallback>,
                            RouteInputCallback<LocalDeliverCallback> deliver,
                            RouteInputCallback<ErrorCallback> error)
{
    EndLentForwarding();
    const uint32_t interface = m_ipv4->GetInterfaceForDevice(device);
    if (m_ipv4->IsDestinationAddress(header.GetDestination(), interface))
    {
        // A list that has delivered a multicast packet itself passes no callback.
        if (deliver.IsNull())
        {
            return false;
        }
        const IpPacket packet = IpPacket::Unwrap(FromIpv4(header), payload);
        deliver(packet.payload, ToIpv4(packet.header), interface);
        return true;
    }
    if (IsOnExcludedLink(header.GetDestination()) &&
        GetGateway(header.GetDestination()) != bridge::Gateway::ThisNode)
    {
        if (!m_ipv4->IsForwarding(interface))
        {
            return false;
        }
        const IpPacket packet = IpPacket::Unwrap(FromIpv4(header), payload);
        forward(Uplinks(*this).FindExit(header.GetDestination()),
                packet.payload,
                ToIpv4(packet.header));
        return true;
    }
    if (!m_core || !ClaimsDatagram(header))
    {
        return false;
    }
    m_face->forward = forward;
    m_face->deliver = deliver;
    m_face->error = error;
    m_core->CheckDevices();
    if (interface == LOOPBACK)
    {
        m_core->data.Originate(FromIpv4(header), payload);
    }
    else
    {
        m_core->data.Receive(FromIpv4(header), payload, interface);
    }
    m_core->Settle();
    return true;
}

// Control frames are taken here rather than from a socket, which would hide the hardware address.
void
RoutingProtocol::ReceiveFromDevice(Ptr<NetDevice> device,
                                   Ptr<const Packet> packet,
                                   uint16_t,
                                   const Address& from,
                                   const Address&,
                                   NetDevice::PacketType)
{
    const int32_t interface = m_core ? m_ipv4->GetInterfaceForDevice(device) : -1;
    if (interface <= 0 || m_ipv4->GetNAddresses(interface) == 0)
    {
        return;
    }
    Ipv4Header ip;
    packet->PeekHeader(ip);
    const bool isBroadcast = ip.GetDestination().IsBroadcast() ||
                             ip.GetDestination() == m_ipv4->GetAddress(interface, 0).GetBroadcast();
    if (std::count(m_interfaces.begin(), m_interfaces.end(), interface) == 0)
    {
        // An excluded radio acknowledges as one that is down does.
        const bool isMisled =
            m_excluded.count(interface) == 0 ||
            (!GetMacs(device).empty() && m_ipv4->GetInterfaceForAddress(ip.GetDestination()) < 0);
        if (!isBroadcast && isMisled)
        {
            m_core->Retract(interface);
        }
        return;
    }
    if (isBroadcast)
    {
        m_face->ReceiveBroadcast(device, packet->Copy(), from);
        return;
    }
    NotifyUnicast(packet, interface, from);
    if (!m_ipv4->IsForwarding(interface))
    {
        // A list would drop the packet before the core could learn that forwarding is off.
        m_core->Settle();
        if (IsMember(ip.GetDestination()))
        {
            LendForwarding(interface);
        }
    }
}

void
RoutingProtocol::NotifyUnicast(Ptr<const Packet> received, uint32_t interface, const Address& from)
{
    const IpPacket packet = UnwrapIpv4(received);
    m_core->router->note_sender(Host::Now(), packet.Describe(), {interface, ToNumber(from)});
}

bool
RoutingProtocol::IsMember(Ipv4Address) const
{
    return false;
}

// A list drops what is not for an interface's address, if forwarding is off. So until the list has
// passed the packet to RouteInput, it is on.
void
RoutingProtocol::LendForwarding(uint32_t interface)
{
    EndLentForwarding();
    m_lentForwarding = interface;
    m_ipv4->SetForwarding(interface, true);
    Simulator::ScheduleNow(&RoutingProtocol::EndLentForwarding, Ptr<RoutingProtocol>(this));
}

void
RoutingProtocol::EndLentForwarding()
{
    if (const uint32_t interface = std::exchange(m_lentForwarding, 0); interface != 0 && m_ipv4)
    {
        m_ipv4->SetForwarding(interface, false);
    }
}

} // namespace ns3::fieldrouting
