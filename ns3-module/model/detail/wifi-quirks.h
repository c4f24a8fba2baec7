// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_WIFI_QUIRKS_H
#define FIELD_ROUTING_WIFI_QUIRKS_H

// Where one of ns-3's Wi-Fi devices differs from the others, or is at fault.

#include "ns3/net-device.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-mpdu.h"

#include <optional>
#include <vector>

namespace ns3::fieldrouting
{

/// None unless `device` is Wi-Fi. A WaveNetDevice has one for each channel.
std::vector<Ptr<WifiMac>> GetMacs(Ptr<NetDevice> device);

/// The channel access functions of `mac`, each of which has a queue.
std::vector<Ptr<Txop>> GetTxops(Ptr<WifiMac> mac);

/// The frames that wait at `txop` where one with this header would.
std::vector<Ptr<WifiMpdu>> GetQueuedLike(const WifiMacHeader& header, Ptr<Txop> txop);

/// The access point that `device` is a station of, if it is one and has one.
std::optional<Mac48Address> GetAccessPoint(Ptr<NetDevice> device);

/// Whether `mac` may be waiting for the answer to a frame. One with several links does not say.
bool MayAwaitAnswer(Ptr<WifiMac> mac);

/// Whether `device` is a Wi-Fi access point, and whether it is that or a station of one.
bool IsAccessPoint(Ptr<NetDevice> device);
bool IsInCell(Ptr<NetDevice> device);

/// The MAC of 802.11p fires neither DroppedMpdu nor AckedMpdu for what it has put on the air.
bool IsOcb(Ptr<WifiMac> mac);

/// Whether `mac` can agree on block acknowledgements, as from 802.11n.
bool HasBlockAcks(Ptr<WifiMac> mac);

/// A WaveNetDevice tags each packet that it sends, and aborts on one that it or another has tagged.
void RemoveWaveTag(Packet& packet);

/// Works around the faults of `mac` that lose or stall unicast frames without a trace.
void Repair(Ptr<WifiMac> mac);

/// The queued frames that set up block acknowledgements with `neighbour`, where the MAC would
/// precede them with RTS for ever.
std::vector<Ptr<WifiMpdu>> GetEndlessActions(Ptr<WifiMac> mac, Mac48Address neighbour);

/// Ends such a frame as the retry limit would. One that only expires leaves the agreement pending,
/// and all data for that neighbour blocked for good.
void DiscardAction(Ptr<WifiMac> mac, Ptr<const WifiMpdu> action);

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_WIFI_QUIRKS_H
