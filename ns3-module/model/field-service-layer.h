// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_SERVICE_LAYER_H
#define FIELD_SERVICE_LAYER_H

#include "field-link-layer.h"
#include "field-service-types.h"

#include "ns3/traced-callback.h"

#include <memory>
#include <optional>

namespace ns3
{

/**
 * Service discovery and the three communication patterns, directly on a node's devices.
 * ServiceLayerHelper aggregates one to each node. Its methods may be called before or during the
 * run, and from its callbacks; no callback runs inside such a call. Only a packet's bytes travel.
 */
class ServiceLayer : public fieldrouting::LinkLayer
{
  public:
    /// Gets no instance if the query and all its retries went unanswered.
    using DiscoveryCallback = std::function<void(const std::optional<ServiceInstance>&)>;
    using DropTracedCallback = void (*)(Ptr<const Packet> data, const std::string& reason);

    static TypeId GetTypeId();
    /// The layer of `node`. Ends the program with one line if it has none.
    static Ptr<ServiceLayer> Of(Ptr<Node> node);

    ServiceLayer();
    ~ServiceLayer() override;

    /// Makes this node an instance, or changes its offer. A bad offer ends the program.
    void Register(ServiceType service, ServiceOffer offer = {}, ServiceCallbacks callbacks = {});
    void Deregister(ServiceType service);

    /// Looks for an instance within `ttl` hops (0 for the attribute Ttl), which is shown `data`.
    /// Unless it returns false, `done` is called exactly once.
    bool Discover(ServiceType service,
                  DiscoveryCallback done,
                  uint8_t ttl = 0,
                  Ptr<const Packet> data = nullptr);

    /// Begins a conversation, which takes messages at once. Returns 0 if refused.
    ServiceBinding Open(ServiceType service,
                        ServicePattern pattern,
                        ServiceCallbacks callbacks = {});
    /// Begins a one-to-one session with a discovered instance. Returns 0 if refused.
    ServiceBinding Connect(const ServiceInstance& instance, ServiceCallbacks callbacks = {});
    /// Returns false if refused.
    bool Send(ServiceBinding binding, Ptr<const Packet> message);
    /// A one-to-one session first delivers what was sent, and then reports closed or lost.
    void Close(ServiceBinding binding);

    /// Why the last refused call was refused.
    const std::string& GetLastError() const;
    /// The most bytes in a query, or in a message that is not one-to-one.
    uint32_t GetMaxPayload();
    uint64_t GetMalformedFrames();
    void PrintRoutingTable(std::ostream& out);

  protected:
    void DoDispose() override;
    void NotifySettingChanged(const std::string& name, const std::string& value) override;

  private:
    class Running;

    void Start(uint32_t node, uint64_t seed, uint16_t mtu) override;
    /// Starts the core on first use.
    Running& Run();
    template <typename Call>
    bool Try(Call call);

    std::unique_ptr<Running> m_running;
    std::string m_lastError;
    TracedCallback<Ptr<const Packet>, const std::string&> m_dropTrace;
};

} // namespace ns3

#endif // FIELD_SERVICE_LAYER_H
