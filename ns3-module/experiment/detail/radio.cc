// SPDX-License-Identifier: GPL-2.0-only

#include "radio.h"

#include "../../helper/detail/rts-limit.h"
#include "wifi-standard.h"

#include "ns3/constant-position-mobility-model.h"
#include "ns3/double.h"
#include "ns3/frame-exchange-manager.h"
#include "ns3/indexed-wifi-phy-helper.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"
#include "ns3/wifi-mac-helper.h"
#include "ns3/yans-wifi-helper.h"
#include "ns3/yans-wifi-phy.h"

namespace ns3::fieldrouting
{
namespace
{

constexpr double LIGHT_M_PER_S = 299792458;
constexpr double ANTENNA_HEIGHT_M = 1.5;
// ns-3's default power reaches this far at this frequency. Other ranges and frequencies change the
// power and keep the weakest decodable signal, so that its margin over the noise stays the same.
constexpr double REFERENCE_FREQUENCY_HZ = 2.412e9;
constexpr double REFERENCE_RANGE_M = 250;
constexpr double REFERENCE_POWER_DBM = 16.0206;
// Keeps a node at exactly the range within it, despite conversions between dBm and watts.
constexpr double ROUNDING_MARGIN_DB = 1e-9;

/// Two-ray ground as a function of distance alone. ns-3's would give high nodes a longer range.
Ptr<PropagationLossModel>
CreateLevelTwoRay(double frequencyHz)
{
    const double perMetre = 4 * M_PI * frequencyHz / LIGHT_M_PER_S;
    const DoubleValue crossover(perMetre * ANTENNA_HEIGHT_M * ANTENNA_HEIGHT_M);
    constexpr double NEAREST_M = 0.1;
    const auto loss = CreateObject<ThreeLogDistancePropagationLossModel>();
    loss->SetAttribute("Distance0", DoubleValue(NEAREST_M));
    loss->SetAttribute("ReferenceLoss", DoubleValue(20 * std::log10(perMetre * NEAREST_M)));
    loss->SetAttribute("Exponent0", DoubleValue(2));
    loss->SetAttribute("Distance1", crossover);
    loss->SetAttribute("Distance2", crossover);
    loss->SetAttribute("Exponent2", DoubleValue(4));
    return loss;
}

Ptr<PropagationLossModel>
CreatePathLoss(const RadioSettings& settings, double frequencyHz)
{
    const DoubleValue frequency(frequencyHz);
    if (settings.freeSpace)
    {
        return CreateObjectWithAttributes<FriisPropagationLossModel>("Frequency", frequency);
    }
    if (settings.hasHeights)
    {
        return CreateLevelTwoRay(frequencyHz);
    }
    return CreateObjectWithAttributes<TwoRayGroundPropagationLossModel>(
        "Frequency",
        frequency,
        "HeightAboveZ",
        DoubleValue(ANTENNA_HEIGHT_M));
}

double
GetGainDb(const PropagationLossModel& pathLoss, double distance)
{
    const auto here = CreateObject<ConstantPositionMobilityModel>();
    const auto there = CreateObject<ConstantPositionMobilityModel>();
    there->SetPosition({distance, 0, 0});
    return pathLoss.CalcRxPower(0, here, there);
}

Ptr<PropagationLossModel>
CreateFading(double shape)
{
    const DoubleValue m(shape);
    return CreateObjectWithAttributes<NakagamiPropagationLossModel>("m0", m, "m1", m, "m2", m);
}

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
InstallRadios(const NodeContainer& nodes,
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
        if (settings.fading > 0)
        {
            loss->SetNext(CreateFading(settings.fading));
        }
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

} // namespace ns3::fieldrouting
