// SPDX-License-Identifier: GPL-2.0-only

#include "devices.h"

#include "warn.h"
#include "wifi-quirks.h"

namespace ns3::fieldrouting
{

// Types go by their names, as the module does not link with them.

bool
IsKnownLink(Ptr<NetDevice> device)
{
    const std::string type = device->GetInstanceTypeId().GetName();
    return type == "ns3::PointToPointNetDevice" || type == "ns3::CsmaNetDevice" ||
           type == "ns3::SimpleNetDevice" || !GetMacs(device).empty();
}

bool
WarnIfUnusable(Ptr<NetDevice> device)
{
    const std::string type = device->GetInstanceTypeId().GetName();
    std::string fault;
    if (type.find("LrWpanNetDevice") != std::string::npos || type == "ns3::SixLowPanNetDevice")
    {
        fault = "it carries only IPv6";
    }
    else if (device->GetAddress().GetLength() > sizeof(uint64_t))
    {
        fault = "its hardware address is longer than 8 bytes";
    }
    if (!fault.empty())
    {
        WarnOnce("nothing is routed over " + type + ", as " + fault +
                 ": use Wi-Fi or a wire, or leave it out with ExcludeInterface");
    }
    return !fault.empty();
}

} // namespace ns3::fieldrouting
