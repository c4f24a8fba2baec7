// SPDX-License-Identifier: GPL-2.0-only

#include "wifi-quirks.h"

#include "listen.h"
#include "warn.h"

#include "ns3/frame-exchange-manager.h"
#include "ns3/ht-configuration.h"
#include "ns3/object-ptr-container.h"
#include "ns3/qos-txop.h"
#include "ns3/vht-configuration.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-remote-station-manager.h"

namespace ns3::fieldrouting
{
namespace
{

// ns-3 gives no way to this member. An explicit instantiation may name a private one.
using FragmentedPacket = Ptr<Packet> FrameExchangeManager::*;
FragmentedPacket GetFragmentedPacket();

template <FragmentedPacket MEMBER>
struct Reach
{
    friend FragmentedPacket GetFragmentedPacket()
    {
        return MEMBER;
    }
};

template struct Reach<&FrameExchangeManager::m_fragmentedPacket>;

// 802.11 does not fragment under a block acknowledgement. ns-3 tries to, and aborts.
void
StopFragmentingUnderBlockAcks(Ptr<WifiMac> mac)
{
    if (IsOcb(mac) || !mac->GetHtConfiguration() ||
        (!mac->GetVhtConfiguration() && mac->GetMaxAmpduSize(AC_BE) == 0 &&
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

#if FIELD_ROUTING_NS3_MINOR < 38
// The recipient opens its window only once its ADDBA response is acknowledged, and then waits for
// frames that it took before that. It holds all later ones back until 64 have come, which TCP never
// sends. A BlockAckReq tells it where the window stands.
void
AlignWindow(QosTxop* txop,
            Time,
            Mac48Address recipient,
            uint8_t tid,
            OriginatorBlockAckAgreement::State state)
{
    if (state == OriginatorBlockAckAgreement::ESTABLISHED)
    {
        txop->ScheduleBar(txop->PrepareBlockAckRequest(recipient, tid), true);
    }
}
#endif

} // namespace

std::vector<Ptr<WifiMac>>
GetMacs(Ptr<NetDevice> device)
{
    ObjectPtrContainerValue entities;
    // Read as an attribute, since only some releases have the wave module to link with.
    if (device->GetAttributeFailSafe("MacEntities", entities))
    {
        std::vector<Ptr<WifiMac>> macs;
        for (auto entity = entities.Begin(); entity != entities.End(); ++entity)
        {
            macs.push_back(DynamicCast<WifiMac>(entity->second));
        }
        return macs;
    }
    const auto wifi = DynamicCast<WifiNetDevice>(device);
    return wifi && wifi->GetMac() ? std::vector{wifi->GetMac()} : std::vector<Ptr<WifiMac>>();
}

std::vector<Ptr<Txop>>
GetTxops(Ptr<WifiMac> mac)
{
    if (!mac->GetQosSupported())
    {
        return {mac->GetTxop()};
    }
    return {mac->GetQosTxop(AC_BE),
            mac->GetQosTxop(AC_BK),
            mac->GetQosTxop(AC_VI),
            mac->GetQosTxop(AC_VO)};
}

bool
IsOcb(Ptr<WifiMac> mac)
{
    TypeId ocb;
    return TypeId::LookupByNameFailSafe("ns3::OcbWifiMac", &ocb) && mac->GetObject<WifiMac>(ocb);
}

void
Repair(Ptr<WifiMac> mac)
{
    StopFragmentingUnderBlockAcks(mac);
    // WaveHelper gives the device its address too late for this part, which then takes no unicast.
    if (IsOcb(mac))
    {
        mac->GetFrameExchangeManager()->SetAddress(mac->GetAddress());
    }
#if FIELD_ROUTING_NS3_MINOR < 38
    for (const auto& txop : GetTxops(mac))
    {
        if (const auto qos = DynamicCast<QosTxop>(txop))
        {
            Listen(qos->GetBaManager(),
                   "AgreementState",
                   MakeBoundCallback(&AlignWindow, PeekPointer(qos)));
        }
    }
#endif
}

void
RepairNextFragment(WifiMac& mac, Ptr<const WifiMpdu> fragment, const Packet& whole)
{
    // The MAC remembers one packet being fragmented, but takes turns between receivers, and would
    // go on with another's bytes.
    PeekPointer(mac.GetFrameExchangeManager())->*GetFragmentedPacket() = whole.Copy();
    // If the fragment has expired on the air, the MAC would abort for want of its place in the
    // queue.
    if (!fragment->IsQueued())
    {
        ConstCast<WifiMpdu>(fragment)->GetHeader().SetNoMoreFragments();
    }
}

} // namespace ns3::fieldrouting
