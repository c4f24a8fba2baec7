// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_LINK_LAYER_H
#define FIELD_LINK_LAYER_H

#include "field-core-attributes.h"

#include "ns3/net-device-container.h"
#include "ns3/node.h"
#include "ns3/random-variable-stream.h"

#include <set>

namespace ns3::fieldrouting
{

/// What ServiceLayer and QuorumLayer share: their devices, their seed and their start on first use.
class LinkLayer : public Object, public CoreAttributes
{
  public:
    /// All must come before the run, and before the layer's first use.
    void AddDevice(Ptr<NetDevice> device);
    void ExcludeInterface(uint32_t interface);
    int64_t AssignStreams(int64_t stream);

  protected:
    /// `name` is what messages call the layer.
    explicit LinkLayer(std::string name);

    void DoDispose() override;
    void EnsureStarted();
    void RefuseIfStarted(const std::string& change) const;

    NetDeviceContainer m_devices;
    std::set<Ptr<NetDevice>> m_leftOut; ///< Those of m_devices that are excluded or of no use.

  private:
    /// `mtu` is the largest frame that all devices carry.
    virtual void Start(uint32_t node, uint64_t seed, uint16_t mtu) = 0;

    void FindLeftOut(const Node& node);

    std::string m_name;
    std::set<uint32_t> m_excluded;
    Ptr<UniformRandomVariable> m_seeds{CreateObject<UniformRandomVariable>()};
    bool m_isStarted{false};
};

} // namespace ns3::fieldrouting

#endif // FIELD_LINK_LAYER_H
