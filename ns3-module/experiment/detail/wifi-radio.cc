// SPDX-License-Identifier: GPL-2.0-only

#include "wifi-radio.h"

#include "../../helper/detail/rts-limit.h"
#include "../../model/detail/listen.h"
#include "wifi-standard.h"

#include "ns3/double.h"
#include "ns3/frame-exchange-manager.h"
#include "ns3/indexed-wifi-phy-helper.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"
#include "ns3/wifi-mac-helper.h"
#include "ns3/wifi-phy-state-helper.h"
#include "ns3/yans-wifi-helper.h"
#include "ns3/yans-wifi-phy.h"

namespace ns3::fieldrouting::wifi
{
namespace
{

// ns-3's default power reaches this far at this frequency. Other ranges and frequencies change the
// power and keep the weakest decodable signal, so that its margin over the noise stays the same.
constexpr double REFERENCE_FREQUENCY_HZ = 2.412e9;
constexpr double REFERENCE_RANGE_M = 250;
constexpr double REFERENCE_POWER_DBM = 16.0206;
// Keeps a node at exactly the range within it, despite conversions between dBm and watts.
constexpr double ROUNDING_MARGIN_DB = 1e-9;

Ptr<YansWifiChannel>
CreateChannel(Ptr<PropagationLossModel> loss)
{
    const auto channel = CreateObject<YansWifiChannel>();
    channel->SetPropagationLossModel(loss);
    channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
    return channel;
}

WifiHelper
CreateWifiHelper(const WifiSetup& setup, bool rtsCts)
{
    WifiHelper wifi;
    wifi.SetStandard(setup.standard);
    wifi.ConfigHeOptions("GuardInterval", TimeValue(NanoSeconds(GUARD_INTERVAL_NS)));
    // Broadcasts go at the data rate too. At ns-3's default of 1 Mb/s, the protocols that send
    // most control traffic would be penalised for it elevenfold.
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                 "DataMode",
                                 WifiModeValue(setup.dataMode),
                                 "NonUnicastMode",
                                 WifiModeValue(setup.broadcastMode),
                                 "ControlMode",
                                 WifiModeValue(setup.controlMode),
                                 "RtsCtsThreshold",
                                 UintegerValue(rtsCts ? 0 : 65535));
    return wifi;
}

} // namespace

NetDeviceContainer
Install(const NodeContainer& nodes,
        const RadioSettings& settings,
        int64_t firstStream,
        Ptr<YansWifiChannel> channel)
{
    const WifiSetup setup = GetWifiSetup(settings.standard, settings.dataRate);
    const auto loss = CreatePathLoss(settings, setup.frequencyHz);
    const auto reference = CreatePathLoss(settings, REFERENCE_FREQUENCY_HZ);
    // A fast rate needs a stronger signal, and so gets more power for the same range.
    const double weakestDbm =
        std::max(REFERENCE_POWER_DBM + GetGainDb(*reference, REFERENCE_RANGE_M),
                 setup.sensitivityDbm);
    const DoubleValue power(weakestDbm - GetGainDb(*loss, settings.range));
    const bool isNewChannel = !channel;
    if (isNewChannel)
    {
        AddFading(*loss, settings);
        channel = CreateChannel(loss);
    }

    YansWifiPhyHelper stock;
    IndexedWifiPhyHelper indexed;
    if (settings.cutoff > 0)
    {
        indexed.SetCutoff(settings.cutoff);
    }
    YansWifiPhyHelper& phy = settings.indexed ? indexed : stock;
    phy.SetChannel(channel);
    phy.Set("ChannelSettings", StringValue(setup.channel));
    phy.Set("TxPowerStart", power);
    phy.Set("TxPowerEnd", power);
    // Weaker signals cannot be decoded but still interfere, which RxSensitivity would prevent.
    phy.SetPreambleDetectionModel("ns3::ThresholdPreambleDetectionModel",
                                  "MinimumRssi",
                                  DoubleValue(weakestDbm - ROUNDING_MARGIN_DB));

    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    WifiHelper wifi = CreateWifiHelper(setup, settings.rtsCts);
    const NetDeviceContainer devices = wifi.Install(phy, mac, nodes);
    LimitRts(devices);
    const int64_t streams = wifi.AssignStreams(devices, firstStream);
    if (isNewChannel)
    {
        channel->AssignStreams(firstStream + streams);
    }
    return devices;
}

void
Isolate(Ptr<WifiNetDevice> device)
{
    constexpr double DEAF_DB = -1000;
    const auto phy = DynamicCast<YansWifiPhy>(device->GetPhy());
    phy->SetChannel(CreateChannel(CreateObject<FriisPropagationLossModel>()));
    // No channel can be told to forget a radio.
    phy->SetRxGain(DEAF_DB);
}

void
ListenToAir(Ptr<WifiNetDevice> device, const AirListener& listener)
{
    const auto onState = [listener](Time start, Time duration, WifiPhyState state) {
        if (state == WifiPhyState::TX || state == WifiPhyState::RX)
        {
            listener(state == WifiPhyState::TX, start, duration);
        }
    };
    Listen(device->GetPhy()->GetState(),
           "State",
           Callback<void, Time, Time, WifiPhyState>(onState));
}

void
TakeAddress(Ptr<WifiNetDevice> device, Ptr<WifiNetDevice> isolated)
{
    // In ns-3.44 a MAC aborts if its link has another address than it has itself.
    const auto set = [](Ptr<WifiMac> mac, Mac48Address address) {
        mac->SetAddress(address);
        mac->GetFrameExchangeManager()->SetAddress(address);
    };
    const Mac48Address address = isolated->GetMac()->GetAddress();
    set(isolated->GetMac(), device->GetMac()->GetAddress());
    set(device->GetMac(), address);
}

} // namespace ns3::fieldrouting::wifi
