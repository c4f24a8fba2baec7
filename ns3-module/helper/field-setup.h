// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_SETUP_H
#define FIELD_SETUP_H

#include "field-install.h"

#include "ns3/net-device-container.h"
#include "ns3/node-container.h"
#include "ns3/packet.h"
#include "ns3/vector.h"
#include "ns3/wifi-standards.h"
#include "ns3/yans-wifi-channel.h"

/// Shorthand for the ordinary ns-3 set-up of a small scenario. No protocol depends on it: nodes and
/// devices made in any other way serve as well.
namespace ns3::fieldrouting::setup
{

/// Adds a node that starts at `position` and keeps `velocity`.
Ptr<Node> AddNode(NodeContainer& nodes, Vector position, Vector velocity = Vector());

/// Makes nodes 200 m apart along the x axis, so that each hears only the next on either side.
NodeContainer MakeChain(uint32_t length);

/// Makes nodes that drive between random waypoints in a rectangle. Units are metres and seconds.
NodeContainer MakeCars(uint32_t count,
                       double width,
                       double height,
                       double minSpeed = 10,
                       double maxSpeed = 20);

/// An ad hoc Wi-Fi radio at a constant rate, which is heard within its range and nowhere else.
struct DiskRadio
{
    double range{250}; ///< in metres
    std::string dataMode{"DsssRate2Mbps"};
    bool rtsCts{false}; ///< If false, the attribute RtsCtsThreshold keeps its default.
    WifiStandard standard{WIFI_STANDARD_80211b};
    std::string controlMode{"DsssRate1Mbps"};
};

/// Makes a channel on which a signal goes `range` metres at full strength, and no further.
Ptr<YansWifiChannel> MakeDiskChannel(double range = DiskRadio().range);

/// Gives each node a radio, all on one new channel.
NetDeviceContainer InstallRadios(const NodeContainer& nodes, const DiskRadio& radio = {});

/// Makes a packet that holds `text`.
Ptr<Packet> ToPacket(const std::string& text);

/// Returns the bytes of `packet`.
std::string ToText(Ptr<const Packet> packet);

/// Begins a line of standard output with the simulated time.
std::ostream& Say();

} // namespace ns3::fieldrouting::setup

#endif // FIELD_SETUP_H
