// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_RTS_LIMIT_WIFI_MANAGER_H
#define FIELD_ROUTING_RTS_LIMIT_WIFI_MANAGER_H

#include "ns3/constant-rate-wifi-manager.h"
#include "ns3/ns3-compat.h"

namespace ns3::fieldrouting
{

/**
 * A constant-rate manager that gives a frame up after seven unanswered RTS, as 802.11 prescribes.
 *
 * Before ns-3.44 the stock managers retry such a frame until it expires, so a neighbour that has
 * gone blocks the queue for half a second and is never reported. Later versions need no help.
 */
class RtsLimitWifiManager : public ConstantRateWifiManager
{
  public:
    static TypeId GetTypeId();

  private:
    WifiRemoteStation* DoCreateStation() const override;
    void DoReportRtsFailed(WifiRemoteStation* station) override;
    void DoReportRtsOk(WifiRemoteStation* station, double, WifiMode, double) override;
    void DoReportFinalRtsFailed(WifiRemoteStation* station) override;
    bool DoNeedRetransmission(WifiRemoteStation* station,
                              Ptr<const Packet>,
                              bool normally) FIELD_ROUTING_OVERRIDE_BEFORE_3_44;
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_RTS_LIMIT_WIFI_MANAGER_H
