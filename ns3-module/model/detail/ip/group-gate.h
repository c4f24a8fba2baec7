// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_GROUP_GATE_H
#define FIELD_ROUTING_GROUP_GATE_H

#include "ns3/field-anycast-routing-protocol.h"

namespace ns3::fieldrouting
{

/**
 * Stands at the head of list routing and hands packets for groups to anycast. A protocol of
 * higher priority would lose them: OLSR swallows a node's own packets as they return from loopback,
 * and AODV, DSDV or a default route takes every address.
 */
template <typename V>
class GroupGate : public V::Base
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId(std::string("ns3::fieldrouting::GroupGate") + V::SUFFIX)
                                .SetParent<L3Routing<V>>()
                                .SetGroupName("FieldRouting");
        return tid;
    }

    explicit GroupGate(Ptr<AnycastOver<V>> anycast)
        : m_anycast(anycast)
    {
    }

    Ptr<L3Route<V>> RouteOutput(Ptr<Packet> packet,
                                const L3Header<V>& header,
                                Ptr<NetDevice> device,
                                Socket::SocketErrno& error) override
    {
        error = Socket::ERROR_NOROUTETOHOST;
        return m_anycast->IsGroup(header.GetDestination())
                   ? m_anycast->RouteOutput(packet, header, device, error)
                   : nullptr;
    }

    bool RouteInput(Ptr<const Packet> payload,
                    const L3Header<V>& header,
                    Ptr<const NetDevice> device,
                    RouteInputCallback<typename V::Routing::UnicastForwardCallback> forward,
                    RouteInputCallback<typename V::Routing::MulticastForwardCallback> multicast,
                    RouteInputCallback<typename V::Routing::LocalDeliverCallback> deliver,
                    RouteInputCallback<typename V::Routing::ErrorCallback> error) override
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

    void NotifyAddAddress(uint32_t, L3InterfaceAddress<V>) override
    {
    }

    void NotifyRemoveAddress(uint32_t, L3InterfaceAddress<V>) override
    {
    }

    void SetIp(Ptr<L3Ip<V>>) override
    {
    }

    void PrintRoutingTable(Ptr<OutputStreamWrapper>, Time::Unit) const override
    {
    }

  private:
    Ptr<AnycastOver<V>> m_anycast;
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_GROUP_GATE_H
