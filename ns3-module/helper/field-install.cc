// SPDX-License-Identifier: GPL-2.0-only

#include "field-install.h"

#include "detail/installer.h"
#include "detail/rts-limit.h"
#include "detail/stock-routing.h"
#include "field-quorum-helper.h"
#include "field-routing-helper.h"
#include "field-service-helper.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/field-routing-protocol.h"
#include "ns3/icmpv6-l4-protocol.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/ipv6-address-helper.h"
#include "ns3/node-list.h"
#include "ns3/string.h"

#include <iostream>
#include <sstream>
#include <stdexcept>

namespace ns3::fieldrouting
{
namespace
{

template <typename Helper>
void
Configure(Helper& helper, const Installer& installer)
{
    if (installer.options.period)
    {
        helper.Set("UpdateInterval", TimeValue(*installer.options.period));
    }
    for (const auto& attribute : installer.protocol.attributes)
    {
        helper.Set(std::string(attribute.name), StringValue(std::string(attribute.text)));
    }
}

template <typename Helper>
Helper
WithExponent(Helper helper, const Installer& installer)
{
    if (installer.options.exponent)
    {
        helper.Set("Exponent", DoubleValue(*installer.options.exponent));
    }
    return helper;
}

template <typename Helper>
void
InstallOurs(Installer& installer, Helper routing)
{
    routing.SetVariant(std::string(installer.protocol.variant));
    Configure(routing, installer);
    installer.InstallInternet(routing);
    installer.AssignStreams<RoutingProtocol>();
    installer.AssignStreams<RoutingProtocol6>();
}

template <typename Helper>
void
InstallOnLinkLayer(const Installer& installer, Helper layer)
{
    Configure(layer, installer);
    layer.Install(installer.devices);
    if (installer.options.firstStream)
    {
        Helper::AssignStreams(installer.nodes, *installer.options.firstStream);
    }
}

// ns-3 aborts on an address given twice. Built without assertions, it lets the other mistakes pass.
void
CheckRoom(Ipv4Address network, Ipv4Mask mask, uint32_t devices)
{
    std::ostringstream named;
    named << "the network " << network << '/' << mask.GetPrefixLength();
    if (network.CombineMask(mask) != network)
    {
        throw std::invalid_argument(named.str() + " has bits outside its mask: give RoutingOptions "
                                                  "a mask that suits it");
    }
    if (devices >= mask.GetInverse())
    {
        throw std::invalid_argument(named.str() + " is too small for " + std::to_string(devices) +
                                    " devices: give RoutingOptions a shorter mask");
    }
    // Not by Ipv4AddressGenerator::IsAddressAllocated, whose answer is inverted in 3.37.
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        const auto ip = (*node)->GetObject<Ipv4>();
        for (uint32_t i = 0; ip && i < ip->GetNInterfaces(); ++i)
        {
            if (ip->GetNAddresses(i) > 0 &&
                ip->GetAddress(i, 0).GetLocal().Get() - network.Get() <= devices)
            {
                throw std::invalid_argument(named.str() +
                                            " is in use: give RoutingOptions another");
            }
        }
    }
}

} // namespace

Installer::Installer(const NodeContainer& nodes,
                     const NetDeviceContainer& devices,
                     const std::string& name,
                     const setup::RoutingOptions& options)
    : Installation{nodes, devices, {}},
      options(options),
      protocol(bridge::choose_protocol(rust::String::lossy(name),
                                       rust::String::lossy(options.attributes)))
{
}

void
Installer::Install()
{
    LimitRts(devices);
    const std::string variant(protocol.variant);
    switch (protocol.family)
    {
    case bridge::ProtocolFamily::Fdmr:
        return ipv6AddressOf ? InstallOurs(*this, Ipv6FdmrHelper())
                             : InstallOurs(*this, FdmrHelper());
    case bridge::ProtocolFamily::Anycast:
        return ipv6AddressOf ? InstallOurs(*this, WithExponent(Ipv6FieldAnycastHelper(), *this))
                             : InstallOurs(*this, WithExponent(FieldAnycastHelper(), *this));
    case bridge::ProtocolFamily::Stock:
        return InstallStockRouting(*this);
    case bridge::ProtocolFamily::Service:
        return InstallOnLinkLayer(*this, WithExponent(ServiceLayerHelper(variant), *this));
    case bridge::ProtocolFamily::Quorum:
        return InstallOnLinkLayer(*this, QuorumHelper(variant));
    }
}

void
Installer::RunHooks(Installation& network) const
{
    if (protocol.is_custom)
    {
        AfterInstall::Run(TypeId::LookupByName(std::string(protocol.variant)), network);
    }
}

void
Installer::InstallInternet(const Ipv4RoutingHelper& routing)
{
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        if ((*node)->GetObject<Ipv4>())
        {
            throw std::invalid_argument("node " + std::to_string((*node)->GetId()) +
                                        " already has an internet stack: InstallRouting takes the "
                                        "place of InternetStackHelper and Ipv4AddressHelper");
        }
    }
    InternetStackHelper stack;
    stack.SetIpv6StackInstall(options.ipv6);
    stack.SetRoutingHelper(routing);
    stack.Install(nodes);
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        if (!(*device)->GetNode()->GetObject<Ipv4>())
        {
            throw std::invalid_argument("InstallRouting was given a device of node " +
                                        std::to_string((*device)->GetNode()->GetId()) +
                                        ", but not that node");
        }
    }
    if (otherNodes == 0)
    {
        CheckRoom(options.network, options.mask, devices.GetN());
    }
    addresses =
        Ipv4AddressHelper(options.network, options.mask, Ipv4Address(firstHost)).Assign(devices);
}

void
Installer::InstallInternet(const Ipv6RoutingHelper& routing)
{
    InternetStackHelper stack;
    stack.SetIpv4StackInstall(false);
    stack.SetRoutingHelper(routing);
    stack.Install(nodes);
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        // Nor does IPv4 ask whether its address is taken.
        (*node)->GetObject<Icmpv6L4Protocol>()->SetAttribute("DAD", BooleanValue(false));
    }
    auto interfaces = Ipv6AddressHelper().AssignWithoutAddress(devices);
    uint32_t host = firstHost;
    for (auto next = interfaces.Begin(); next != interfaces.End(); ++next)
    {
        next->first->AddAddress(next->second,
                                Ipv6InterfaceAddress(ipv6AddressOf(host++), Ipv6Prefix(64)));
    }
}

Ipv4InterfaceContainer
setup::InstallRouting(const NodeContainer& nodes,
                      const NetDeviceContainer& devices,
                      const std::string& name,
                      const RoutingOptions& options)
{
    try
    {
        Installer installer(nodes, devices, name, options);
        for (const auto& note : installer.protocol.notes)
        {
            std::cerr << "note: " << std::string(note) << std::endl;
        }
        installer.Install();
        installer.RunHooks(installer);
        return installer.addresses;
    }
    catch (const std::exception& mistake)
    {
        Fail(mistake.what());
    }
}

} // namespace ns3::fieldrouting
