// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_ROUTING_STACK_H
#define FIELD_ROUTING_ROUTING_STACK_H

#include "../../helper/detail/heard-arp.h"
#include "network.h"

#include "ns3/field-plugin.h"

#include <vector>

namespace ns3::fieldrouting
{

/// IP with the run's routing protocol, on each life of each node.
class RoutingStack
{
  public:
    explicit RoutingStack(Network& network);

    /**
     * Installs it on the lives from number `first` on, with the attributes of their groups, and
     * tells the protocol about the plan's destinations and sources. Returns what a plugin's hook
     * has seen and added. A bad attribute ends the program with one line.
     */
    std::unique_ptr<Installation> Install(uint32_t first);

    /// Hands the address of a life that has stopped to the node's next, which is installed already.
    void HandOver(const Life& stopped, const Life& next);

  private:
    Network& m_network;
    std::shared_ptr<KnownRadios> m_radios{std::make_shared<KnownRadios>()};
};

/// Where a source sends to: the group's address under anycast, else that of the given member.
Ipv4Address GetDestination(const Network& network, uint32_t group, uint32_t member);

/// Whether `destination` is the address of the node, or of a group of which it is a member.
bool IsAddressedTo(const Network& network, uint32_t node, Ipv4Address destination);

/// Each node's potential or temperature for a group. Empty under a stock protocol.
std::vector<double> GetField(const Network& network, uint32_t group);

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_ROUTING_STACK_H
