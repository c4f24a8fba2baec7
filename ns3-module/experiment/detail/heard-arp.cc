// SPDX-License-Identifier: GPL-2.0-only

#include "heard-arp.h"

#include "../../model/detail/arp-entries.h"

#include "ns3/ipv4-l3-protocol.h"

#include <map>
#include <memory>

namespace ns3::fieldrouting
{

void
FillArpFromHeardFrames(const Network& network)
{
    // A forwarded packet bears its origin's address, so the neighbour is known by its radio's.
    const auto owners = std::make_shared<std::map<Address, uint32_t>>();
    for (uint32_t index = 0; index < network.devices.GetN(); ++index)
    {
        const auto radio = network.devices.Get(index);
        (*owners)[radio->GetAddress()] = index;
        const auto learn = [&network, owners](Ptr<NetDevice> device,
                                              Ptr<const Packet>,
                                              uint16_t,
                                              const Address& from,
                                              const Address&,
                                              NetDevice::PacketType) {
            const auto ip = device->GetNode()->GetObject<Ipv4L3Protocol>();
            ArpEntries().Add(ip->GetInterface(ip->GetInterfaceForDevice(device)),
                             network.interfaces.GetAddress(owners->at(from)),
                             from);
        };
        radio->GetNode()->RegisterProtocolHandler(Node::ProtocolHandler(learn),
                                                  Ipv4L3Protocol::PROT_NUMBER,
                                                  radio);
    }
}

} // namespace ns3::fieldrouting
