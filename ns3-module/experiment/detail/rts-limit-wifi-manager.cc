// SPDX-License-Identifier: GPL-2.0-only

#include "rts-limit-wifi-manager.h"

namespace ns3::fieldrouting
{
namespace
{

constexpr uint32_t SHORT_RETRY_LIMIT = 7;

struct Station : WifiRemoteStation
{
    uint32_t unansweredRts{0};
};

uint32_t&
UnansweredRts(WifiRemoteStation* station)
{
    return static_cast<Station*>(station)->unansweredRts;
}

} // namespace

NS_OBJECT_ENSURE_REGISTERED(RtsLimitWifiManager);

TypeId
RtsLimitWifiManager::GetTypeId()
{
    static const TypeId tid = TypeId("ns3::fieldrouting::RtsLimitWifiManager")
                                  .SetParent<ConstantRateWifiManager>()
                                  .SetGroupName("FieldRouting")
                                  .AddConstructor<RtsLimitWifiManager>();
    return tid;
}

WifiRemoteStation*
RtsLimitWifiManager::DoCreateStation() const
{
    return new Station();
}

void
RtsLimitWifiManager::DoReportRtsFailed(WifiRemoteStation* station)
{
    ++UnansweredRts(station);
}

void
RtsLimitWifiManager::DoReportRtsOk(WifiRemoteStation* station, double, WifiMode, double)
{
    UnansweredRts(station) = 0;
}

void
RtsLimitWifiManager::DoReportFinalRtsFailed(WifiRemoteStation* station)
{
    UnansweredRts(station) = 0;
}

bool
RtsLimitWifiManager::DoNeedRetransmission(WifiRemoteStation* station,
                                          Ptr<const Packet>,
                                          bool normally)
{
    return normally && UnansweredRts(station) < SHORT_RETRY_LIMIT;
}

} // namespace ns3::fieldrouting
