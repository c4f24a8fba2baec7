// SPDX-License-Identifier: GPL-2.0-only

#include "wifi-fragments.h"

#include "private-member.h"
#include "warn.h"
#include "wifi-quirks.h"

#include "ns3/frame-exchange-manager.h"
#include "ns3/mac-rx-middle.h"
#include "ns3/qos-txop.h"
#include "ns3/simulator.h"
#include "ns3/vht-configuration.h"
#include "ns3/wifi-mac-queue.h"
#include "ns3/wifi-remote-station-manager.h"

namespace ns3::fieldrouting
{

template struct Reach<&FrameExchangeManager::m_fragmentedPacket>;
template struct Reach<&WifiMac::m_rxMiddle>;
template struct Reach<&MacRxMiddle::m_callback>;

namespace
{

/// Gives the MAC a last fragment, and throws away the packet that it makes of that.
void
Abandon(WifiMac& mac, WifiMacHeader header)
{
    header.SetFragmentNumber(header.GetFragmentNumber() + 1);
    header.SetNoMoreFragments();
    header.SetNoRetry();
    MacRxMiddle& middle = *MemberOf<Ptr<MacRxMiddle>>(mac);
    const auto passUp = MemberOf<MacRxMiddle::ForwardUpCallback>(middle);
    middle.SetForwardCallback([](Ptr<const WifiMpdu>, uint8_t) {});
    middle.Receive(Create<WifiMpdu>(Create<Packet>(), header), 0);
    middle.SetForwardCallback(passUp);
}

} // namespace

void
StopFragmentingUnderBlockAcks(Ptr<WifiMac> mac)
{
    if (!HasBlockAcks(mac) || (!mac->GetVhtConfiguration() && mac->GetMaxAmpduSize(AC_BE) == 0 &&
                               mac->GetQosTxop(AC_BE)->GetBlockAckThreshold() == 0))
    {
        return;
    }
    constexpr uint32_t LARGEST_UNAGGREGATED_FRAME = 2346;
    for (uint8_t link = 0; link < mac->GetNLinks(); ++link)
    {
        const auto manager = mac->GetWifiRemoteStationManager(link);
        if (manager->GetFragmentationThreshold() < LARGEST_UNAGGREGATED_FRAME)
        {
            WarnOnce("ns-3 cannot fragment frames under a block acknowledgement, so "
                     "FragmentationThreshold is ignored on devices that use one");
            manager->SetFragmentationThreshold(UINT16_MAX - 1);
        }
    }
}

void
MendNextFragment(WifiMac& mac, Ptr<const WifiMpdu> fragment, const Packet& whole)
{
    // The MAC remembers one packet being fragmented, but takes turns between receivers, and would
    // go on with another's bytes.
    MemberOf<Ptr<Packet>>(*mac.GetFrameExchangeManager()) = whole.Copy();
    // A look at the queue removes what has expired. The MAC does that too late, and loses its
    // place.
    if (fragment->IsQueued())
    {
        mac.GetTxopQueue(fragment->GetQueueAc())
            ->PeekByQueueId(WifiMacQueueContainer::GetQueueId(fragment));
    }
    // If it has expired on the air, the MAC would abort for want of its place in the queue.
    if (!fragment->IsQueued())
    {
        ConstCast<WifiMpdu>(fragment)->GetHeader().SetNoMoreFragments();
    }
}

void
Reassemblies::NotifyReceived(const std::vector<Ptr<WifiMac>>& macs, const Packet& frame)
{
    constexpr uint8_t MORE_FRAGMENTS = 4;
    uint8_t control[2]{};
    frame.CopyData(control, sizeof(control));
    if (m_begun.empty() && (control[1] & MORE_FRAGMENTS) == 0)
    {
        return;
    }
    WifiMacHeader header;
    frame.PeekHeader(header);
    if (header.IsCtl())
    {
        return;
    }
    const std::pair key(header.GetAddr2(), header.IsQosData() ? header.GetQosTid() : -1);
    const bool isDataForUs = header.IsData() && header.GetAddr1() == macs.front()->GetAddress();
    if (const auto begun = m_begun.find(key); begun != m_begun.end())
    {
        // A sender takes each receiver's packets in turn, but may broadcast between two fragments.
        const auto& [last, at] = begun->second;
        const Time lifetime = GetTxops(macs.front()).front()->GetWifiMacQueue()->GetMaxDelay();
        if ((isDataForUs && header.GetFragmentNumber() == 0) ||
            Simulator::Now() - at > 2 * lifetime)
        {
            for (const auto& mac : macs)
            {
                Abandon(*mac, last);
            }
            m_begun.erase(begun);
        }
    }
    if (isDataForUs && header.IsMoreFragments())
    {
        m_begun[key] = {header, Simulator::Now()};
    }
    else if (isDataForUs)
    {
        m_begun.erase(key);
    }
}

} // namespace ns3::fieldrouting
