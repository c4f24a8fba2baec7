// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_INSTALLER_H
#define FIELD_ROUTING_INSTALLER_H

#include "each-node.h"
#include "field-routing-bridge/src/scenario.rs.h"

#include "ns3/field-install.h"
#include "ns3/field-plugin.h"
#include "ns3/ipv4-routing-helper.h"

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

    /// Installs the stack with `routing`, and assigns the addresses.
    void InstallInternet(const Ipv4RoutingHelper& routing);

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
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_INSTALLER_H
