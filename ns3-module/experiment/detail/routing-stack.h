// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_ROUTING_STACK_H
#define FIELD_ROUTING_ROUTING_STACK_H

#include "network.h"

#include "ns3/ipv4-address.h"

#include <vector>

namespace ns3::fieldrouting
{

/**
 * Installs IPv4 with the run's routing protocol, assigns addresses, and tells the protocol about
 * the plan's groups and sources. A bad attribute ends the program with one line.
 */
void InstallRoutingStack(Network& network);

/// Where a source sends to: the group's address under anycast, else that of the given member.
Ipv4Address GetDestination(const Network& network, uint32_t group, uint32_t member);

/// Each node's potential or temperature for group 0. Empty under a stock protocol.
std::vector<double> GetFieldOfFirstGroup(const Network& network);

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_ROUTING_STACK_H
