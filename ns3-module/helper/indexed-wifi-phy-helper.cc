// SPDX-License-Identifier: GPL-2.0-only

#include "indexed-wifi-phy-helper.h"

#include "ns3/double.h"
#include "ns3/field-core-attributes.h"
#include "ns3/indexed-wifi-phy.h"

#include <cmath>

namespace ns3
{

IndexedWifiPhyHelper::IndexedWifiPhyHelper()
{
    GetPhyFactory().SetTypeId(fieldrouting::IndexedWifiPhy::GetTypeId());
}

void
IndexedWifiPhyHelper::SetCutoff(double metres)
{
    if (!(metres > 0 && std::isfinite(metres)))
    {
        fieldrouting::Fail("the indexed channel's Cutoff must be a distance above 0");
    }
    Set("Cutoff", DoubleValue(metres));
}

} // namespace ns3
