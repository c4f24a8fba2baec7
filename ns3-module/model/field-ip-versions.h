// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_IP_VERSIONS_H
#define FIELD_IP_VERSIONS_H

// ns-3 has two of each class of IP, with no common base. Our classes take a version V, which names
// one of each.

#include "ns3/ipv4-l3-protocol.h"
#include "ns3/ipv4-routing-protocol.h"
#include "ns3/ipv6-l3-protocol.h"
#include "ns3/ipv6-routing-protocol.h"

namespace ns3
{
class Ipv4ListRouting;
class Ipv4QueueDiscItem;
class Ipv4Route;
class Ipv4RoutingHelper;
class Ipv4StaticRouting;
class Ipv6ListRouting;
class Ipv6QueueDiscItem;
class Ipv6Route;
class Ipv6RoutingHelper;
class Ipv6StaticRouting;
} // namespace ns3

namespace ns3::fieldrouting
{

class AnycastRoutingProtocol;
class FdmrRoutingProtocol;
class Ipv4Face;
class Ipv6Face;
class RoutingProtocol;
template <typename V>
class AnycastOver;
template <typename V>
class FdmrOver;
template <typename V>
class RoutingOver;

/// This and the next give the two kinds of routing protocol the same virtual functions.
class Ipv4Base : public Ipv4RoutingProtocol
{
  public:
    void SetIpv4(Ptr<Ipv4> ip) override
    {
        SetIp(ip);
    }

  private:
    virtual void SetIp(Ptr<Ipv4> ip) = 0;
};

class Ipv6Base : public Ipv6RoutingProtocol
{
  public:
    void SetIpv6(Ptr<Ipv6> ip) override
    {
        SetIp(ip);
    }

    void NotifyAddRoute(Ipv6Address, Ipv6Prefix, Ipv6Address, uint32_t, Ipv6Address) override
    {
    }

    void NotifyRemoveRoute(Ipv6Address, Ipv6Prefix, Ipv6Address, uint32_t, Ipv6Address) override
    {
    }

  private:
    virtual void SetIp(Ptr<Ipv6> ip) = 0;
};

struct Version4
{
    using Address = Ipv4Address;
    using AddressValue = Ipv4AddressValue;
    using Mask = Ipv4Mask;
    using MaskValue = Ipv4MaskValue;
    using InterfaceAddress = Ipv4InterfaceAddress;
    using Header = Ipv4Header;
    using Item = Ipv4QueueDiscItem;
    using Route = Ipv4Route;
    using Ip = Ipv4;
    using L3 = Ipv4L3Protocol;
    using Routing = Ipv4RoutingProtocol;
    using List = Ipv4ListRouting;
    using Static = Ipv4StaticRouting;
    using Helper = Ipv4RoutingHelper;

    using Base = Ipv4Base;
    using Face = Ipv4Face;
    using Ours = RoutingProtocol;
    using Fdmr = FdmrRoutingProtocol;
    using Anycast = AnycastRoutingProtocol;

    static constexpr auto ADDRESS_CHECKER = &MakeIpv4AddressChecker;
    static constexpr auto MASK_CHECKER = &MakeIpv4MaskChecker;
    static constexpr auto SUFFIX = ""; ///< of the names of our TypeIds
    static constexpr auto GROUP_BASE = "10.200.0.0";
    static constexpr auto GROUP_MASK = "255.255.0.0";
};

struct Version6
{
    using Address = Ipv6Address;
    using AddressValue = Ipv6AddressValue;
    using Mask = Ipv6Prefix;
    using MaskValue = Ipv6PrefixValue;
    using InterfaceAddress = Ipv6InterfaceAddress;
    using Header = Ipv6Header;
    using Item = Ipv6QueueDiscItem;
    using Route = Ipv6Route;
    using Ip = Ipv6;
    using L3 = Ipv6L3Protocol;
    using Routing = Ipv6RoutingProtocol;
    using List = Ipv6ListRouting;
    using Static = Ipv6StaticRouting;
    using Helper = Ipv6RoutingHelper;

    using Base = Ipv6Base;
    using Face = Ipv6Face;
    using Ours = RoutingOver<Version6>;
    using Fdmr = FdmrOver<Version6>;
    using Anycast = AnycastOver<Version6>;

    static constexpr auto ADDRESS_CHECKER = &MakeIpv6AddressChecker;
    static constexpr auto MASK_CHECKER = &MakeIpv6PrefixChecker;
    static constexpr auto SUFFIX = "6"; ///< of the names of our TypeIds
    static constexpr auto GROUP_BASE = "fd00:200::";
    static constexpr auto GROUP_MASK = "ffff:ffff::";
};

template <typename V>
using L3Address = typename V::Address;
template <typename V>
using L3Mask = typename V::Mask;
template <typename V>
using L3InterfaceAddress = typename V::InterfaceAddress;
template <typename V>
using L3Header = typename V::Header;
template <typename V>
using L3Item = typename V::Item;
template <typename V>
using L3Route = typename V::Route;
template <typename V>
using L3Ip = typename V::Ip;
template <typename V>
using L3Protocol = typename V::L3;
template <typename V>
using L3Routing = typename V::Routing;
template <typename V>
using L3List = typename V::List;
template <typename V>
using L3Static = typename V::Static;

} // namespace ns3::fieldrouting

#endif // FIELD_IP_VERSIONS_H
