// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_HOST_H
#define FIELD_ROUTING_HOST_H

#include "field-routing-bridge/src/host.rs.h"

#include "ns3/event-id.h"
#include "ns3/field-link-monitor.h"

#include <set>

namespace ns3::fieldrouting
{

/**
 * Drives one node's protocol through the core's contract: its timer, its link news and what it asks
 * for. A carrier derives from it to say how frames travel, and who takes the protocol's events.
 */
class Host : protected LinkMonitor::Client
{
  public:
    ~Host() override;
    Host(const Host&) = delete;
    Host& operator=(const Host&) = delete;

    /// The simulator's time, as the core takes it.
    static uint64_t Now();

    /// Does what the core asks and sets the timer. It follows each call into the core.
    void Settle();

    /// The part of Settle that sends nothing.
    void SetTimer();

  protected:
    /// `core` must outlive the host.
    explicit Host(bridge::Core& core);

    virtual bridge::Link LinkTo(Ptr<NetDevice> device, const Address& neighbour) const = 0;
    virtual void Send(const bridge::Transmit& transmit) = 0;
    /// Takes events until the core has none.
    virtual void TakeEvents() = 0;
    virtual void NotifyQueueLoss(Ptr<Packet> packet, const std::string& reason) = 0;
    /// Whether the link to a neighbour is broken. A protocol that keeps track knows better.
    virtual bool IsBroken(Ptr<NetDevice> device, Mac48Address neighbour) const;

    bridge::Core& m_core;

  private:
    bool NotifyLinkFailure(Ptr<NetDevice> device, Mac48Address neighbour, Time silentFor) final;
    void NotifyLost(Ptr<NetDevice> device,
                    Mac48Address neighbour,
                    Ptr<Packet> packet,
                    const std::string& reason) final;
    void NotifyAcknowledged(Ptr<NetDevice> device, Mac48Address neighbour) final;
    void NotifyHeardAgain(Ptr<NetDevice> device, Mac48Address neighbour) final;
    void NotifySignal(Ptr<NetDevice> device, Mac48Address neighbour, double margin) final;
    bool SendNext();
    void HandleTimeout();

    std::set<Mac48Address> m_silent; ///< Neighbours that the core gave up, and not heard since.
    EventId m_timer;
    uint64_t m_timerDeadline{UINT64_MAX};
};

/// The inverse of ToNumber, for an address of the kind that `device` has.
Address ToAddress(uint64_t number, const NetDevice& device);

/// The bytes of `packet`, for a call into the core.
std::vector<uint8_t> ToBytes(const Packet& packet);

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_HOST_H
