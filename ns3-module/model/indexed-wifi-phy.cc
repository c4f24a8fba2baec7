// SPDX-License-Identifier: GPL-2.0-only

#include "indexed-wifi-phy.h"

#include "detail/channel-index.h"

#include "ns3/double.h"

namespace ns3::fieldrouting
{

NS_OBJECT_ENSURE_REGISTERED(IndexedWifiPhy);

TypeId
IndexedWifiPhy::GetTypeId()
{
    static const TypeId tid =
        TypeId("ns3::fieldrouting::IndexedWifiPhy")
            .SetParent<YansWifiPhy>()
            .SetGroupName("FieldRouting")
            .AddConstructor<IndexedWifiPhy>()
            .AddAttribute("Cutoff",
                          "An approximation: the distance in metres past which this radio's signal "
                          "is dropped. With 0, only signals that no radio can sense are dropped.",
                          DoubleValue(0),
                          MakeDoubleAccessor(&IndexedWifiPhy::m_cutoff),
                          MakeDoubleChecker<double>(0));
    return tid;
}

void
IndexedWifiPhy::Transmit(Ptr<const WifiPpdu> ppdu)
{
    ChannelIndex::Send(this, ppdu, GetTxPowerForTransmission(ppdu) + GetTxGain(), m_cutoff);
}

} // namespace ns3::fieldrouting
