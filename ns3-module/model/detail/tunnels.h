// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_TUNNELS_H
#define FIELD_ROUTING_TUNNELS_H

#include "ns3/net-device.h"
#include "ns3/packet.h"

#include <functional>
#include <optional>
#include <set>

namespace ns3::fieldrouting
{

/**
 * Finds the interfaces that are tunnels. A tunnel wraps what it is sent in a packet of its node's
 * own, so that packet either has the bytes of a control frame or is made while one is being sent.
 */
class Tunnels
{
  public:
    /// `owner` tells this protocol's frames from those of any other, on any node.
    explicit Tunnels(uint64_t owner);

    /// Calls `send`, which sends a control `frame` on `interface`.
    void Probe(uint32_t interface, Packet& frame, const std::function<void()>& send);

    /// Whether `interface` has had a control frame, so that it would have shown itself by now.
    bool WasProbed(uint32_t interface) const;

    /// The tunnel that has made `packet`, if any has.
    std::optional<uint32_t> FindMaker(Ptr<const Packet> packet) const;

  private:
    uint64_t m_owner;
    std::set<uint32_t> m_probed;
    std::optional<uint32_t> m_sendingOn;
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_TUNNELS_H
