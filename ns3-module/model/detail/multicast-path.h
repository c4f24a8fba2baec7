// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_MULTICAST_PATH_H
#define FIELD_ROUTING_MULTICAST_PATH_H

#include "ip-face.h"

#include "ns3/nstime.h"

#include <deque>
#include <map>
#include <utility>
#include <vector>

namespace ns3::fieldrouting
{

/**
 * Carries the frames in which the core has put a multicast datagram. The core knows only its bytes,
 * so the Packet is kept here for the sake of its uid and tags.
 */
class MulticastPath
{
  public:
    MulticastPath(IpFace& ip, bridge::IpCore& router);

    /// `datagram` has its IP header, and fits the router's multicast_mtu.
    void Originate(const bridge::IpAddress& group, uint8_t hopLimit, Ptr<const Packet> datagram);
    /// Returns whether the frame has a datagram, and so is sent here.
    bool Send(const bridge::Transmit& transmit);
    /// Whether `packet` starts with an IP header, and is such a frame.
    bool Owns(const Packet& packet) const;
    /// Comes before the core is given a control frame and its `bytes`.
    void NoteFrame(const Packet& frame, const std::vector<uint8_t>& bytes);
    /// Comes after that, and gives IP what the frame has brought.
    void Deliver(Ptr<NetDevice> device);

  private:
    void Keep(uint64_t identity, Ptr<const Packet> datagram);
    Ptr<Packet> Recall(uint64_t identity, const uint8_t* bytes, size_t size) const;

    IpFace& m_ip;
    bridge::IpCore& m_router;
    std::map<uint64_t, Ptr<const Packet>> m_kept;
    std::deque<std::pair<Time, uint64_t>> m_expiries;
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_MULTICAST_PATH_H
