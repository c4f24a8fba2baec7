// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_LINK_CARRIER_H
#define FIELD_ROUTING_LINK_CARRIER_H

#include "host.h"

#include "ns3/net-device-container.h"
#include "ns3/node.h"

#include <functional>
#include <memory>

namespace ns3::fieldrouting
{

/// Carries a protocol's frames directly on one node's devices, under its own ethertype.
class LinkCarrier : public Host
{
  public:
    LinkCarrier(const NetDeviceContainer& devices,
                uint16_t etherType,
                bridge::Core& core,
                std::function<void()> takeEvents,
                const std::set<Ptr<NetDevice>>& leftOut = {});
    ~LinkCarrier() override;

    /// Settles in this instant but in an event of its own, so that no callback runs inside an
    /// application's call into the core.
    void Wake();

  private:
    bridge::Link LinkTo(Ptr<NetDevice> device, const Address& neighbour) const override;
    void Send(const bridge::Transmit& transmit) override;
    void TakeEvents() override;
    bool OwnsFrame(uint16_t etherType, Ptr<const Packet>) const override;
    void NotifyReturned(Ptr<NetDevice> device, Mac48Address neighbour, Ptr<Packet> frame) override;
    void NotifyQueueLoss(Ptr<Packet> frame, const std::string&) override;
    void Receive(Ptr<NetDevice> device,
                 Ptr<const Packet> frame,
                 uint16_t,
                 const Address& from,
                 const Address&,
                 NetDevice::PacketType);

    std::vector<Ptr<NetDevice>> m_devices; ///< A link's interface is an index into these.
    Ptr<Node> m_node;
    uint16_t m_etherType;
    std::function<void()> m_takeEvents;
    /// Set while a wake-up is scheduled. Such an event cannot be cancelled, so it watches this.
    std::shared_ptr<LinkCarrier*> m_waking;
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_LINK_CARRIER_H
