// SPDX-License-Identifier: GPL-2.0-only

// What the suites on users' own set-ups share.

#ifndef FIELD_ROUTING_TEST_SITUATIONS_H
#define FIELD_ROUTING_TEST_SITUATIONS_H

#include "test-network.h"
#include "wifi-kinds.h"

#include "ns3/drop-tail-queue.h"
#include "ns3/ipv4-list-routing-helper.h"
#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/simple-channel.h"
#include "ns3/simple-net-device.h"

#include <sstream>

namespace ns3::fieldrouting::test
{

inline const std::string PROTOCOLS[] = {"fdmr", "fdmr-demand", "hop", "field"};
inline const std::string UNICAST[] = {"fdmr", "fdmr-demand", "hop"};
constexpr uint32_t RADIO = 1;
constexpr uint32_t SECOND = 2;
constexpr uint32_t PACKETS = 20;

/// Standard error, for as long as this object lives.
class Said
{
  public:
    ~Said()
    {
        std::cerr.rdbuf(m_original);
    }

    size_t Count(const std::string& words) const
    {
        std::istringstream lines(m_text.str());
        size_t count = 0;
        for (std::string line; std::getline(lines, line);)
        {
            count += line.find(words) != std::string::npos;
        }
        return count;
    }

  private:
    std::ostringstream m_text;
    std::streambuf* m_original{std::cerr.rdbuf(m_text.rdbuf())};
};

inline std::unique_ptr<FieldRoutingHelper>
Helper(const std::string& protocol)
{
    std::unique_ptr<FieldRoutingHelper> helper = std::make_unique<FdmrHelper>();
    if (protocol == "field")
    {
        helper = std::make_unique<FieldAnycastHelper>();
    }
    helper->SetVariant(protocol);
    return helper;
}

inline std::unique_ptr<Ipv4RoutingHelper>
Routing(const std::string& protocol, bool withStatic)
{
    auto list = std::make_unique<Ipv4ListRoutingHelper>();
    list->Add(*Helper(protocol), 10);
    list->Add(Ipv4StaticRoutingHelper(), 0);
    return withStatic ? std::unique_ptr<Ipv4RoutingHelper>(std::move(list)) : Helper(protocol);
}

/// Nodes with one radio each, which run one of PROTOCOLS.
struct Mesh : TestNetwork
{
    Mesh(const std::vector<Vector>& places,
         const std::string& protocol,
         bool withStatic,
         const WifiKind& kind = {"b", WIFI_STANDARD_80211b, "DsssRate11Mbps"},
         double range = 250)
        : TestNetwork(places, *Routing(protocol, withStatic)),
          radios(InstallCell(kind, nodes, false, setup::MakeDiskChannel(range)))
    {
        Number(radios, "10.1.0.0");
    }

    /// The address by which the protocol reaches `node`.
    Ipv4Address Target(uint32_t node)
    {
        if (!Anycast(node))
        {
            return AddressOf(node);
        }
        const Ipv4Address group(GROUP.Get() + node);
        Join(node, 1, group);
        return group;
    }

    /// Sends two packets a second, and returns how many `to` has had.
    uint32_t Flow(uint32_t from, Ipv4Address address, uint32_t to, uint32_t count = PACKETS)
    {
        const uint32_t before = ReceivedAt(to);
        Send(from, address, count, 200, MilliSeconds(500));
        Run(count / 2.0 + 1);
        return ReceivedAt(to) - before;
    }

    /// Adds a node that has only static routing, and returns its number.
    uint32_t AddPlainHost(Vector place)
    {
        InternetStackHelper().Install(setup::AddNode(nodes, place));
        OpenSocket(nodes.GetN() - 1, InetSocketAddress(Ipv4Address::GetAny(), PORT));
        return nodes.GetN() - 1;
    }

    Ptr<Ipv4StaticRouting> Routes(uint32_t node) const
    {
        return Ipv4StaticRoutingHelper().GetStaticRouting(Ip(node));
    }

    void Echo(uint32_t node)
    {
        onReceive = [node](Ptr<Socket> socket, const InetSocketAddress& sender) {
            if (socket->GetNode()->GetId() == node)
            {
                socket->SendTo(Create<Packet>(100), 0, sender);
            }
        };
    }

    NetDeviceContainer radios;
};

/// Node 0 reaches node 2 through node 1, or the long way through 3 and 4.
inline std::vector<Vector>
ShortAndLong()
{
    return {{0, 0, 0}, {200, 100, 0}, {400, 0, 0}, {90, -190, 0}, {310, -190, 0}};
}

/// A device whose TypeId hides its kind. It has none of that kind's attributes, so no queue is made
/// for it.
struct StrangeDevice : SimpleNetDevice
{
    StrangeDevice()
    {
        SetQueue(CreateObject<DropTailQueue<Packet>>());
        SetAddress(Mac48Address::Allocate());
    }
};

} // namespace ns3::fieldrouting::test

#endif // FIELD_ROUTING_TEST_SITUATIONS_H
