// SPDX-License-Identifier: GPL-2.0-only

#include "wifi-quirks.h"

#include "listen.h"
#include "wifi-fragments.h"

#include "ns3/frame-exchange-manager.h"
#include "ns3/ht-configuration.h"
#include "ns3/object-ptr-container.h"
#include "ns3/qos-txop.h"
#include "ns3/sta-wifi-mac.h"
#include "ns3/wifi-mac-queue.h"
#include "ns3/wifi-net-device.h"

#include <memory>

namespace ns3::fieldrouting
{
namespace
{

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

std::vector<Ptr<WifiMpdu>>
GetQueuedLike(const WifiMacHeader& header, Ptr<Txop> txop)
{
    // The type of a queue's id changes between releases, but a frame always yields it.
    const auto id = WifiMacQueueContainer::GetQueueId(Create<WifiMpdu>(Create<Packet>(), header));
    const auto queue = txop->GetWifiMacQueue();
    std::vector<Ptr<WifiMpdu>> queued;
    for (auto mpdu = queue->PeekByQueueId(id); mpdu; mpdu = queue->PeekByQueueId(id, mpdu))
    {
        queued.push_back(mpdu);
    }
    return queued;
}

std::optional<Mac48Address>
GetAccessPoint(Ptr<NetDevice> device)
{
    const auto wifi = DynamicCast<WifiNetDevice>(device);
    const auto station = wifi ? DynamicCast<StaWifiMac>(wifi->GetMac()) : nullptr;
    return station && station->IsAssociated() ? std::optional(station->GetBssid(0)) : std::nullopt;
}

bool
MayAwaitAnswer(Ptr<WifiMac> mac)
{
    return mac->GetNLinks() > 1 || mac->GetFrameExchangeManager()->GetWifiTxTimer().IsRunning();
}

bool
IsAccessPoint(Ptr<NetDevice> device)
{
    const auto wifi = DynamicCast<WifiNetDevice>(device);
    return wifi && wifi->GetMac() && wifi->GetMac()->GetTypeOfStation() == AP;
}

bool
IsInCell(Ptr<NetDevice> device)
{
    const auto wifi = DynamicCast<WifiNetDevice>(device);
    return IsAccessPoint(device) || (wifi && DynamicCast<StaWifiMac>(wifi->GetMac()));
}

bool
IsOcb(Ptr<WifiMac> mac)
{
    TypeId ocb;
    return TypeId::LookupByNameFailSafe("ns3::OcbWifiMac", &ocb) && mac->GetObject<WifiMac>(ocb);
}

bool
HasBlockAcks(Ptr<WifiMac> mac)
{
    return mac->GetHtConfiguration() && !IsOcb(mac);
}

void
RemoveWaveTag(Packet& packet)
{
    if (TypeId type; TypeId::LookupByNameFailSafe("ns3::HigherLayerTxVectorTag", &type))
    {
        const std::unique_ptr<ObjectBase> tag(type.GetConstructor()());
        packet.RemovePacketTag(dynamic_cast<Tag&>(*tag));
    }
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

std::vector<Ptr<WifiMpdu>>
GetEndlessActions(Ptr<WifiMac> mac, Mac48Address neighbour)
{
    std::vector<Ptr<WifiMpdu>> actions;
    if (FIELD_ROUTING_NS3_MINOR >= 44)
    {
        return actions;
    }
    WifiMacHeader header(WIFI_MAC_MGT_ACTION);
    header.SetAddr1(neighbour);
    header.SetAddr2(mac->GetAddress());
    for (const auto& txop : GetTxops(mac))
    {
        for (const auto& mpdu : GetQueuedLike(header, txop))
        {
            if (mpdu->GetHeader().IsAction() && mpdu->GetHeader().GetAddr1() == neighbour)
            {
                actions.push_back(mpdu);
            }
        }
    }
    return actions;
}

void
DiscardAction(Ptr<WifiMac> mac, Ptr<const WifiMpdu> action)
{
    struct Manager : FrameExchangeManager
    {
        using FrameExchangeManager::NotifyPacketDiscarded;
    };

    (PeekPointer(mac->GetFrameExchangeManager())->*&Manager::NotifyPacketDiscarded)(action);
    if (action->IsQueued())
    {
        const auto txop = mac->GetQosTxop(action->GetQueueAc());
        txop->GetWifiMacQueue()->DequeueIfQueued({action});
        txop->ResetCw(0);
    }
}

} // namespace ns3::fieldrouting
