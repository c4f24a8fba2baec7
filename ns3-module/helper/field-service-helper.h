// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_SERVICE_HELPER_H
#define FIELD_SERVICE_HELPER_H

#include "ns3/application-container.h"
#include "ns3/net-device-container.h"
#include "ns3/node-container.h"
#include "ns3/object-factory.h"

#include <map>

namespace ns3
{

/// Installs the ServiceLayer. A bad name or value ends the program with one line.
class ServiceLayerHelper
{
  public:
    /// "service", or "service-paper", which neither retries, buffers nor repairs.
    explicit ServiceLayerHelper(const std::string& variant = "service");

    void Set(const std::string& name, const AttributeValue& value);

    /// Gives each device's node a layer, unless it has one, and adds the device to it.
    void Install(const NetDeviceContainer& devices) const;

    /// Keeps the layer off the device of one of a node's IP interfaces, before or after Install.
    /// On a node without IP, `interface` is the device's index.
    void ExcludeInterface(Ptr<Node> node, uint32_t interface);

    /// Fixes the random streams of the layers on `nodes`. Returns the number of streams used.
    static int64_t AssignStreams(const NodeContainer& nodes, int64_t stream);

  private:
    ObjectFactory m_factory;
    std::multimap<uint32_t, uint32_t> m_excluded; ///< Interfaces, by node.
};

/// What DiscoveryServiceHelper and DiscoveryClientHelper share.
class DiscoveryApplicationHelper
{
  public:
    void SetAttribute(const std::string& name, const AttributeValue& value);
    ApplicationContainer Install(const NodeContainer& nodes) const;

  protected:
    DiscoveryApplicationHelper(TypeId application, const std::string& serviceName);

  private:
    ObjectFactory m_factory;
};

class DiscoveryServiceHelper : public DiscoveryApplicationHelper
{
  public:
    explicit DiscoveryServiceHelper(const std::string& serviceName);
};

class DiscoveryClientHelper : public DiscoveryApplicationHelper
{
  public:
    explicit DiscoveryClientHelper(const std::string& serviceName);
};

} // namespace ns3

#endif // FIELD_SERVICE_HELPER_H
