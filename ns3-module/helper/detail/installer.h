// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_INSTALLER_H
#define FIELD_ROUTING_INSTALLER_H

#include "each-node.h"
#include "field-routing-bridge/src/scenario.rs.h"
#include "heard-arp.h"

#include "ns3/field-install.h"
#include "ns3/field-plugin.h"
#include "ns3/ipv4-routing-helper.h"
#include "ns3/ipv6-routing-helper.h"

#include <functional>

namespace ns3::fieldrouting
{

/// Does the work of setup::InstallRouting, but throws where that would end the program.
struct Installer : Installation
{
    Installer(const NodeContainer& nodes,
              const NetDeviceContainer& devices,
              const std::string& name,
              const setup::RoutingOptions& options);

    void Install();

    /// Runs the AfterInstall hooks, if the installed protocol is a user's own.
    void RunHooks(Installation& network) const;

    /// Installs the stack with `routing`, and assigns the addresses.
    void InstallInternet(const Ipv4RoutingHelper& routing);
    void InstallInternet(const Ipv6RoutingHelper& routing);

    /// Fixes the streams of each node's Protocol, if the options ask for that.
    template <typename Protocol>
    void AssignStreams() const
    {
        if (options.firstStream)
        {
            AssignStreamsOfEach(nodes, *options.firstStream, [](Ptr<Node> node) {
                return node->GetObject<Protocol>();
            });
        }
    }

    const setup::RoutingOptions options;
    const bridge::ChosenProtocol protocol;

    /// If set, our protocols get IPv6 alone, and this gives the address for each host part.
    std::function<Ipv6Address(uint32_t)> ipv6AddressOf;

    // For a network that several installers share, each with some of the nodes.
    uint32_t firstHost{1};  ///< the host part of the first address
    uint32_t otherNodes{0}; ///< how many nodes get the protocol from the others
    std::shared_ptr<KnownRadios> radios{std::make_shared<KnownRadios>()};
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_INSTALLER_H
