// SPDX-License-Identifier: GPL-2.0-only

// TCP over two hops of 802.11n, ac and ax, beside OLSR, for docs/ns3/radios.md.

#include "../../ns3-module/test/tcp-transfer.h"

#include "ns3/command-line.h"

#include <cstdio>
#include <numeric>

using namespace ns3;
using namespace ns3::fieldrouting::test;

int
main(int argc, char** argv)
{
    uint32_t runs = 20;
    uint32_t seconds = 10;
    CommandLine command;
    command.AddValue("runs", "RngRun goes from 1 to this", runs);
    command.AddValue("seconds", "The length of each transfer", seconds);
    command.Parse(argc, argv);

    const OlsrHelper olsr;
    const FdmrHelper fdmr;
    const FieldAnycastHelper field;
    const std::pair<const char*, const Ipv4RoutingHelper*> protocols[] = {{"olsr", &olsr},
                                                                          {"fdmr", &fdmr},
                                                                          {"field", &field}};
    std::puts("| Radio | Protocol | Mean, Mb/s | Worst run | Worst second |");
    std::puts("| --- | --- | --- | --- | --- |");
    for (const WifiKind& kind : GetPlainKinds())
    {
        if (kind.standard < WIFI_STANDARD_80211n || kind.mac != Mac::AD_HOC)
        {
            continue;
        }
        for (const auto& [name, routing] : protocols)
        {
            constexpr double MEGABITS = 8e-6;
            std::vector<double> means;
            uint64_t worstSecond = UINT64_MAX;
            for (uint32_t run = 1; run <= runs; ++run)
            {
                const auto bytes = Transfer(kind, *routing, run, seconds);
                means.push_back(std::accumulate(bytes.begin(), bytes.end(), 0.0) / seconds);
                worstSecond = std::min(worstSecond, *std::min_element(bytes.begin(), bytes.end()));
            }
            std::printf("| 802.11%s | `%s` | %.2f | %.2f | %.2f |\n",
                        kind.name.c_str(),
                        name,
                        MEGABITS * std::accumulate(means.begin(), means.end(), 0.0) / runs,
                        MEGABITS * *std::min_element(means.begin(), means.end()),
                        MEGABITS * worstSecond);
            std::fflush(stdout);
        }
    }
}
