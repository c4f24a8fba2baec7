// SPDX-License-Identifier: GPL-2.0-only

#include "request-workload.h"

#include "../../model/detail/link-carrier.h"

#include <cmath>

namespace ns3::fieldrouting
{
namespace
{

/// One protocol is on the air in a run, so all can use IEEE 802's first experimental ethertype.
constexpr uint16_t ETHERTYPE = 0x88b5;

} // namespace

RequestWorkload::RequestWorkload(Network& network)
    : m_run(network.run)
{
    for (uint32_t node = 0; node < network.nodes.GetN(); ++node)
    {
        auto& station = *m_stations.emplace_back(m_run.station(node));
        const auto report = [this, &station] { station.report_to(m_run, Host::Now()); };
        m_hosts.push_back(std::make_unique<LinkCarrier>(network.devices.Get(node),
                                                        ETHERTYPE,
                                                        station.contract(),
                                                        report));
    }
}

RequestWorkload::~RequestWorkload() = default;

void
RequestWorkload::Send(bridge::PlannedSend send)
{
    m_stations[send.source]->request(m_run, send.id, Host::Now());
    m_hosts[send.source]->Wake();
}

std::vector<double>
RequestWorkload::GetField() const
{
    std::vector<double> field;
    for (const auto& station : m_stations)
    {
        if (const double potential = station->potential(); !std::isnan(potential))
        {
            field.push_back(potential);
        }
    }
    return field;
}

} // namespace ns3::fieldrouting
