// SPDX-License-Identifier: GPL-2.0-only

#include "field-service-layer.h"

#include "detail/core-settings.h"
#include "detail/link-carrier.h"
#include "field-routing-bridge/src/service.rs.h"
#include "rust/cxx.h"

#include <iomanip>
#include <map>
#include <sstream>

namespace ns3
{

namespace bridge = fieldrouting::bridge;
using fieldrouting::AsSlice;
using fieldrouting::Fail;
using fieldrouting::Host;
using fieldrouting::LinkCarrier;
using fieldrouting::ToBytes;

namespace
{

bridge::ServiceBits
ToBits(ServiceType service)
{
    return {service.high, service.low};
}

rust::Slice<const uint8_t>
AsBytes(const std::string& text)
{
    return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}

/// An address travels with its type and length, as ns-3 itself stores it.
std::vector<uint8_t>
WriteAddress(const Address& address)
{
    std::vector<uint8_t> bytes(address.GetLength() + 2);
    address.CopyAllTo(bytes.data(), static_cast<uint8_t>(bytes.size()));
    return bytes;
}

Address
ReadAddress(const rust::Vec<uint8_t>& bytes)
{
    Address address;
    if (bytes.size() >= 2 && bytes[1] <= Address::MAX_SIZE && bytes.size() == bytes[1] + 2U)
    {
        address.CopyAllFrom(bytes.data(), static_cast<uint8_t>(bytes.size()));
    }
    return address;
}

template <typename Function, typename... Arguments>
void
CallIfSet(const Function& function, const Arguments&... arguments)
{
    if (function)
    {
        function(arguments...);
    }
}

} // namespace

ServiceType
ServiceType::FromName(const std::string& name)
{
    const auto bits = bridge::service_named(AsBytes(name));
    return {bits.high, bits.low};
}

bool
operator==(const ServiceType& left, const ServiceType& right)
{
    return left.high == right.high && left.low == right.low;
}

bool
operator<(const ServiceType& left, const ServiceType& right)
{
    return std::pair(left.high, left.low) < std::pair(right.high, right.low);
}

std::ostream&
operator<<(std::ostream& out, const ServiceType& service)
{
    std::ostringstream text;
    text << std::hex << std::setfill('0') << std::setw(16) << service.high << std::setw(16)
         << service.low;
    return out << text.str();
}

/// The core on its devices, and whom to tell of each of its events.
class ServiceLayer::Running
{
  public:
    /// Shared, so that callbacks outlive a call in which they remove themselves.
    using Callbacks = std::shared_ptr<const ServiceCallbacks>;

    struct Listener
    {
        Callbacks callbacks;
        bool isSession;
    };

    Running(ServiceLayer& layer, rust::Box<bridge::ServiceCore> started)
        : core(std::move(started)),
          host(
              layer.m_devices,
              bridge::service_ethertype(),
              core->contract(),
              [this] { DispatchEvents(); },
              layer.m_leftOut),
          m_layer(layer)
    {
    }

    void Listen(ServiceBinding binding, ServiceCallbacks callbacks, bool isSession)
    {
        bindings[binding] = {std::make_shared<ServiceCallbacks>(std::move(callbacks)), isSession};
    }

    rust::Box<bridge::ServiceCore> core;
    LinkCarrier host;
    std::map<ServiceType, Callbacks> services;
    std::map<ServiceBinding, Listener> bindings;
    std::map<uint32_t, DiscoveryCallback> queries;

  private:
    using Kind = bridge::ServiceEventKind;

    void DispatchEvents()
    {
        for (auto event = core->poll_event(); event.kind != Kind::None; event = core->poll_event())
        {
            Dispatch(event, {event.service.high, event.service.low});
        }
    }

    void Dispatch(const bridge::ServiceEvent& event, ServiceType service)
    {
        const auto data = Create<Packet>(event.data.data(), event.data.size());
        const std::string reason(event.reason);
        const Callbacks callbacks = FindCallbacks(event, service);
        switch (event.kind)
        {
        case Kind::Queried:
            return CallIfSet(callbacks->queried, data, event.hops);
        case Kind::Discovered:
            return CallIfSet(queries.extract(event.query).mapped(),
                             ServiceInstance{service,
                                             event.instance,
                                             ReadAddress(event.address),
                                             std::string(event.data.begin(), event.data.end()),
                                             event.hops});
        case Kind::NotDiscovered:
            return CallIfSet(queries.extract(event.query).mapped(), std::nullopt);
        case Kind::Bound:
            return CallIfSet(callbacks->bound, event.binding, event.instance);
        case Kind::Received:
            return CallIfSet(
                callbacks->received,
                ServiceMessage{service, event.binding, event.instance, event.hops, data});
        case Kind::Closed:
            bindings.erase(event.binding);
            return CallIfSet(callbacks->closed, event.binding);
        case Kind::BindingLost:
            bindings.erase(event.binding);
            return CallIfSet(callbacks->lost, event.binding, reason, event.unconfirmed);
        default:
            m_layer.m_dropTrace(data, reason);
        }
    }

    /// A binding that a client begins takes the callbacks of the service.
    Callbacks FindCallbacks(const bridge::ServiceEvent& event, ServiceType service)
    {
        if (const auto known = bindings.find(event.binding); known != bindings.end())
        {
            return known->second.callbacks;
        }
        const auto offered = services.find(service);
        const bool isForService = event.kind == Kind::Queried ||
                                  ((event.kind == Kind::Received || event.kind == Kind::Bound) &&
                                   event.instance == m_layer.GetObject<Node>()->GetId());
        if (!isForService || offered == services.end())
        {
            return m_nobody;
        }
        if (event.binding != 0)
        {
            bindings[event.binding] = {offered->second, event.kind == Kind::Bound};
        }
        return offered->second;
    }

    ServiceLayer& m_layer;
    Callbacks m_nobody{std::make_shared<ServiceCallbacks>()};
};

NS_OBJECT_ENSURE_REGISTERED(ServiceLayer);

TypeId
ServiceLayer::GetTypeId()
{
    static TypeId tid =
        Declare(TypeId("ns3::ServiceLayer")
                    .SetParent<Object>()
                    .SetGroupName("FieldRouting")
                    .AddConstructor<ServiceLayer>()
                    .AddTraceSource("Drop",
                                    "This node gives up a message, its own or another's.",
                                    MakeTraceSourceAccessor(&ServiceLayer::m_dropTrace),
                                    "ns3::ServiceLayer::DropTracedCallback"),
                "service");
    return tid;
}

Ptr<ServiceLayer>
ServiceLayer::Of(Ptr<Node> node)
{
    const auto layer = node->GetObject<ServiceLayer>();
    if (!layer)
    {
        Fail("node " + std::to_string(node->GetId()) +
             " has no service layer: install one with ServiceLayerHelper first");
    }
    return layer;
}

ServiceLayer::ServiceLayer()
    : LinkLayer("the service layer")
{
}

ServiceLayer::~ServiceLayer() = default;

void
ServiceLayer::DoDispose()
{
    m_running.reset();
    LinkLayer::DoDispose();
}

void
ServiceLayer::Start(uint32_t node, uint64_t seed, uint16_t mtu)
{
    const auto settings = fieldrouting::ToBridge(GetSettings());
    auto core = fieldrouting::OrFail(
        [&] { return bridge::new_service_core(AsSlice(settings), Host::Now(), node, seed, mtu); });
    m_running = std::make_unique<Running>(*this, std::move(core));
}

ServiceLayer::Running&
ServiceLayer::Run()
{
    EnsureStarted();
    return *m_running;
}

void
ServiceLayer::NotifySettingChanged(const std::string& name, const std::string& value)
{
    if (m_running)
    {
        Try([&](auto& core, uint64_t) { core.set_parameter(name, value); });
    }
}

template <typename Call>
bool
ServiceLayer::Try(Call call)
{
    Run().host.Wake();
    try
    {
        call(*m_running->core, Host::Now());
        return true;
    }
    catch (const rust::Error& error)
    {
        m_lastError = error.what();
        return false;
    }
}

void
ServiceLayer::Register(ServiceType service, ServiceOffer offer, ServiceCallbacks callbacks)
{
    const bool accepted = Try([&](auto& core, uint64_t now) {
        const Address address =
            offer.address.IsInvalid() ? m_devices.Get(0)->GetAddress() : offer.address;
        core.register_service(now,
                              ToBits(service),
                              offer.capacity,
                              AsSlice(WriteAddress(address)),
                              AsBytes(offer.description));
    });
    if (!accepted)
    {
        Fail(m_lastError);
    }
    m_running->services[service] = std::make_shared<ServiceCallbacks>(std::move(callbacks));
}

void
ServiceLayer::Deregister(ServiceType service)
{
    Try([&](auto& core, uint64_t now) { core.deregister(now, ToBits(service)); });
    m_running->services.erase(service);
}

bool
ServiceLayer::Discover(ServiceType service,
                       DiscoveryCallback done,
                       uint8_t ttl,
                       Ptr<const Packet> data)
{
    const auto bytes = data ? ToBytes(*data) : std::vector<uint8_t>();
    return Try([&](auto& core, uint64_t now) {
        m_running->queries[core.discover(now, ToBits(service), ttl, AsSlice(bytes))] = done;
    });
}

ServiceBinding
ServiceLayer::Open(ServiceType service, ServicePattern pattern, ServiceCallbacks callbacks)
{
    ServiceBinding binding = 0;
    Try([&](auto& core, uint64_t now) {
        // The two enumerations list the patterns in the same order.
        binding = core.open(now, ToBits(service), static_cast<bridge::ServicePattern>(pattern));
        m_running->Listen(binding, std::move(callbacks), pattern == ServicePattern::ONE_TO_ONE);
    });
    return binding;
}

ServiceBinding
ServiceLayer::Connect(const ServiceInstance& instance, ServiceCallbacks callbacks)
{
    ServiceBinding binding = 0;
    Try([&](auto& core, uint64_t now) {
        binding = core.connect(now, ToBits(instance.service), instance.node);
        m_running->Listen(binding, std::move(callbacks), true);
    });
    return binding;
}

bool
ServiceLayer::Send(ServiceBinding binding, Ptr<const Packet> message)
{
    return Try(
        [&](auto& core, uint64_t now) { core.send(now, binding, AsSlice(ToBytes(*message))); });
}

void
ServiceLayer::Close(ServiceBinding binding)
{
    Try([&](auto& core, uint64_t now) { core.close(now, binding); });
    auto& bindings = m_running->bindings;
    if (const auto known = bindings.find(binding);
        known != bindings.end() && !known->second.isSession)
    {
        bindings.erase(known);
    }
}

const std::string&
ServiceLayer::GetLastError() const
{
    return m_lastError;
}

uint32_t
ServiceLayer::GetMaxPayload()
{
    return static_cast<uint32_t>(Run().core->max_payload());
}

uint64_t
ServiceLayer::GetMalformedFrames()
{
    return Run().core->malformed_frames();
}

void
ServiceLayer::PrintRoutingTable(std::ostream& out)
{
    out << std::string(Run().core->describe());
}

} // namespace ns3
