// SPDX-License-Identifier: GPL-2.0-only

#include "field-setup.h"

#include "ns3/constant-velocity-mobility-model.h"
#include "ns3/double.h"
#include "ns3/mobility-helper.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-remote-station-manager.h"
#include "ns3/yans-wifi-helper.h"

#include <iomanip>
#include <iostream>
#include <sstream>

namespace ns3::fieldrouting::setup
{

Ptr<Node>
AddNode(NodeContainer& nodes, Vector position, Vector velocity)
{
    const auto mobility = CreateObject<ConstantVelocityMobilityModel>();
    mobility->SetPosition(position);
    mobility->SetVelocity(velocity);
    const auto node = CreateObject<Node>();
    node->AggregateObject(mobility);
    nodes.Add(node);
    return node;
}

NodeContainer
MakeChain(uint32_t length)
{
    NodeContainer nodes;
    for (uint32_t i = 0; i < length; ++i)
    {
        AddNode(nodes, Vector(200.0 * i, 0, 0));
    }
    return nodes;
}

NodeContainer
MakeCars(uint32_t count, double width, double height, double minSpeed, double maxSpeed)
{
    const NodeContainer nodes(count);
    MobilityHelper mobility;
    mobility.SetMobilityModel("ns3::SteadyStateRandomWaypointMobilityModel",
                              "MinSpeed",
                              DoubleValue(minSpeed),
                              "MaxSpeed",
                              DoubleValue(maxSpeed),
                              "MinX",
                              DoubleValue(0),
                              "MaxX",
                              DoubleValue(width),
                              "MinY",
                              DoubleValue(0),
                              "MaxY",
                              DoubleValue(height));
    mobility.Install(nodes);
    mobility.AssignStreams(nodes, 0);
    return nodes;
}

Ptr<YansWifiChannel>
MakeDiskChannel(double range)
{
    YansWifiChannelHelper channel;
    channel.SetPropagationDelay("ns3::ConstantSpeedPropagationDelayModel");
    channel.AddPropagationLoss("ns3::RangePropagationLossModel", "MaxRange", DoubleValue(range));
    return channel.Create();
}

NetDeviceContainer
InstallRadios(const NodeContainer& nodes, const DiskRadio& radio)
{
    YansWifiPhyHelper phy;
    phy.SetChannel(MakeDiskChannel(radio.range));
    WifiHelper wifi;
    wifi.SetStandard(radio.standard);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                 "DataMode",
                                 StringValue(radio.dataMode),
                                 "ControlMode",
                                 StringValue(radio.controlMode));
    const NetDeviceContainer devices = wifi.Install(phy, WifiMacHelper(), nodes);
    for (uint32_t i = 0; radio.rtsCts && i < devices.GetN(); ++i)
    {
        const auto manager = DynamicCast<WifiNetDevice>(devices.Get(i))->GetRemoteStationManager();
        manager->SetAttribute("RtsCtsThreshold", UintegerValue(0));
    }
    return devices;
}

Ptr<Packet>
ToPacket(const std::string& text)
{
    return Create<Packet>(reinterpret_cast<const uint8_t*>(text.data()), text.size());
}

std::string
ToText(Ptr<const Packet> packet)
{
    std::ostringstream text;
    packet->CopyData(&text, packet->GetSize());
    return text.str();
}

std::ostream&
Say()
{
    return std::cout << std::fixed << std::setprecision(2) << std::setw(6)
                     << Simulator::Now().GetSeconds() << " s  ";
}

} // namespace ns3::fieldrouting::setup
