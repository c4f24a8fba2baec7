// SPDX-License-Identifier: GPL-2.0-only

#include "devices.h"

#include "warn.h"
#include "wifi-quirks.h"

#include "ns3/wifi-net-device.h"

namespace ns3::fieldrouting
{

// Types go by their names, as the module does not link with them.

bool
IsLowpan(Ptr<NetDevice> device)
{
    return device->GetInstanceTypeId().GetName() == "ns3::SixLowPanNetDevice";
}

bool
IsRadio(Ptr<NetDevice> device)
{
    return DynamicCast<WifiNetDevice>(device) || IsLowpan(device);
}

bool
IsKnownLink(Ptr<NetDevice> device)
{
    const std::string type = device->GetInstanceTypeId().GetName();
    return type == "ns3::PointToPointNetDevice" || type == "ns3::CsmaNetDevice" ||
           type == "ns3::SimpleNetDevice" || IsLowpan(device) || !GetMacs(device).empty();
}

bool
WarnIfUnusable(Ptr<NetDevice> device)
{
    const std::string type = device->GetInstanceTypeId().GetName();
    std::string fault;
    std::string remedy = ": use Wi-Fi or a wire";
    if (type.find("LrWpanNetDevice") != std::string::npos || IsLowpan(device))
    {
        fault = "it carries only IPv6";
        remedy = ": use an IPv6 helper on 6LoWPAN";
    }
    else if (device->GetAddress().GetLength() > sizeof(uint64_t))
    {
        fault = "its hardware address is longer than 8 bytes";
    }
    if (!fault.empty())
    {
        WarnOnce("nothing is routed over " + type + ", as " + fault + remedy +
                 ", or leave it out with ExcludeInterface");
    }
    return !fault.empty();
}

} // namespace ns3::fieldrouting
