// SPDX-License-Identifier: GPL-2.0-only

#include "radio.h"

#include "rts-limit-wifi-manager.h"

#include "ns3/constant-position-mobility-model.h"
#include "ns3/double.h"
#include "ns3/indexed-wifi-phy-helper.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"
#include "ns3/wifi-mac-helper.h"
#include "ns3/yans-wifi-helper.h"

namespace ns3::fieldrouting
{
namespace
{

constexpr double FREQUENCY_HZ = 2.412e9;
constexpr double ANTENNA_HEIGHT_M = 1.5;
// ns-3's default power reaches this far. Other ranges change the power and keep the weakest
// decodable signal, so that its margin over the noise is the same for every range.
constexpr double REFERENCE_RANGE_M = 250;
constexpr double REFERENCE_POWER_DBM = 16.0206;
// Keeps a node at exactly the range within it, despite conversions between dBm and watts.
constexpr double ROUNDING_MARGIN_DB = 1e-9;

Ptr<PropagationLossModel>
CreatePathLoss(bool freeSpace)
{
    const DoubleValue frequency(FREQUENCY_HZ);
    if (freeSpace)
    {
        return CreateObjectWithAttributes<FriisPropagationLossModel>("Frequency", frequency);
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

WifiHelper
CreateWifiHelper(const RadioSettings& settings)
{
    const std::string rate =
        settings.dataRate == 5.5 ? "5_5" : std::to_string(int(settings.dataRate));
    const StringValue dataMode("DsssRate" + rate + "Mbps");
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211b);
    // Broadcasts go at the data rate too. At ns-3's default of 1 Mb/s, the protocols that send
    // most control traffic would be penalised for it elevenfold.
    wifi.SetRemoteStationManager(RtsLimitWifiManager::GetTypeId().GetName(),
                                 "DataMode",
                                 dataMode,
                                 "NonUnicastMode",
                                 dataMode,
                                 "ControlMode",
                                 StringValue("DsssRate1Mbps"),
                                 "RtsCtsThreshold",
                                 UintegerValue(settings.rtsCts ? 0 : 65535));
    return wifi;
}

} // namespace

NetDeviceContainer
InstallRadios(const NodeContainer& nodes, const RadioSettings& settings, int64_t firstStream)
{
    const auto loss = CreatePathLoss(settings.freeSpace);
    const double weakestDbm = REFERENCE_POWER_DBM + GetGainDb(*loss, REFERENCE_RANGE_M);
    const DoubleValue power(weakestDbm - GetGainDb(*loss, settings.range));
    if (settings.fading > 0)
    {
        loss->SetNext(CreateFading(settings.fading));
    }
    const auto channel = CreateObject<YansWifiChannel>();
    channel->SetPropagationLossModel(loss);
    channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());

    YansWifiPhyHelper stock;
    IndexedWifiPhyHelper indexed;
    if (settings.cutoff > 0)
    {
        indexed.SetCutoff(settings.cutoff);
    }
    YansWifiPhyHelper& phy = settings.indexed ? indexed : stock;
    phy.SetChannel(channel);
    phy.Set("TxPowerStart", power);
    phy.Set("TxPowerEnd", power);
    // Weaker signals cannot be decoded but still interfere, which RxSensitivity would prevent.
    phy.SetPreambleDetectionModel("ns3::ThresholdPreambleDetectionModel",
                                  "MinimumRssi",
                                  DoubleValue(weakestDbm - ROUNDING_MARGIN_DB));

    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    WifiHelper wifi = CreateWifiHelper(settings);
    const NetDeviceContainer devices = wifi.Install(phy, mac, nodes);
    channel->AssignStreams(firstStream + wifi.AssignStreams(devices, firstStream));
    return devices;
}

} // namespace ns3::fieldrouting
