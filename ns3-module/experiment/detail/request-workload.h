// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_REQUEST_WORKLOAD_H
#define FIELD_ROUTING_REQUEST_WORKLOAD_H

#include "workload.h"

#include <vector>

namespace ns3::fieldrouting
{

class LinkCarrier;

/// Any protocol that sits directly on the link layer. Its applications and its counting are the
/// scenario crate's, so its nodes need neither IP nor a PacketLedger.
class RequestWorkload : public Workload
{
  public:
    explicit RequestWorkload(Network& network);
    ~RequestWorkload() override;

    void Start(const Life& life) override;
    void Stop(const Life& life) override;
    void Send(const Life& source, bridge::PlannedSend send) override;

    /// Each node's potential for the first group; empty if the protocol has no field.
    std::vector<double> GetField() const;

  private:
    Network& m_network;
    bridge::Run& m_run;
    /// By the number of their life. A node that has stopped has no host.
    std::vector<rust::Box<bridge::RequestStation>> m_stations;
    std::vector<std::unique_ptr<LinkCarrier>> m_hosts;
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_REQUEST_WORKLOAD_H
