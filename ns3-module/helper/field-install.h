// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_INSTALL_H
#define FIELD_INSTALL_H

#include "ns3/ipv4-interface-container.h"
#include "ns3/net-device-container.h"
#include "ns3/node-container.h"
#include "ns3/nstime.h"

#include <optional>
#include <string>

namespace ns3::fieldrouting::setup
{

/// The first five are as the flags of field-routing-compare; see docs/experiments/compare.md.
struct RoutingOptions
{
    std::string attributes;         ///< "Name=value,Name=value", applied last
    std::string plugin;             ///< the library that holds a protocol of your own
    std::optional<Time> period;     ///< of our protocols and of "dsdv"; 5 s if not given
    std::optional<double> exponent; ///< of the anycast field
    bool heardArp{true};            ///< If false, a stock protocol has to ask, as with --arp=stock.
    Ipv4Address network{"10.1.0.0"};
    Ipv4Mask mask{"255.255.0.0"};
    bool ipv6{true};                    ///< whether the stack has it, as InternetStackHelper's does
    std::optional<int64_t> firstStream; ///< Fixes the protocol's random streams, one for each node.
};

/**
 * Installs the internet stack with any protocol that field-routing-compare takes, such as "fdmr",
 * "dsdv" or "aodv-tuned", and gives each device an address. Every protocol gets the ARP, the
 * repairs to Wi-Fi and the tuning that it has there, so that they can be compared.
 *
 * Service discovery and k-anycast need no IP: they are put on the devices, and no address is
 * returned. A mistake ends the program with one line.
 */
Ipv4InterfaceContainer InstallRouting(const NodeContainer& nodes,
                                      const NetDeviceContainer& devices,
                                      const std::string& name,
                                      const RoutingOptions& options = {});

} // namespace ns3::fieldrouting::setup

#endif // FIELD_INSTALL_H
