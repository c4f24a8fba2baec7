// SPDX-License-Identifier: GPL-2.0-only

#include "stock-routing.h"

#include "../../helper/detail/each-node.h"
#include "../../model/detail/wifi-quirks.h"
#include "heard-arp.h"

#include "ns3/aodv-routing-protocol.h"
#include "ns3/dsdv-routing-protocol.h"
#include "ns3/dsr-routing.h"
#include "ns3/field-core-attributes.h"
#include "ns3/field-link-monitor.h"
#include "ns3/icmpv4-l4-protocol.h"
#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/olsr-routing-protocol.h"
#include "ns3/string.h"
#include "ns3/tcp-l4-protocol.h"
#include "ns3/udp-l4-protocol.h"

#include <dlfcn.h>
#include <filesystem>
#include <stdexcept>

namespace ns3::fieldrouting
{
namespace
{

/// Does what the helpers of DSDV, AODV and OLSR do, for any protocol.
class FactoryHelper : public Ipv4RoutingHelper
{
  public:
    explicit FactoryHelper(const ObjectFactory& factory)
        : m_factory(factory)
    {
    }

    FactoryHelper* Copy() const override
    {
        return new FactoryHelper(*this);
    }

    Ptr<Ipv4RoutingProtocol> Create(Ptr<Node> node) const override
    {
        const auto protocol = m_factory.Create<Ipv4RoutingProtocol>();
        node->AggregateObject(protocol);
        return protocol;
    }

  private:
    ObjectFactory m_factory;
};

/// Owns no frame and learns nothing, but a monitor keeps block acknowledgements from stalling.
struct Bystander : LinkMonitor::Client
{
    bool OwnsFrame(uint16_t, Ptr<const Packet>) const override
    {
        return false;
    }

    bool NotifyLinkFailure(Ptr<NetDevice>, Mac48Address, Time) override
    {
        return false;
    }

    void NotifyReturned(Ptr<NetDevice>, Mac48Address, Ptr<Packet>) override
    {
    }
};

// With an interval of 0, time would stand still. OLSR's messages cannot state less than 1/16 s.
void
CheckTime(const std::string& protocol, const std::string& name, const std::string& text)
{
    const bool isInterval = name.find("Interval") != std::string::npos;
    const std::string least = protocol == "olsr" ? "0.0625s" : isInterval ? "1ms" : "0s";
    if (Time(text) < Time(least))
    {
        throw std::invalid_argument(name + " must be at least " + least + ", not " + text);
    }
}

/// Sets the run's attributes, but for those that are meant for another protocol.
void
Configure(ObjectFactory& factory, const bridge::Run& run)
{
    for (const auto& attribute : run.attributes())
    {
        const std::string name(attribute.name);
        const std::string text(attribute.text);
        TypeId::AttributeInformation info;
        if (!factory.GetTypeId().LookupAttributeByName(name, &info) &&
            bridge::is_known_attribute(name))
        {
            std::cerr << "note: " << std::string(run.note_on_missing(name)) << std::endl;
            continue;
        }
        CoreAttributes::SetChecked(factory, name, StringValue(text));
        if (info.checker->Check(TimeValue()) && !run.is_custom())
        {
            CheckTime(std::string(run.untuned_protocol()), name, text);
        }
    }
}

template <typename Protocol>
void
AssignStreams(const Network& network)
{
    AssignStreamsOfEach(network.nodes, ROUTING_STREAMS, [](Ptr<Node> node) {
        return node->GetObject<Protocol>();
    });
}

template <typename Protocol>
void
Install(Network& network, ObjectFactory factory = {})
{
    factory.SetTypeId(Protocol::GetTypeId());
    Configure(factory, network.run);
    InstallInternet(network, FactoryHelper(factory));
    AssignStreams<Protocol>(network);
}

void
InstallDsdv(Network& network)
{
    const TimeValue period(Seconds(network.run.number("period")));
    Install<dsdv::RoutingProtocol>(
        network,
        ObjectFactory("ns3::dsdv::RoutingProtocol", "PeriodicUpdateInterval", period));
}

/// ns-3's DSR, which would abort as it is disposed of: it names a trace source that is gone.
class Dsr : public dsr::DsrRouting
{
  public:
    static TypeId GetTypeId()
    {
        static const TypeId tid =
            TypeId("ns3::fieldrouting::Dsr").SetParent<DsrRouting>().AddConstructor<Dsr>();
        return tid;
    }

  private:
    void DoDispose() override
    {
        SetNode(nullptr);
        IpL4Protocol::DoDispose();
    }
};

// DSR is a layer between IP and the transports, and no Ipv4RoutingProtocol.
void
InstallDsr(Network& network)
{
    ObjectFactory factory(Dsr::GetTypeId().GetName());
    Configure(factory, network.run);
    InstallInternet(network, Ipv4StaticRoutingHelper());
    for (auto node = network.nodes.Begin(); node != network.nodes.End(); ++node)
    {
        const auto routing = factory.Create<Dsr>();
        const auto send = MakeCallback(&dsr::DsrRouting::Send, routing);
        (*node)->GetObject<UdpL4Protocol>()->SetDownTarget(send);
        (*node)->GetObject<TcpL4Protocol>()->SetDownTarget(send);
        (*node)->GetObject<Icmpv4L4Protocol>()->SetDownTarget(send);
        (*node)->AggregateObject(routing);
    }
    AssignStreams<Dsr>(network);
}

void
InstallCustom(Network& network, const std::string& name)
{
    const std::string plugin(network.run.text("plugin"));
    // Loading registers its TypeIds. A bare name would be sought among the system's libraries.
    if (!plugin.empty() && !dlopen(std::filesystem::absolute(plugin).c_str(), RTLD_NOW))
    {
        throw std::runtime_error(std::string("plugin: ") + dlerror());
    }
    TypeId type;
    if (!TypeId::LookupByNameFailSafe(name, &type))
    {
        throw std::invalid_argument(
            "protocol: ns-3 knows no " + name +
            (plugin.empty() ? "; name its library as the plugin"
                            : "; the plugin must have NS_OBJECT_ENSURE_REGISTERED for it"));
    }
    if (!type.IsChildOf(Ipv4RoutingProtocol::GetTypeId()) || !type.HasConstructor())
    {
        throw std::invalid_argument("protocol: the TypeId " + name +
                                    " needs SetParent<Ipv4RoutingProtocol> and AddConstructor");
    }
    ObjectFactory factory(name);
    Configure(factory, network.run);
    InstallInternet(network, FactoryHelper(factory));
}

} // namespace

void
InstallStockRouting(Network& network)
{
    if (network.run.text("arp") == "heard")
    {
        FillArpFromHeardFrames(network);
    }
    const std::string protocol(network.run.untuned_protocol());
    if (protocol == "dsdv")
    {
        InstallDsdv(network);
    }
    else if (protocol == "aodv")
    {
        Install<aodv::RoutingProtocol>(network);
    }
    else if (protocol == "olsr")
    {
        Install<olsr::RoutingProtocol>(network);
    }
    else if (protocol == "dsr")
    {
        InstallDsr(network);
    }
    else
    {
        InstallCustom(network, protocol);
    }
    static Bystander bystander;
    for (auto device = network.devices.Begin(); device != network.devices.End(); ++device)
    {
        if (HasBlockAcks(GetMacs(*device).front()))
        {
            LinkMonitor::Subscribe(*device, &bystander);
        }
    }
}

} // namespace ns3::fieldrouting
