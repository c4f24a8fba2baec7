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
    : m_network(network),
      m_run(network.run)
{
}

RequestWorkload::~RequestWorkload() = default;

void
RequestWorkload::Start(const Life& life)
{
    auto& station = *m_stations.emplace_back(m_run.station(life.index, Host::Now()));
    const auto report = [this, &station] { station.report_to(m_run, Host::Now()); };
    m_hosts.push_back(std::make_unique<LinkCarrier>(NetDeviceContainer(life.device),
                                                    ETHERTYPE,
                                                    station.contract(),
                                                    report));
}

void
RequestWorkload::Stop(const Life& life)
{
    m_hosts[life.number].reset();
    m_stations[life.number]->fail();
    m_stations[life.number]->report_to(m_run, Host::Now());
}

void
RequestWorkload::Send(const Life& source, bridge::PlannedSend send)
{
    m_stations[source.number]->request(m_run, send.id, Host::Now());
    m_hosts[source.number]->Wake();
}

std::vector<double>
RequestWorkload::GetField() const
{
    std::vector<double> field;
    for (const Life* life : m_network.nodes)
    {
        if (const double potential = m_stations[life->number]->potential(); !std::isnan(potential))
        {
            field.push_back(life->IsRunning() ? potential : 0);
        }
    }
    return field;
}

} // namespace ns3::fieldrouting
