// SPDX-License-Identifier: GPL-2.0-only

#include "routing-stack.h"

#include "../../helper/detail/installer.h"
#include "../../model/detail/private-member.h"

#include "ns3/arp-cache.h"
#include "ns3/boolean.h"
#include "ns3/dsr-routing.h"
#include "ns3/fdmr-routing-protocol.h"
#include "ns3/field-anycast-routing-protocol.h"
#include "ns3/field-routing-helper.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-generator.h"
#include "ns3/ipv4-interface.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <optional>

namespace ns3::fieldrouting
{

template struct Reach<&Ipv4L3Protocol::m_identification>;
template struct Reach<&dsr::DsrRouting::m_ip>;
template struct Reach<&dsr::DsrRouting::m_ipv4>;

namespace
{

using Identifications = std::map<std::pair<uint64_t, uint8_t>, uint16_t>;

constexpr uint32_t RADIO = 1;
constexpr uint32_t FIRST_GROUP_ADDRESS = (10U << 24) + (200U << 16) + 1;
constexpr uint32_t FIRST_SPARE_ADDRESS = (10U << 24) + (100U << 16) + 1;

setup::RoutingOptions
GetOptions(const bridge::Run& run, const bridge::PlannedGroup& group, const Life& first)
{
    setup::RoutingOptions options;
    options.attributes = std::string(group.attributes);
    options.plugin = std::string(run.text("plugin"));
    options.period = Seconds(group.period);
    options.exponent = group.exponent;
    options.heardArp = run.text("arp") == "heard";
    options.network = "10.0.0.0";
    options.mask = "255.240.0.0";
    options.ipv6 = false;
    options.firstStream = ROUTING_STREAMS + first.number;
    return options;
}

Ipv4Address
GetGroupAddress(uint32_t group)
{
    return Ipv4Address(FIRST_GROUP_ADDRESS + group);
}

/// A life has one version of IP.
Ptr<Object>
GetIp(const Life& life)
{
    const Ptr<Object> ipv4 = life.node->GetObject<Ipv4>();
    return ipv4 ? ipv4 : Ptr<Object>(life.node->GetObject<Ipv6>());
}

Ptr<Object>
GetRouting(const Life& life)
{
    if (const auto ipv4 = life.node->GetObject<Ipv4>())
    {
        return ipv4->GetRoutingProtocol();
    }
    return life.node->GetObject<Ipv6>()->GetRoutingProtocol();
}

Ptr<Ipv4Interface>
GetRadioInterface(const Life& life)
{
    return life.node->GetObject<Ipv4L3Protocol>()->GetInterface(RADIO);
}

// ns-3's DSR hands a packet to the first Node that has the receiver's address, so an earlier life
// must give that up. Its DSR still looks for the address as it sends, and finds it on the next.
void
RetireDsr(const Life& earlier, const Life& next)
{
    const auto routing = earlier.node->GetObject<dsr::DsrRouting>();
    if (!routing)
    {
        return;
    }
    const auto interface = GetRadioInterface(earlier);
    Ipv4InterfaceAddress address = interface->RemoveAddress(0U);
    address.SetLocal(Ipv4Address(FIRST_SPARE_ADDRESS + earlier.number));
    interface->AddAddress(address);
    MemberOf<Ptr<Ipv4>>(*routing) = next.node->GetObject<Ipv4>();
    MemberOf<Ptr<Ipv4L3Protocol>>(*routing) = next.node->GetObject<Ipv4L3Protocol>();
    routing->SetDownTarget(IpL4Protocol::DownTargetCallback(
        [](Ptr<Packet>, Ipv4Address, Ipv4Address, uint8_t, Ptr<Ipv4Route>) {}));
}

// These four leave out the lives before number `first`, which have been told.

void
JoinGroups(const Network& network, uint32_t first)
{
    for (uint32_t group = 0; group < network.run.group_count(); ++group)
    {
        for (const uint32_t member : network.run.members(group))
        {
            if (const Life* life = network.nodes[member]; life->number >= first)
            {
                const Ipv4Address address = GetGroupAddress(group);
                network.isIpv6 ? Ipv6FieldAnycastHelper::Join(life->node, AsIpv6(address))
                               : FieldAnycastHelper::Join(life->node, address);
            }
        }
    }
}

void
JoinMulticastGroups(const Network& network, uint32_t first)
{
    for (const auto& member : network.run.multicast_members())
    {
        const Life& life = *network.nodes[member.node];
        const Ipv4Address group(member.group);
        if (life.number < first)
        {
            continue;
        }
        if (network.FloodsBelowIp())
        {
            life.node->GetObject<Ipv6L3Protocol>()->AddMulticastAddress(AsIpv6(group));
        }
        else
        {
            network.isIpv6 ? Ipv6FdmrHelper::JoinMulticast(life.node, AsIpv6(group))
                           : FdmrHelper::JoinMulticast(life.node, group);
        }
    }
}

void
SilenceUnadvertised(const Network& network, uint32_t first)
{
    const auto advertised = network.run.advertised();
    for (auto life = network.lives.begin() + first; life != network.lives.end(); ++life)
    {
        if (!std::binary_search(advertised.begin(), advertised.end(), life->index))
        {
            GetRouting(*life)->SetAttribute("Advertise", BooleanValue(false));
        }
    }
}

void
DeclareSources(const Network& network, uint32_t first)
{
    for (const auto& declared : network.run.declared_sources())
    {
        if (const Life* life = network.nodes[declared.source]; life->number >= first)
        {
            const Ipv4Address to = GetAddress(declared.destination);
            network.isIpv6 ? Ipv6FdmrHelper::DeclareSource(life->node, AsIpv6(to))
                           : FdmrHelper::DeclareSource(life->node, to);
        }
    }
}

} // namespace

RoutingStack::RoutingStack(Network& network)
    : m_network(network)
{
}

std::unique_ptr<Installation>
RoutingStack::Install(uint32_t first)
{
    const bridge::Run& run = m_network.run;
    const auto& lives = m_network.lives;
    // It would abort at an address that an earlier life had.
    Ipv4AddressGenerator::Reset();
    // A hook may keep a reference to it.
    auto installed = std::make_unique<Installation>();
    std::optional<Installer> installer;
    for (auto life = lives.begin() + first; life != lives.end();)
    {
        const Life& firstOfGroup = *life;
        const bridge::PlannedGroup group = run.group_of(life->index);
        NodeContainer nodes;
        NetDeviceContainer devices;
        for (; life != lives.end() && life->index < group.end; ++life)
        {
            nodes.Add(life->node);
            devices.Add(life->device);
            installed->names.emplace_back(run.name(life->index));
        }
        installer.emplace(nodes,
                          devices,
                          std::string(run.text("protocol")),
                          GetOptions(run, group, firstOfGroup));
        installer->firstHost = firstOfGroup.index + 1;
        installer->otherNodes = static_cast<uint32_t>(lives.size()) - nodes.GetN();
        installer->radios = m_radios;
        if (m_network.isIpv6)
        {
            installer->ipv6AddressOf = [](uint32_t host) { return AsIpv6(GetAddress(host - 1)); };
        }
        installer->Install();
        installed->nodes.Add(nodes);
        installed->devices.Add(devices);
        installed->addresses.Add(installer->addresses);
    }
    installer->RunHooks(*installed);
    InternetStackHelper().AssignStreams(installed->nodes,
                                        INTERNET_STREAMS + first * STREAMS_OF_A_LIFE);
    for (auto life = lives.begin() + first; life != lives.end(); ++life)
    {
        GetIp(*life)->SetAttribute("DefaultTtl", UintegerValue(run.ttl()));
        if (m_network.FloodsBelowIp())
        {
            // It counts the relays, and not the hops.
            life->device->SetAttribute("MeshUnderRadius", UintegerValue(run.ttl() - 1));
        }
    }
    JoinMulticastGroups(m_network, first);

    if (run.family() == bridge::ProtocolFamily::Fdmr)
    {
        SilenceUnadvertised(m_network, first);
    }
    // By class, since a user's protocol may derive from ours.
    const auto protocol = GetRouting(lives.back());
    m_network.isAnycast = DynamicCast<AnycastRoutingProtocol>(protocol) ||
                          DynamicCast<AnycastRoutingProtocol6>(protocol);
    if (m_network.isAnycast)
    {
        JoinGroups(m_network, first);
    }
    else if (DynamicCast<FdmrRoutingProtocol>(protocol) ||
             DynamicCast<FdmrRoutingProtocol6>(protocol))
    {
        DeclareSources(m_network, first);
    }
    return installed;
}

void
RoutingStack::HandOver(const Life& stopped, const Life& next)
{
    if (m_network.isIpv6)
    {
        return;
    }
    // Linux starts them at random. Begun anew, they would make fresh datagrams look like copies.
    MemberOf<Identifications>(*next.node->GetObject<Ipv4L3Protocol>()) =
        MemberOf<Identifications>(*stopped.node->GetObject<Ipv4L3Protocol>());
    for (const Life& earlier : m_network.lives)
    {
        if (earlier.index == next.index && &earlier != &next)
        {
            RetireDsr(earlier, next);
        }
    }
    // What a gratuitous ARP would do, where the radio's address has changed.
    for (const Life* other : m_network.nodes)
    {
        const auto entry = GetRadioInterface(*other)->GetArpCache()->Lookup(GetAddress(next.index));
        if (entry && (entry->IsAlive() || entry->IsPermanent()))
        {
            entry->SetMacAddress(next.device->GetAddress());
        }
    }
}

Ipv4Address
GetDestination(const Network& network, uint32_t group, uint32_t member)
{
    return network.isAnycast ? GetGroupAddress(group) : GetAddress(member);
}

bool
IsAddressedTo(const Network& network, uint32_t node, Ipv4Address destination)
{
    if (destination.Get() < FIRST_GROUP_ADDRESS)
    {
        return destination == GetAddress(node);
    }
    const auto members = network.run.members(destination.Get() - FIRST_GROUP_ADDRESS);
    return std::binary_search(members.begin(), members.end(), node);
}

std::vector<double>
GetField(const Network& network, uint32_t group)
{
    std::vector<double> field;
    const Node& any = *network.nodes[0]->node;
    if (!any.GetObject<RoutingProtocol>() && !any.GetObject<RoutingProtocol6>())
    {
        return field;
    }
    const Ipv4Address destination =
        GetDestination(network, group, network.run.members(group).front());
    for (const Life* life : network.nodes)
    {
        const Node& node = *life->node;
        const double value =
            network.isIpv6 ? node.GetObject<RoutingProtocol6>()->GetFieldValue(AsIpv6(destination))
                           : node.GetObject<RoutingProtocol>()->GetFieldValue(destination);
        field.push_back(life->IsRunning() ? value : 0);
    }
    return field;
}

} // namespace ns3::fieldrouting
