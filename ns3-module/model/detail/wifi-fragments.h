// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_WIFI_FRAGMENTS_H
#define FIELD_ROUTING_WIFI_FRAGMENTS_H

// ns-3's 802.11 fragmentation is sound only between two radios that lose nothing. These mend it.

#include "ns3/wifi-mac.h"
#include "ns3/wifi-mpdu.h"

#include <map>
#include <vector>

namespace ns3::fieldrouting
{

/// 802.11 does not fragment under a block acknowledgement. ns-3 tries to, and aborts.
void StopFragmentingUnderBlockAcks(Ptr<WifiMac> mac);

/// Call it as `fragment` is acknowledged, before the MAC cuts the next one.
void MendNextFragment(WifiMac& mac, Ptr<const WifiMpdu> fragment, const Packet& whole);

/**
 * A MAC waits for ever for the rest of a packet that its sender has given up. Meanwhile it
 * acknowledges all that sender's frames and discards them. This ends the wait.
 */
class Reassemblies
{
  public:
    /// Call it before the MACs get `frame`, which is not an aggregate.
    void NotifyReceived(const std::vector<Ptr<WifiMac>>& macs, const Packet& frame);

  private:
    struct Begun
    {
        WifiMacHeader lastFragment;
        Time at;
    };

    /// By sender and class of traffic.
    std::map<std::pair<Mac48Address, int>, Begun> m_begun;
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_WIFI_FRAGMENTS_H
