// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_LOWPAN_FRAMES_H
#define FIELD_ROUTING_LOWPAN_FRAMES_H

#include "ns3/packet.h"

namespace ns3::fieldrouting
{

/// The start of an 802.15.4 frame. ns-3's device sends data only between short addresses.
class LowpanHeader
{
  public:
    explicit LowpanHeader(const Packet& frame)
    {
        frame.CopyData(m_bytes, sizeof m_bytes);
    }

    bool IsData() const
    {
        return (m_bytes[0] & 0x07) == 0x01 && (m_bytes[1] & 0xcc) == 0x88;
    }

    bool WantsAck() const
    {
        return m_bytes[0] & 0x20;
    }

    uint16_t GetDestination() const
    {
        return m_bytes[5] | m_bytes[6] << 8;
    }

    uint16_t GetSource() const
    {
        return m_bytes[GetSize() - 2] | m_bytes[GetSize() - 1] << 8;
    }

    /// A second PAN identifier is left out where both are the same.
    uint32_t GetSize() const
    {
        return m_bytes[0] & 0x40 ? 9 : 11;
    }

    /// That of the two headers by which 6LoWPAN floods (RFC 4944, 5.2 and 11.1), or 0.
    uint32_t GetMeshSize() const
    {
        const uint8_t dispatch = m_bytes[GetSize()];
        const bool hasDeepHops = (dispatch & 0x0f) == 0x0f;
        return (dispatch & 0xc0) == 0x80 ? 7 + hasDeepHops : 0;
    }

  private:
    uint8_t m_bytes[12]{};
};

constexpr uint32_t LOWPAN_CHECKSUM_BYTES = 2;

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_LOWPAN_FRAMES_H
