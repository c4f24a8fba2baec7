// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_INDEXED_WIFI_PHY_HELPER_H
#define FIELD_ROUTING_INDEXED_WIFI_PHY_HELPER_H

#include "ns3/ns3-compat.h"
#include "ns3/yans-wifi-helper.h"

namespace ns3
{

/**
 * Use in place of YansWifiPhyHelper, with the same YansWifiChannel. A frame is then offered only to
 * the radios that can sense it, which gives the same results and saves time in a large network.
 *
 * If the channel's models do not bound a signal's reach, as with fading, the first transmission
 * ends the program with one line, unless SetCutoff was called.
 */
class IndexedWifiPhyHelper : public fieldrouting::WithPhyFactory<YansWifiPhyHelper>
{
  public:
    IndexedWifiPhyHelper();

    /// An approximation: no signal goes further than `metres`, measured in the x-y plane.
    void SetCutoff(double metres);
};

} // namespace ns3

#endif // FIELD_ROUTING_INDEXED_WIFI_PHY_HELPER_H
