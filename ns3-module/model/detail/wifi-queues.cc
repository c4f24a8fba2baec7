// SPDX-License-Identifier: GPL-2.0-only

#include "wifi-queues.h"

#include "wifi-quirks.h"

#include "ns3/qos-txop.h"
#include "ns3/wifi-mac-queue.h"
#include "ns3/wifi-remote-station-manager.h"

#include <algorithm>

namespace ns3::fieldrouting
{

std::vector<Msdu>
TakeQueued(Ptr<WifiMac> mac,
           WifiFrames& frames,
           Mac48Address neighbour,
           const std::function<bool(const Msdu&)>& isWanted,
           bool macGaveUp)
{
    const bool qos = mac->GetQosSupported();
    const bool blockAcks = HasBlockAcks(mac);
    if (blockAcks && !MayAwaitAnswer(mac))
    {
        for (const auto& action : GetEndlessActions(mac, neighbour))
        {
            frames.NotifyDropped(action);
            DiscardAction(mac, action);
        }
    }
    std::vector<Msdu> taken;
    for (uint8_t tid = 0; tid < (qos ? 8 : 1); ++tid)
    {
        WifiMacHeader header(qos ? WIFI_MAC_QOSDATA : WIFI_MAC_DATA);
        header.SetAddr1(neighbour);
        header.SetAddr2(mac->GetAddress());
        header.SetQosTid(tid);
        const auto txop = qos ? Ptr<Txop>(mac->GetQosTxop(tid)) : mac->GetTxop();
        for (const auto& mpdu : GetQueuedLike(header, txop))
        {
            const auto msdus = frames.Unpack(mpdu);
            const bool inWindow = mpdu->IsInFlight() || (blockAcks && mpdu->GetHeader().IsRetry());
            if (!mpdu->IsQueued() || (inWindow && MayAwaitAnswer(mac)) || msdus.empty() ||
                !std::all_of(msdus.begin(), msdus.end(), isWanted))
            {
                continue;
            }
            if (taken.empty() && !macGaveUp)
            {
                // As the MAC would on giving up: the next frame starts with a clean record.
                mac->GetWifiRemoteStationManager()->ReportFinalRtsFailed(mpdu->GetHeader());
                txop->ResetCw(0);
            }
            taken.insert(taken.end(), msdus.begin(), msdus.end());
            if (inWindow && blockAcks)
            {
                frames.NotifyDropped(mpdu);
            }
            if (inWindow && qos)
            {
                // A block acknowledgement's window must move past the frame, or it would stall.
                mac->GetQosTxop(tid)->GetBaManager()->NotifyDiscardedMpdu(mpdu);
            }
            if (mpdu->IsQueued())
            {
                txop->GetWifiMacQueue()->Remove(mpdu);
            }
        }
    }
    return taken;
}

} // namespace ns3::fieldrouting
