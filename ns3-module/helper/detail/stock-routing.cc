// SPDX-License-Identifier: GPL-2.0-only

#include "stock-routing.h"

#include "../../model/detail/wifi-quirks.h"
#include "heard-arp.h"

#include "ns3/aodv-routing-protocol.h"
#include "ns3/boolean.h"
#include "ns3/dsdv-routing-protocol.h"
#include "ns3/dsr-routing.h"
#include "ns3/field-core-attributes.h"
#include "ns3/field-link-monitor.h"
#include "ns3/field-routing-protocol.h"
#include "ns3/icmpv4-l4-protocol.h"
#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/ipv6-static-routing-helper.h"
#include "ns3/node-list.h"
#include "ns3/olsr-routing-protocol.h"
#include "ns3/string.h"
#include "ns3/tcp-l4-protocol.h"
#include "ns3/udp-l4-protocol.h"

#include <dlfcn.h>
#include <filesystem>
#include <set>
#include <stdexcept>

namespace ns3::fieldrouting
{
namespace
{

constexpr double OUR_PERIOD_S = 5;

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

// With an interval of 0, time would stand still, and DSR crashes on a queue that keeps nothing.
// OLSR's messages state a time from 1/16 s to 3968 s, and are valid for three intervals.
void
CheckTime(const std::string& protocol, const std::string& name, const std::string& text)
{
    const bool isInterval = name.find("Interval") != std::string::npos;
    const std::string least = protocol == "olsr"               ? "0.0625s"
                              : isInterval                     ? "1ms"
                              : name == "MaxNetworkQueueDelay" ? "1ns"
                                                               : "0s";
    if (Time(text) < Time(least))
    {
        throw std::invalid_argument(name + " must be at least " + least + ", not " + text);
    }
    const bool isStated = protocol == "olsr" && (name == "HelloInterval" || name == "TcInterval");
    if (isStated && Time(text) > Seconds(1322))
    {
        throw std::invalid_argument(name + " must be at most 1322s, not " + text);
    }
}

/// Sets the chosen attributes, but for those that are meant for another protocol.
void
Configure(ObjectFactory& factory, const bridge::ChosenProtocol& protocol)
{
    for (const auto& attribute : protocol.attributes)
    {
        const std::string name(attribute.name);
        const std::string text(attribute.text);
        TypeId::AttributeInformation info;
        if (!factory.GetTypeId().LookupAttributeByName(name, &info) &&
            bridge::is_known_attribute(name))
        {
            std::cerr << "note: " << std::string(protocol.note_on_missing(name)) << std::endl;
            continue;
        }
        CoreAttributes::SetChecked(factory, name, StringValue(text));
        if (info.checker->Check(TimeValue()) && !protocol.is_custom)
        {
            CheckTime(std::string(protocol.variant), name, text);
        }
    }
}

/// Installs the stack with what our protocols do for themselves: their ARP and their repairs.
void
InstallOnOurFooting(Installer& installer, const Ipv4RoutingHelper& routing)
{
    if (installer.options.heardArp)
    {
        FillArpFromHeardFrames(installer.devices, installer.radios);
    }
    installer.InstallInternet(routing);
    static Bystander bystander;
    for (auto device = installer.devices.Begin(); device != installer.devices.End(); ++device)
    {
        if (const auto macs = GetMacs(*device); !macs.empty() && HasBlockAcks(macs.front()))
        {
            LinkMonitor::Subscribe(*device, &bystander);
        }
    }
}

template <typename Protocol>
void
Install(Installer& installer, ObjectFactory factory = {})
{
    factory.SetTypeId(Protocol::GetTypeId());
    Configure(factory, installer.protocol);
    InstallOnOurFooting(installer, FactoryHelper(factory));
    installer.AssignStreams<Protocol>();
}

void
InstallDsdv(Installer& installer)
{
    const TimeValue period(installer.options.period.value_or(Seconds(OUR_PERIOD_S)));
    if (period.Get() < MilliSeconds(1))
    {
        throw std::invalid_argument("period must be at least 1ms");
    }
    Install<dsdv::RoutingProtocol>(
        installer,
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
InstallDsr(Installer& installer)
{
    // It names a node by one byte, and looks for that node's address in the list of all.
    if (NodeList::GetNNodes() > 256 ||
        NodeList::GetNNodes() != installer.nodes.GetN() + installer.otherNodes)
    {
        throw std::invalid_argument("ns-3's DSR must run on every node, and on at most 256");
    }
    std::set<Ptr<Node>> owners;
    for (auto device = installer.devices.Begin(); device != installer.devices.End(); ++device)
    {
        owners.insert((*device)->GetNode());
    }
    if (owners.size() != installer.nodes.GetN() || owners.size() != installer.devices.GetN())
    {
        throw std::invalid_argument("ns-3's DSR needs exactly one device on each node");
    }
    ObjectFactory factory(Dsr::GetTypeId().GetName());
    Configure(factory, installer.protocol);
    InstallOnOurFooting(installer, Ipv4StaticRoutingHelper());
    for (auto node = installer.nodes.Begin(); node != installer.nodes.End(); ++node)
    {
        const auto routing = factory.Create<Dsr>();
        const auto send = MakeCallback(&dsr::DsrRouting::Send, routing);
        (*node)->GetObject<UdpL4Protocol>()->SetDownTarget(send);
        (*node)->GetObject<TcpL4Protocol>()->SetDownTarget(send);
        (*node)->GetObject<Icmpv4L4Protocol>()->SetDownTarget(send);
        (*node)->AggregateObject(routing);
    }
    installer.AssignStreams<Dsr>();
}

// 6LoWPAN floods every frame itself, so IP takes the whole network for one link.
void
InstallMeshUnder(Installer& installer)
{
    if (!installer.ipv6AddressOf)
    {
        throw std::invalid_argument("InstallRouting gives IPv4, which mesh-under does not carry: "
                                    "set UseMeshUnder on your SixLowPanHelper");
    }
    ObjectFactory checked("ns3::SixLowPanNetDevice");
    Configure(checked, installer.protocol);
    installer.InstallInternet(Ipv6StaticRoutingHelper());
    for (auto next = installer.devices.Begin(); next != installer.devices.End(); ++next)
    {
        const Ptr<NetDevice> device = *next;
        device->SetAttribute("UseMeshUnder", BooleanValue(true));
        for (const auto& attribute : installer.protocol.attributes)
        {
            device->SetAttribute(std::string(attribute.name),
                                 StringValue(std::string(attribute.text)));
        }
        const auto ip = device->GetNode()->GetObject<Ipv6>();
        // A node that does not forward keeps asking for a router.
        ip->SetAttribute("IpForward", BooleanValue(true));
        Ipv6StaticRoutingHelper().GetStaticRouting(ip)->SetDefaultMulticastRoute(
            ip->GetInterfaceForDevice(device));
    }
}

TypeId
FindCustom(const std::string& name, const std::string& plugin)
{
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
    return type;
}

void
InstallCustom(Installer& installer, const std::string& name)
{
    const TypeId type = FindCustom(name, installer.options.plugin);
    ObjectFactory factory(name);
    Configure(factory, installer.protocol);
    if (type.IsChildOf(RoutingProtocol::GetTypeId()))
    {
        installer.InstallInternet(FactoryHelper(factory));
        installer.AssignStreams<RoutingProtocol>();
    }
    else
    {
        InstallOnOurFooting(installer, FactoryHelper(factory));
    }
}

} // namespace

void
InstallStockRouting(Installer& installer)
{
    const std::string protocol(installer.protocol.variant);
    if (protocol == "dsdv")
    {
        InstallDsdv(installer);
    }
    else if (protocol == "aodv")
    {
        Install<aodv::RoutingProtocol>(installer);
    }
    else if (protocol == "olsr")
    {
        Install<olsr::RoutingProtocol>(installer);
    }
    else if (protocol == "dsr")
    {
        InstallDsr(installer);
    }
    else if (protocol == "mesh-under")
    {
        InstallMeshUnder(installer);
    }
    else
    {
        InstallCustom(installer, protocol);
    }
}

} // namespace ns3::fieldrouting
