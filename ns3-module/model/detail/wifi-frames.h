// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_WIFI_FRAMES_H
#define FIELD_ROUTING_WIFI_FRAMES_H

#include "ns3/wifi-mpdu.h"

#include <deque>
#include <optional>
#include <vector>

namespace ns3::fieldrouting
{

/// A unicast packet as the device was given it.
struct Msdu
{
    /// Whom it is for. A station's frames go to its access point first.
    Mac48Address neighbour;
    uint16_t etherType;
    Ptr<Packet> packet;

    /// `frame` starts with its LLC header.
    static Msdu From(Mac48Address neighbour, Ptr<const Packet> frame);
};

/// Remembers enough of a MAC's frames, which may be aggregates or fragments, to find their packets.
class WifiFrames
{
  public:
    /// Follow the MAC's queues, where a packet is replaced by its first fragment.
    void NotifyDequeued(Ptr<const WifiMpdu> mpdu);
    void NotifyEnqueued(Ptr<const WifiMpdu> mpdu);

    /// Under a block acknowledgement the MAC may report a frame's drop again.
    void NotifyDropped(Ptr<const WifiMpdu> mpdu);
    bool WasDropped(Ptr<const WifiMpdu> mpdu) const;

    /// The frame that `mpdu` is a fragment of, or else itself. Null if that is forgotten.
    Ptr<const WifiMpdu> GetWhole(Ptr<const WifiMpdu> mpdu) const;

    /// Each packet whole, even if `mpdu` is a fragment of it.
    std::vector<Msdu> Unpack(Ptr<const WifiMpdu> mpdu) const;

    /// The transmitter of a frame as a PHY received it, if it names one.
    static std::optional<Mac48Address> GetTransmitter(const Packet& frame, bool inAggregate);

    enum class Answer
    {
        NONE,
        CLEAR_TO_SEND,
        ACKNOWLEDGEMENT,
    };

    /// What a frame, as a PHY received it, answers to `receiver`.
    static Answer GetAnswer(const Packet& frame, bool inAggregate, Mac48Address receiver);

  private:
    Ptr<const WifiMpdu> m_lastDequeued;
    std::deque<Ptr<const WifiMpdu>> m_fragmented; ///< Newest first.
    std::deque<Ptr<const WifiMpdu>> m_dropped;    ///< Newest first.
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_WIFI_FRAMES_H
