// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_DISCOVERY_APPLICATIONS_H
#define FIELD_DISCOVERY_APPLICATIONS_H

#include "field-service-types.h"

#include "ns3/application.h"
#include "ns3/event-id.h"
#include "ns3/nstime.h"
#include "ns3/traced-callback.h"

namespace ns3
{

/// Offers a service from its start to its stop. Its node needs a ServiceLayer.
class DiscoveryService : public Application
{
  public:
    using QueriedTracedCallback = void (*)(uint32_t hops);

    static TypeId GetTypeId();

  private:
    void StartApplication() override;
    void StopApplication() override;

    std::string m_name;
    double m_capacity;
    Address m_address;
    std::string m_description;
    bool m_registered{false};
    TracedCallback<uint32_t> m_queriedTrace;
};

/// Looks for a service at a fixed interval. Its node needs a ServiceLayer. Each Query is followed
/// by one Discovered or one Failed, even after the application has stopped.
class DiscoveryClient : public Application
{
  public:
    using DiscoveredTracedCallback = void (*)(const ServiceInstance& instance, Time delay);

    static TypeId GetTypeId();

  private:
    void StartApplication() override;
    void StopApplication() override;
    void Query();

    std::string m_name;
    Time m_interval;
    uint32_t m_count;
    uint8_t m_ttl;
    uint32_t m_sent{0};
    EventId m_next;
    TracedCallback<> m_queryTrace;
    TracedCallback<const ServiceInstance&, Time> m_discoveredTrace;
    TracedCallback<> m_failedTrace;
};

} // namespace ns3

#endif // FIELD_DISCOVERY_APPLICATIONS_H
