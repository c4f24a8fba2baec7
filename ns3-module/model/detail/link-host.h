// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_LINK_HOST_H
#define FIELD_ROUTING_LINK_HOST_H

#include "rust/cxx.h"

#include "ns3/event-id.h"
#include "ns3/field-link-monitor.h"
#include "ns3/net-device-container.h"
#include "ns3/node.h"

#include <functional>
#include <memory>
#include <set>

namespace ns3::fieldrouting
{

/// Runs a protocol of the Rust core directly on one node's devices, under its own ethertype.
class LinkHost : private LinkMonitor::Client
{
  public:
    /**
     * `core` is a bridged type with the methods of `link_calls!`, and must outlive the host.
     * `dispatchEvents` takes the core's events, after each call into it.
     */
    template <typename Core>
    LinkHost(const NetDeviceContainer& devices,
             uint16_t etherType,
             Core& core,
             std::function<void()> dispatchEvents)
        : m_devices(devices.Begin(), devices.End()),
          m_etherType(etherType),
          m_handleFrame([&core](auto... arguments) { core.handle_frame(arguments...); }),
          m_handleFailure([&core](auto... arguments) { core.handle_failure(arguments...); }),
          m_handleQueueLoss([&core](auto frame) { core.handle_queue_loss(Now(), frame); }),
          m_handleTimeout([&core](uint64_t now) { core.handle_timeout(now); }),
          m_nextDeadline([&core] { return core.next_deadline(); }),
          m_pollTransmit([&core](auto&... link) { return core.poll_transmit(link...); }),
          m_dispatchEvents(std::move(dispatchEvents))
    {
        Attach();
    }

    ~LinkHost() override;
    LinkHost(const LinkHost&) = delete;
    LinkHost& operator=(const LinkHost&) = delete;

    /// Follows each call that an application makes into the core. The work is done in this instant
    /// but in an event of its own, so no callback runs inside the application's call.
    void Wake();

    /// The simulator's time, as the core takes it.
    static uint64_t Now();

    /// The largest frame that all of `devices` carry.
    static uint16_t GetSmallestMtu(const NetDeviceContainer& devices);

  private:
    using FrameHandler =
        std::function<void(uint64_t, uint32_t, uint64_t, rust::Slice<const uint8_t>)>;

    bool OwnsFrame(uint16_t etherType, Ptr<const Packet>) const override;
    bool NotifyLinkFailure(Ptr<NetDevice>, Mac48Address, Time) override;
    void NotifyReturned(Ptr<NetDevice> device, Mac48Address neighbour, Ptr<Packet> frame) override;
    void NotifyLost(Ptr<NetDevice> device,
                    Mac48Address neighbour,
                    Ptr<Packet> frame,
                    const std::string&) override;
    void NotifyAcknowledged(Ptr<NetDevice>, Mac48Address neighbour) override;
    void NotifyHeardAgain(Ptr<NetDevice>, Mac48Address neighbour) override;

    void Attach();
    void Receive(Ptr<NetDevice> device,
                 Ptr<const Packet> frame,
                 uint16_t,
                 const Address& from,
                 const Address&,
                 NetDevice::PacketType);
    void Hand(const FrameHandler& handler,
              Ptr<NetDevice> device,
              const Address& neighbour,
              const Packet& frame);
    void HandleTimeout();
    void Pump();
    bool SendNext();

    std::vector<Ptr<NetDevice>> m_devices; ///< A link's interface is an index into these.
    Ptr<Node> m_node;
    uint16_t m_etherType;
    FrameHandler m_handleFrame;
    FrameHandler m_handleFailure;
    std::function<void(rust::Slice<const uint8_t>)> m_handleQueueLoss;
    std::function<void(uint64_t)> m_handleTimeout;
    std::function<uint64_t()> m_nextDeadline;
    std::function<rust::Vec<uint8_t>(uint32_t&, uint64_t&)> m_pollTransmit;
    std::function<void()> m_dispatchEvents;
    std::set<Mac48Address> m_silent; ///< Neighbours that have failed, and not been heard since.
    EventId m_timer;
    uint64_t m_timerDeadline{UINT64_MAX};
    /// Set while a wake-up is scheduled. Such an event cannot be cancelled, so it watches this.
    std::shared_ptr<LinkHost*> m_waking;
};

/// The bytes of `packet`, for a call into the core.
std::vector<uint8_t> ToBytes(const Packet& packet);

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_LINK_HOST_H
