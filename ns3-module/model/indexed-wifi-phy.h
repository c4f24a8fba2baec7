// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_INDEXED_WIFI_PHY_H
#define FIELD_ROUTING_INDEXED_WIFI_PHY_H

#include "ns3-compat.h"

#include "ns3/wifi-ppdu.h"
#include "ns3/yans-wifi-phy.h"

namespace ns3::fieldrouting
{

/// A YansWifiPhy that offers its frames only to nearby radios. IndexedWifiPhyHelper installs it.
class IndexedWifiPhy : public WithTransmit<YansWifiPhy, WifiPpdu, WifiTxVector>
{
  public:
    static TypeId GetTypeId();

  private:
    void Transmit(Ptr<const WifiPpdu> ppdu) override;

    double m_cutoff{0};
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_INDEXED_WIFI_PHY_H
