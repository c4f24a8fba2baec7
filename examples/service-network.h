// SPDX-License-Identifier: GPL-2.0-only

// The ordinary ns-3 set-up that the examples of the service layer share. No node has IP.

#ifndef SERVICE_NETWORK_H
#define SERVICE_NETWORK_H

#include "ns3/constant-velocity-mobility-model.h"
#include "ns3/double.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/wifi-helper.h"
#include "ns3/yans-wifi-helper.h"

#include <iomanip>
#include <iostream>

namespace ns3
{

/// Adds a node that starts at `position` and keeps `velocity`.
inline Ptr<Node>
AddNode(NodeContainer& nodes, Vector position, Vector velocity = Vector())
{
    const auto mobility = CreateObject<ConstantVelocityMobilityModel>();
    mobility->SetPosition(position);
    mobility->SetVelocity(velocity);
    const auto node = CreateObject<Node>();
    node->AggregateObject(mobility);
    nodes.Add(node);
    return node;
}

/// Nodes 200 m apart along the x axis, so that each hears only the next on either side.
inline NodeContainer
MakeChain(uint32_t length)
{
    NodeContainer nodes;
    for (uint32_t i = 0; i < length; ++i)
    {
        AddNode(nodes, Vector(200.0 * i, 0, 0));
    }
    return nodes;
}

/// 802.11b ad hoc radios that reach 250 m.
inline NetDeviceContainer
InstallRadios(const NodeContainer& nodes)
{
    YansWifiChannelHelper channel;
    channel.SetPropagationDelay("ns3::ConstantSpeedPropagationDelayModel");
    channel.AddPropagationLoss("ns3::RangePropagationLossModel", "MaxRange", DoubleValue(250));
    YansWifiPhyHelper phy;
    phy.SetChannel(channel.Create());
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211b);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                 "DataMode",
                                 StringValue("DsssRate2Mbps"));
    return wifi.Install(phy, WifiMacHelper(), nodes);
}

inline Ptr<Packet>
ToPacket(const std::string& text)
{
    return Create<Packet>(reinterpret_cast<const uint8_t*>(text.data()), text.size());
}

inline std::string
ToText(Ptr<const Packet> packet)
{
    std::ostringstream text;
    packet->CopyData(&text, packet->GetSize());
    return text.str();
}

/// Begins a line of output with the time.
inline std::ostream&
Say()
{
    return std::cout << std::fixed << std::setprecision(2) << std::setw(6)
                     << Simulator::Now().GetSeconds() << " s  ";
}

} // namespace ns3

#endif // SERVICE_NETWORK_H
