// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_LINK_LAYER_H
#define FIELD_LINK_LAYER_H

#include "field-core-attributes.h"

#include "ns3/net-device-container.h"
#include "ns3/node.h"
#include "ns3/random-variable-stream.h"

namespace ns3::fieldrouting
{

/// What ServiceLayer and QuorumLayer share: their devices, their seed and their start on first use.
class LinkLayer : public Object, public CoreAttributes
{
  public:
    /// Both must come before the run, and before the layer's first use.
    void AddDevice(Ptr<NetDevice> device);
    int64_t AssignStreams(int64_t stream);

  protected:
    /// `name` is what messages call the layer.
    explicit LinkLayer(std::string name);

    void DoDispose() override;
    void EnsureStarted();
    void RefuseIfStarted(const std::string& change) const;

    NetDeviceContainer m_devices;

  private:
    /// `mtu` is the largest frame that all devices carry.
    virtual void Start(uint32_t node, uint64_t seed, uint16_t mtu) = 0;

    std::string m_name;
    Ptr<UniformRandomVariable> m_seeds{CreateObject<UniformRandomVariable>()};
    bool m_isStarted{false};
};

} // namespace ns3::fieldrouting

#endif // FIELD_LINK_LAYER_H
