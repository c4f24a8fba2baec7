// SPDX-License-Identifier: GPL-2.0-only

#include "wifi-standard.h"

#include "ns3/abort.h"
#include "ns3/dsss-phy.h"
#include "ns3/erp-ofdm-phy.h"
#include "ns3/he-phy.h"
#include "ns3/ofdm-phy.h"
#include "ns3/wifi-tx-vector.h"

#include <cmath>
#include <map>
#include <vector>

namespace ns3::fieldrouting
{
namespace
{

struct Kind
{
    WifiStandard standard;
    uint16_t channel;
    uint16_t widthMhz;
    uint16_t frequencyMhz;
    std::vector<WifiMode> modes; ///< slowest first
};

template <typename Phy>
std::vector<WifiMode>
ListModes(const Phy& phy)
{
    return {phy.begin(), phy.end()};
}

Kind
GetKind(const std::string& radio)
{
    auto vht = ListModes(VhtPhy());
    vht.pop_back(); // MCS 9 does not exist for one stream on 20 MHz.
    const std::map<std::string, Kind> kinds{
        {"80211b", {WIFI_STANDARD_80211b, 1, 22, 2412, ListModes(DsssPhy())}},
        {"80211g", {WIFI_STANDARD_80211g, 1, 20, 2412, ListModes(ErpOfdmPhy())}},
        {"80211a", {WIFI_STANDARD_80211a, 36, 20, 5180, ListModes(OfdmPhy())}},
        {"80211p", {WIFI_STANDARD_80211p, 172, 10, 5860, ListModes(OfdmPhy(OFDM_PHY_10_MHZ))}},
        {"80211n", {WIFI_STANDARD_80211n, 36, 20, 5180, ListModes(HtPhy())}},
        {"80211ac", {WIFI_STANDARD_80211ac, 36, 20, 5180, vht}},
        {"80211ax", {WIFI_STANDARD_80211ax, 36, 20, 5180, ListModes(HePhy())}},
    };
    return kinds.at(radio);
}

double
GetSensitivityDbm(const Kind& kind, size_t mode)
{
    constexpr double OFDM[]{-82, -81, -79, -77, -74, -70, -66, -65};
    constexpr double MCS[]{-82, -79, -77, -74, -70, -66, -65, -64, -59, -57, -54, -52};
    switch (kind.standard)
    {
    case WIFI_STANDARD_80211b:
        return -76;
    case WIFI_STANDARD_80211p:
        return OFDM[mode] - 3;
    default:
        return kind.standard < WIFI_STANDARD_80211n ? OFDM[mode] : MCS[mode];
    }
}

} // namespace

WifiSetup
GetWifiSetup(const std::string& radio, double dataRate)
{
    const Kind kind = GetKind(radio);
    const bool hasMcs = kind.standard >= WIFI_STANDARD_80211n;
    const std::string band = kind.frequencyMhz < 5000 ? "BAND_2_4GHZ" : "BAND_5GHZ";
    for (size_t index = 0; index < kind.modes.size(); ++index)
    {
        const WifiMode mode = kind.modes[index];
        WifiTxVector vector; // has one stream and our guard interval, whose type varies by release
        vector.SetMode(mode);
        vector.SetChannelWidth(kind.widthMhz);
        if (std::abs(mode.GetDataRate(vector) / 1e6 - dataRate) < 0.1)
        {
            return {kind.standard,
                    '{' + std::to_string(kind.channel) + ", " + std::to_string(kind.widthMhz) +
                        ", " + band + ", 0}",
                    kind.frequencyMhz * 1e6,
                    mode,
                    hasMcs ? OfdmPhy::GetOfdmRate(mode.GetNonHtReferenceRate()) : mode,
                    hasMcs ? OfdmPhy::GetOfdmRate6Mbps() : kind.modes.front(),
                    GetSensitivityDbm(kind, index)};
        }
    }
    NS_FATAL_ERROR(radio << " has no rate of " << dataRate << " Mb/s");
    return {}; // unoptimised, GCC cannot see that ns-3.48's macro never returns
}

} // namespace ns3::fieldrouting
