// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_TCP_WORKLOAD_H
#define FIELD_ROUTING_TCP_WORKLOAD_H

#include "workload.h"

namespace ns3::fieldrouting
{

/**
 * Writes each flow's packets into a TCP connection. One is delivered when the receiver has read its
 * last byte.
 */
std::unique_ptr<Workload> CreateTcpWorkload(Network& network);

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_TCP_WORKLOAD_H
