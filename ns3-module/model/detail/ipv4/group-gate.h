// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_GROUP_GATE_H
#define FIELD_ROUTING_GROUP_GATE_H

#include "ns3/field-anycast-routing-protocol.h"

namespace ns3::fieldrouting
{

/**
 * Stands at the head of an Ipv4ListRouting and hands packets for groups to anycast. A protocol of
 * higher priority would lose them: OLSR swallows a node's own packets as they return from loopback,
 * and AODV, DSDV or a default route takes every address.
 */
class GroupGate : public Ipv4RoutingProtocol
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("ns3::fieldrouting::GroupGate")
                                .SetParent<Ipv4RoutingProtocol>()
                                .SetGroupName("FieldRouting");
        return tid;
    }

    explicit GroupGate(Ptr<AnycastRoutingProtocol> anycast)
        : m_anycast(anycast)
    {
    }

    Ptr<Ipv4Route> RouteOutput(Ptr<Packet> packet,
                               const Ipv4Header& header,
                               Ptr<NetDevice> device,
                               Socket::SocketErrno& error) override
    {
        error = Socket::ERROR_NOROUTETOHOST;
        return m_anycast->IsGroup(header.GetDestination())
                   ? m_anycast->RouteOutput(packet, header, device, error)
                   : nullptr;
    }

    bool RouteInput(Ptr<const Packet> payload,
                    const Ipv4Header& header,
                    Ptr<const NetDevice> device,
                    RouteInputCallback<UnicastForwardCallback> forward,
                    RouteInputCallback<MulticastForwardCallback> multicast,
                    RouteInputCallback<LocalDeliverCallback> deliver,
                    RouteInputCallback<ErrorCallback> error) override
    {
        return m_anycast->IsGroup(header.GetDestination()) &&
               m_anycast->RouteInput(payload, header, device, forward, multicast, deliver, error);
    }

    // The list tells anycast all of this itself.
    void NotifyInterfaceUp(uint32_t) override
    {
    }

    void NotifyInterfaceDown(uint32_t) override
    {
    }

    void NotifyAddAddress(uint32_t, Ipv4InterfaceAddress) override
    {
    }

    void NotifyRemoveAddress(uint32_t, Ipv4InterfaceAddress) override
    {
    }

    void SetIpv4(Ptr<Ipv4>) override
    {
    }

    void PrintRoutingTable(Ptr<OutputStreamWrapper>, Time::Unit) const override
    {
    }

  private:
    Ptr<AnycastRoutingProtocol> m_anycast;
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_GROUP_GATE_H
