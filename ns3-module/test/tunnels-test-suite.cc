// SPDX-License-Identifier: GPL-2.0-only

// Tunnels, across the mesh and outside it.

#include "situations.h"

#include "ns3/csma-helper.h"
#include "ns3/point-to-point-helper.h"

namespace ns3::fieldrouting::test
{
namespace
{

auto g_suite = FieldTestSuite("field-routing-tunnels");

/// One end of a tunnel of IP in UDP.
class Tunnel : public StrangeDevice
{
  public:
    enum Kind
    {
        PLAIN,
        COPIES_BYTES,
        SENDS_LATER,
    };

    Tunnel(Ptr<Node> node, Ipv4Address inner, Ipv4Address farEnd, Kind kind)
        : m_socket(Socket::CreateSocket(node, UdpSocketFactory::GetTypeId())),
          m_farEnd(farEnd, 5000),
          m_kind(kind)
    {
        m_socket->Bind(InetSocketAddress(Ipv4Address::GetAny(), 5000));
        m_socket->SetRecvCallback(MakeCallback(&Tunnel::Unwrap, this));
        SetChannel(CreateObject<SimpleChannel>());
        node->AddDevice(this);
        const auto ip = node->GetObject<Ipv4>();
        const uint32_t interface = ip->AddInterface(this);
        ip->AddAddress(interface, Ipv4InterfaceAddress(inner, "/24"));
        ip->SetUp(interface);
    }

    static TypeId GetTypeId()
    {
        static const TypeId tid = TypeId("ns3::fieldrouting::test::Tunnel").SetParent<NetDevice>();
        return tid;
    }

    bool NeedsArp() const override
    {
        return false;
    }

    bool Send(Ptr<Packet> packet, const Address&, uint16_t) override
    {
        largest = std::max(largest, packet->GetSize());
        // A loop must fail the test, and not fill the memory.
        if (largest > 1000)
        {
            return false;
        }
        const auto outer = m_kind == COPIES_BYTES ? setup::ToPacket(setup::ToText(packet)) : packet;
        outer->RemoveAllPacketTags();
        const auto send = [this, outer] { m_socket->SendTo(outer, 0, m_farEnd); };
        m_kind == SENDS_LATER ? void(Simulator::ScheduleNow(send)) : send();
        return true;
    }

    uint32_t largest{0};

  private:
    void Unwrap(Ptr<Socket>)
    {
        const auto packet = m_socket->Recv();
        packet->RemoveAllPacketTags();
        Receive(packet, 0x0800, Mac48Address::ConvertFrom(GetAddress()), "02:00:00:00:00:01");
    }

    Ptr<Socket> m_socket;
    InetSocketAddress m_farEnd;
    Kind m_kind;
};

Ptr<Tunnel>
AddTunnel(Ptr<Node> node, const char* inner, Ipv4Address farEnd, Tunnel::Kind kind)
{
    return CreateObject<Tunnel>(node, inner, farEnd, kind);
}

/// The 200 bytes of a Flow, with UDP and IP once.
constexpr uint32_t WRAPPED_ONCE = 228;

FIELD_TEST(ATunnelAcrossTheMeshDoesNotLoop)
{
    const Said said;
    for (const bool isExcluded : {true, false})
    {
        for (const auto& protocol : UNICAST)
        {
            for (const auto kind : {Tunnel::PLAIN, Tunnel::COPIES_BYTES, Tunnel::SENDS_LATER})
            {
                Mesh mesh(Chain(4), protocol, kind == Tunnel::PLAIN);
                const auto near = AddTunnel(mesh.nodes.Get(0), "11.0.0.1", mesh.AddressOf(3), kind);
                AddTunnel(mesh.nodes.Get(3), "11.0.0.2", mesh.AddressOf(0), kind);
                for (uint32_t end = 0; isExcluded && end <= 3; end += 3)
                {
                    FdmrHelper().ExcludeInterface(mesh.nodes.Get(end), SECOND);
                }
                mesh.Run(20);
                NS_TEST_EXPECT_MSG_EQ(mesh.Flow(0, "11.0.0.2", 3), PACKETS, protocol << kind);
                NS_TEST_EXPECT_MSG_EQ(near->largest, WRAPPED_ONCE, protocol << kind);
            }
        }
        NS_TEST_EXPECT_MSG_EQ(said.Count("a tunnel crosses the mesh"), !isExcluded, "once");
    }
}

FIELD_TEST(ATunnelOutsideTheMeshJoinsTwoMeshes)
{
    for (const auto& protocol : PROTOCOLS)
    {
        Mesh mesh({{0, 0, 0}, {200, 0, 0}, {5000, 0, 0}, {5200, 0, 0}}, protocol, true);
        const uint32_t router = mesh.AddPlainHost(FAR_AWAY);
        for (const uint32_t end : {1, 2})
        {
            const auto wire =
                PointToPointHelper().Install(mesh.nodes.Get(end), mesh.nodes.Get(router));
            mesh.Number(wire, end == 1 ? "172.16.0.0" : "172.17.0.0");
            mesh.Routes(end)->SetDefaultRoute(mesh.AddressOf(router, end), SECOND);
        }
        const auto near = AddTunnel(mesh.nodes.Get(1), "11.0.0.1", "172.17.0.1", Tunnel::PLAIN);
        AddTunnel(mesh.nodes.Get(2), "11.0.0.2", "172.16.0.1", Tunnel::PLAIN);
        const auto target = mesh.Target(3);
        mesh.Run(30);
        NS_TEST_EXPECT_MSG_EQ(mesh.Flow(0, target, 3), PACKETS, protocol);
        NS_TEST_EXPECT_MSG_LT(near->largest, WRAPPED_ONCE + 28, protocol);
    }
}

} // namespace
} // namespace ns3::fieldrouting::test
