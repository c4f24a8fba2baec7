// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_PLUGIN_H
#define FIELD_PLUGIN_H

#include "ns3/ipv4-interface-container.h"
#include "ns3/net-device-container.h"
#include "ns3/node-container.h"

#include <functional>
#include <map>
#include <string>
#include <vector>

namespace ns3::fieldrouting
{

/// A network on which a protocol has been installed. Later releases may add to it.
struct Installation
{
    NodeContainer nodes;
    NetDeviceContainer devices;
    Ipv4InterfaceContainer addresses; ///< one for each device

    // The rest is for field-routing-compare and fieldsim. Figures join the result under their
    // names.

    std::vector<std::string> names{}; ///< one for each node, such as "drones.0"
    /// Figures of the whole network, read as the run ends. One that is not a number is left out.
    std::map<std::string, std::function<double()>> figures{};
    /// Figures that are sums over the nodes. Each node is read as it fails or the run ends.
    std::map<std::string, std::function<double(Ptr<Node>)>> sums{};
};

/**
 * Gives a protocol of your own the step that its helper would take after the internet stack and
 * the addresses are installed, and before the simulation starts. Define one outside any function:
 *
 *     const AfterInstall HOOK(MyRouting::GetTypeId(), [](Installation& network) { ... });
 *
 * A node of a study that recovers from a failure is installed anew, and the hook runs for it alone.
 */
class AfterInstall
{
  public:
    using Hook = std::function<void(Installation&)>;

    /// `hook` runs whenever `protocol`, or a class derived from it, is installed by its name.
    AfterInstall(TypeId protocol, Hook hook);

    /// Runs the hooks of `protocol`, in the order in which they were defined.
    static void Run(TypeId protocol, Installation& installation);
};

} // namespace ns3::fieldrouting

#endif // FIELD_PLUGIN_H
