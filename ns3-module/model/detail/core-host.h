// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_CORE_HOST_H
#define FIELD_ROUTING_CORE_HOST_H

#include "data-path.h"
#include "field-routing-bridge/src/routing.rs.h"
#include "neighbour-addresses.h"

#include "ns3/event-id.h"
#include "ns3/field-routing-protocol.h"

namespace ns3::fieldrouting
{

/// One running router of the core: its timer, its control frames and its packets.
class CoreHost
{
  public:
    CoreHost(RoutingProtocol& protocol, uint64_t seed);
    ~CoreHost();

    bridge::Router& Router();
    DataPath& Data();

    /// Does what the router asks and sets the timer. Call it after anything that changes the
    /// router.
    void Flush();
    /// The part of Flush that sends nothing.
    void SetTimer();

    void ReceiveControl(Ptr<const Packet> frame,
                        uint32_t interface,
                        Ipv4Address source,
                        const Address& hardware);
    void NotifyInterfacesChanged(const std::vector<uint32_t>& before);

    /// Lets go of everything before a restart.
    void Abandon();

  private:
    void Broadcast(const rust::Vec<uint8_t>& frame);
    void HandleTimeout();

    RoutingProtocol& m_protocol;
    rust::Box<bridge::Router> m_router;
    NeighbourAddresses m_neighbours;
    DataPath m_data;
    EventId m_timer;
    uint64_t m_timerDeadline{UINT64_MAX};
};

/// The simulator's time as the core takes it.
uint64_t CoreNow();

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_CORE_HOST_H
