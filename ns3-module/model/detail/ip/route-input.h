// SPDX-License-Identifier: GPL-2.0-only

// How a RoutingOver takes the packets that come to its node.

#ifndef FIELD_ROUTING_ROUTE_INPUT_H
#define FIELD_ROUTING_ROUTE_INPUT_H

#include "../ip-carrier.h"
#include "../wifi-quirks.h"
#include "conversions.h"
#include "face-over.h"
#include "uplinks.h"

#include "ns3/simulator.h"

#include <algorithm>
#include <utility>

namespace ns3::fieldrouting
{

template <typename V>
bool
RoutingOver<V>::RouteInput(Ptr<const Packet> payload,
                           const L3Header<V>& header,
                           Ptr<const NetDevice> device,
                           RouteInputCallback<UnicastForwardCallback> forward,
                           RouteInputCallback<MulticastForwardCallback>,
                           RouteInputCallback<LocalDeliverCallback> deliver,
                           RouteInputCallback<ErrorCallback> error)
{
    EndLentForwarding();
    const uint32_t interface = m_ip->GetInterfaceForDevice(device);
    // IPv6 has delivered it already, and IPv4 would give a source its own though it is no member.
    if (CarriesMulticast(header.GetDestination()) &&
        (!IS_IPV4<V> || (interface == LOOPBACK && !IsMember(header.GetDestination()))))
    {
        return true;
    }
    if (IsForNode(*m_ip, header.GetDestination(), interface))
    {
        // A list that has delivered a multicast packet itself passes no callback.
        if (deliver.IsNull())
        {
            return false;
        }
        m_face->deliver = deliver;
        m_face->Deliver(IpPacket::Unwrap(FromNs3(header), payload), interface);
        return true;
    }
    if (IsOnExcludedLink(header.GetDestination()) &&
        GetGateway(header.GetDestination()) != bridge::Gateway::ThisNode)
    {
        if (!m_ip->IsForwarding(interface))
        {
            return false;
        }
        m_face->forward = forward;
        m_face->FindExit(FromNs3(header))(IpPacket::Unwrap(FromNs3(header), payload), true);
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
        m_face->Originate(header, payload);
    }
    else
    {
        m_core->data.Receive(FromNs3(header), payload, interface);
    }
    m_core->Settle();
    return true;
}

// Control frames are taken here rather than from a socket, which would hide the hardware address.
template <typename V>
void
RoutingOver<V>::ReceiveFromDevice(Ptr<NetDevice> device,
                                  Ptr<const Packet> packet,
                                  uint16_t,
                                  const Address& from,
                                  const Address&,
                                  NetDevice::PacketType)
{
    const int32_t interface = m_core ? m_ip->GetInterfaceForDevice(device) : -1;
    // An IPv6 interface loses its addresses as it goes down, but can still send.
    if (interface < 0 || (IS_IPV4<V> && m_ip->GetNAddresses(interface) == 0))
    {
        return;
    }
    L3Header<V> ip;
    packet->PeekHeader(ip);
    if (interface == LOOPBACK)
    {
        // Here and not in RouteInput, which a list may not call.
        if (CarriesMulticast(ip.GetDestination()))
        {
            m_face->OriginateMulticast(packet->Copy());
        }
        return;
    }
    const bool isBroadcast = IsForAll(*m_ip, ip.GetDestination(), interface);
    if (std::count(m_interfaces.begin(), m_interfaces.end(), interface) == 0)
    {
        // An excluded radio acknowledges as one that is down does.
        const bool isMisled =
            m_excluded.count(interface) == 0 ||
            (!GetMacs(device).empty() && m_ip->GetInterfaceForAddress(ip.GetDestination()) < 0);
        if (!isBroadcast && isMisled)
        {
            m_core->Retract(interface);
        }
        return;
    }
    if (isBroadcast)
    {
        if (const auto frame = m_face->FindControl(*packet))
        {
            m_core->ReceiveControl(device, frame, from, ToBridge(ip.GetSource()));
        }
        return;
    }
    NotifyUnicast(packet, interface, from);
    if (!m_ip->IsForwarding(interface))
    {
        // A list would drop the packet before the core could learn that forwarding is off.
        m_core->Settle();
        if (IsMember(ip.GetDestination()))
        {
            LendForwarding(interface);
        }
    }
}

template <typename V>
void
RoutingOver<V>::NotifyUnicast(Ptr<const Packet> received, uint32_t interface, const Address& from)
{
    const IpPacket packet = UnwrapFrom<V>(received);
    m_core->router->note_sender(Host::Now(), packet.Describe(), {interface, ToNumber(from)});
}

template <typename V>
bool
RoutingOver<V>::IsMember(L3Address<V>) const
{
    return false;
}

// A list drops what is not for an interface's address, if forwarding is off. So until the list has
// passed the packet to RouteInput, it is on.
template <typename V>
void
RoutingOver<V>::LendForwarding(uint32_t interface)
{
    EndLentForwarding();
    m_lentForwarding = interface;
    m_ip->SetForwarding(interface, true);
    Simulator::ScheduleNow(&RoutingOver::EndLentForwarding, Ptr<RoutingOver<V>>(this));
}

template <typename V>
void
RoutingOver<V>::EndLentForwarding()
{
    if (const uint32_t interface = std::exchange(m_lentForwarding, 0); interface != 0 && m_ip)
    {
        m_ip->SetForwarding(interface, false);
    }
}

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_ROUTE_INPUT_H
