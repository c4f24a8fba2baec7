// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_QUORUM_HELPER_H
#define FIELD_QUORUM_HELPER_H

#include "ns3/net-device-container.h"
#include "ns3/node-container.h"
#include "ns3/object-factory.h"

#include <map>

namespace ns3
{

/// Installs k-anycast, a QuorumLayer a node. A bad name or value ends the program with one line.
class QuorumHelper
{
  public:
    /// Uses the default of the attribute Scheme, which is quorum-field.
    QuorumHelper();
    explicit QuorumHelper(const std::string& scheme);

    void Set(const std::string& name, const AttributeValue& value);

    /// Every node that is to relay needs it. A node's further devices join the layer it has.
    void Install(const NetDeviceContainer& devices) const;

    /// Keeps the layer off the device of one of a node's IP interfaces, before or after Install.
    /// On a node without IP, `interface` is the device's index.
    void ExcludeInterface(Ptr<Node> node, uint32_t interface);

    /// Gives each of `nodes`, which must have the layer, one stream. Returns how many that is.
    static int64_t AssignStreams(const NodeContainer& nodes, int64_t stream);

  private:
    ObjectFactory m_layers;
    std::multimap<uint32_t, uint32_t> m_excluded; ///< Interfaces, by node.
};

} // namespace ns3

#endif // FIELD_QUORUM_HELPER_H
