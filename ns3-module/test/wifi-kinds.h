// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_WIFI_KINDS_H
#define FIELD_ROUTING_WIFI_KINDS_H

// Every kind of Wi-Fi that ns-3 has, set up as a user would.

#include "test-network.h"

#include "ns3/boolean.h"
#include "ns3/config.h"
#include "ns3/ssid.h"

#ifdef FIELD_ROUTING_WAVE
#include "ns3/wave-helper.h"
#include "ns3/wave-mac-helper.h"
#include "ns3/wave-net-device.h"
#include "ns3/wifi-80211p-helper.h"
#endif

namespace ns3::fieldrouting::test
{

enum class Mac
{
    AD_HOC,
    OCB,
    WAVE,
    RELAYS_ARE_STATIONS,
    RELAYS_ARE_ACCESS_POINTS,
};

struct WifiKind
{
    std::string name;
    WifiStandard standard;
    std::string mode;
    Mac mac{Mac::AD_HOC};
    bool qos{false};
    bool rts{false};
    bool fragments{false};
    uint32_t amsduBytes{0};
    uint32_t ampduBytes{65535};
};

inline std::vector<WifiKind>
GetPlainKinds()
{
    constexpr auto P_MODE = "OfdmRate6MbpsBW10MHz";
    return {
        {"a", WIFI_STANDARD_80211a, "OfdmRate12Mbps"},
        {"a, QoS", WIFI_STANDARD_80211a, "OfdmRate12Mbps", Mac::AD_HOC, true},
        {"b", WIFI_STANDARD_80211b, "DsssRate11Mbps"},
        {"g", WIFI_STANDARD_80211g, "ErpOfdmRate12Mbps"},
        {"p, ad hoc", WIFI_STANDARD_80211p, P_MODE},
#ifdef FIELD_ROUTING_WAVE
        {"p, OCB", WIFI_STANDARD_80211p, P_MODE, Mac::OCB},
        {"p, OCB, QoS", WIFI_STANDARD_80211p, P_MODE, Mac::OCB, true},
        {"WAVE", WIFI_STANDARD_80211p, P_MODE, Mac::WAVE, true},
#endif
        {"n", WIFI_STANDARD_80211n, "HtMcs3"},
        {"ac", WIFI_STANDARD_80211ac, "VhtMcs3"},
        {"ax", WIFI_STANDARD_80211ax, "HeMcs3"},
        {"a, stations", WIFI_STANDARD_80211a, "OfdmRate12Mbps", Mac::RELAYS_ARE_STATIONS},
        {"a, APs", WIFI_STANDARD_80211a, "OfdmRate12Mbps", Mac::RELAYS_ARE_ACCESS_POINTS},
        {"n, stations", WIFI_STANDARD_80211n, "HtMcs3", Mac::RELAYS_ARE_STATIONS},
        {"ax, APs", WIFI_STANDARD_80211ax, "HeMcs3", Mac::RELAYS_ARE_ACCESS_POINTS},
    };
}

/// Each plain kind with and without RTS/CTS, fragmentation and both kinds of aggregation.
inline std::vector<WifiKind>
GetAllKinds()
{
    std::vector<WifiKind> kinds;
    for (const WifiKind& plain : GetPlainKinds())
    {
        for (const bool rts : {false, true})
        {
            const auto add = [&](const char* name, bool fragments, uint32_t amsdu, uint32_t ampdu) {
                const std::string full = plain.name + (rts ? ", RTS" : "") + name;
                kinds.push_back({full,
                                 plain.standard,
                                 plain.mode,
                                 plain.mac,
                                 plain.qos,
                                 rts,
                                 fragments,
                                 amsdu,
                                 ampdu});
            };
            add("", false, 0, plain.ampduBytes);
            add(", fragments", true, 0, 0);
            if (plain.standard >= WIFI_STANDARD_80211n)
            {
                add(", fragments and A-MPDU", true, 0, plain.ampduBytes);
                add(", no aggregation", false, 0, 0);
                add(", A-MSDU", false, 3839, 0);
                add(", A-MSDU in A-MPDU", false, 3839, plain.ampduBytes);
            }
        }
    }
    return kinds;
}

/// Puts `members` on a new channel. With `infrastructure`, the first is the others' access point.
inline NetDeviceContainer
InstallCell(const WifiKind& kind,
            const NodeContainer& members,
            bool infrastructure = false,
            Ptr<YansWifiChannel> channel = setup::MakeDiskChannel())
{
    const auto setManager = [&](auto& helper) {
        helper.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                       "DataMode",
                                       StringValue(kind.mode),
                                       "ControlMode",
                                       StringValue(kind.mode),
                                       "RtsCtsThreshold",
                                       UintegerValue(kind.rts ? 0 : 65535),
                                       "FragmentationThreshold",
                                       UintegerValue(kind.fragments ? 400 : 65535));
    };
    YansWifiPhyHelper phy;
    phy.SetChannel(channel);
    NetDeviceContainer devices;
#ifdef FIELD_ROUTING_WAVE
    if (kind.mac == Mac::WAVE)
    {
        auto wavePhy = YansWavePhyHelper::Default();
        wavePhy.SetChannel(channel);
        auto wave = WaveHelper::Default();
        setManager(wave);
        devices = wave.Install(wavePhy, QosWaveMacHelper::Default(), members);
        // WaveHelper::AssignStreams crashes.
        for (uint32_t i = 0; i < devices.GetN(); ++i)
        {
            Simulator::Schedule(MilliSeconds(1),
                                [own = DynamicCast<WaveNetDevice>(devices.Get(i))] {
                                    own->StartSch(SchInfo(SCH1, true, EXTENDED_CONTINUOUS));
                                    own->RegisterTxProfile(TxProfile(SCH1));
                                });
        }
        return devices;
    }
    if (kind.mac == Mac::OCB)
    {
        auto ocb = Wifi80211pHelper::Default();
        setManager(ocb);
        devices = kind.qos ? ocb.Install(phy, QosWaveMacHelper::Default(), members)
                           : ocb.Install(phy, NqosWaveMacHelper::Default(), members);
        ocb.AssignStreams(devices, 3000);
        return devices;
    }
#endif
    WifiHelper wifi;
    wifi.SetStandard(kind.standard);
    setManager(wifi);
    for (uint32_t i = 0; i < members.GetN(); ++i)
    {
        WifiMacHelper mac;
        mac.SetType(!infrastructure ? "ns3::AdhocWifiMac"
                    : i == 0        ? "ns3::ApWifiMac"
                                    : "ns3::StaWifiMac",
                    "QosSupported",
                    BooleanValue(kind.qos || kind.standard >= WIFI_STANDARD_80211n),
                    "Ssid",
                    SsidValue(Ssid("cell")),
                    "BE_MaxAmsduSize",
                    UintegerValue(kind.amsduBytes),
                    "BE_MaxAmpduSize",
                    UintegerValue(kind.ampduBytes));
        devices.Add(wifi.Install(phy, mac, members.Get(i)));
    }
    wifi.AssignStreams(devices, 3000);
    return devices;
}

/// The cells by which node 0 of a Diamond reaches node 3 through node 1 or node 2.
inline std::vector<NetDeviceContainer>
InstallDiamond(const WifiKind& kind, const NodeContainer& nodes)
{
    const auto cell = [&](bool infrastructure, auto... members) {
        return InstallCell(kind,
                           NodeContainer(NodeContainer(nodes.Get(members))...),
                           infrastructure);
    };
    switch (kind.mac)
    {
    case Mac::RELAYS_ARE_STATIONS:
        return {cell(true, 0, 1, 2), cell(false, 1, 2, 3)};
    case Mac::RELAYS_ARE_ACCESS_POINTS:
        return {cell(true, 1, 0, 3), cell(true, 2, 0, 3)};
    default:
        return {InstallCell(kind, nodes)};
    }
}

} // namespace ns3::fieldrouting::test

#endif // FIELD_ROUTING_WIFI_KINDS_H
