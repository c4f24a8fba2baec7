// SPDX-License-Identifier: GPL-2.0-only

#include "field-discovery-applications.h"

#include "field-service-layer.h"

#include "ns3/double.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <utility>

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(DiscoveryService);
NS_OBJECT_ENSURE_REGISTERED(DiscoveryClient);

TypeId
DiscoveryService::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::DiscoveryService")
            .SetParent<Application>()
            .SetGroupName("FieldRouting")
            .AddConstructor<DiscoveryService>()
            .AddAttribute("ServiceName",
                          "The name from which the service type is derived.",
                          StringValue(""),
                          MakeStringAccessor(&DiscoveryService::m_name),
                          MakeStringChecker())
            .AddAttribute("Capacity",
                          "How much this instance can serve. A higher capacity draws queries from "
                          "further away.",
                          DoubleValue(1),
                          MakeDoubleAccessor(&DiscoveryService::m_capacity),
                          MakeDoubleChecker<double>())
            .AddAttribute("Address",
                          "The address in replies. If unset, that of the node's device.",
                          AddressValue(),
                          MakeAddressAccessor(&DiscoveryService::m_address),
                          MakeAddressChecker())
            .AddAttribute("Description",
                          "The description in replies.",
                          StringValue(""),
                          MakeStringAccessor(&DiscoveryService::m_description),
                          MakeStringChecker())
            .AddTraceSource("Queried",
                            "A query has arrived, and has been answered.",
                            MakeTraceSourceAccessor(&DiscoveryService::m_queriedTrace),
                            "ns3::DiscoveryService::QueriedTracedCallback");
    return tid;
}

void
DiscoveryService::StartApplication()
{
    ServiceCallbacks callbacks;
    callbacks.queried = [this](Ptr<const Packet>, uint32_t hops) { m_queriedTrace(hops); };
    const ServiceOffer offer{m_capacity, m_address, m_description};
    ServiceLayer::Of(GetNode())->Register(ServiceType::FromName(m_name), offer, callbacks);
    m_registered = true;
}

void
DiscoveryService::StopApplication()
{
    if (std::exchange(m_registered, false))
    {
        ServiceLayer::Of(GetNode())->Deregister(ServiceType::FromName(m_name));
    }
}

TypeId
DiscoveryClient::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::DiscoveryClient")
            .SetParent<Application>()
            .SetGroupName("FieldRouting")
            .AddConstructor<DiscoveryClient>()
            .AddAttribute("ServiceName",
                          "The name of the service to look for.",
                          StringValue(""),
                          MakeStringAccessor(&DiscoveryClient::m_name),
                          MakeStringChecker())
            .AddAttribute("Interval",
                          "The time between queries.",
                          TimeValue(Seconds(1)),
                          MakeTimeAccessor(&DiscoveryClient::m_interval),
                          MakeTimeChecker(MicroSeconds(1)))
            .AddAttribute("Count",
                          "How many queries to send; 0 for no limit.",
                          UintegerValue(0),
                          MakeUintegerAccessor(&DiscoveryClient::m_count),
                          MakeUintegerChecker<uint32_t>())
            .AddAttribute("Ttl",
                          "Hops that a query may travel; 0 for the service layer's Ttl.",
                          UintegerValue(0),
                          MakeUintegerAccessor(&DiscoveryClient::m_ttl),
                          MakeUintegerChecker<uint8_t>())
            .AddTraceSource("Query",
                            "A query begins.",
                            MakeTraceSourceAccessor(&DiscoveryClient::m_queryTrace),
                            "ns3::TracedValueCallback::Void")
            .AddTraceSource("Discovered",
                            "The first reply to a query has arrived.",
                            MakeTraceSourceAccessor(&DiscoveryClient::m_discoveredTrace),
                            "ns3::DiscoveryClient::DiscoveredTracedCallback")
            .AddTraceSource("Failed",
                            "A query was refused, or went unanswered with all its retries.",
                            MakeTraceSourceAccessor(&DiscoveryClient::m_failedTrace),
                            "ns3::TracedValueCallback::Void");
    return tid;
}

void
DiscoveryClient::StartApplication()
{
    Query();
}

void
DiscoveryClient::StopApplication()
{
    m_next.Cancel();
}

void
DiscoveryClient::Query()
{
    m_queryTrace();
    const auto done = [this,
                       start = Simulator::Now()](const std::optional<ServiceInstance>& found) {
        found ? m_discoveredTrace(*found, Simulator::Now() - start) : m_failedTrace();
    };
    if (!ServiceLayer::Of(GetNode())->Discover(ServiceType::FromName(m_name), done, m_ttl))
    {
        m_failedTrace();
    }
    if (m_count == 0 || ++m_sent < m_count)
    {
        m_next = Simulator::Schedule(m_interval, &DiscoveryClient::Query, this);
    }
}

} // namespace ns3
