// SPDX-License-Identifier: GPL-2.0-only

#include "heard-arp.h"

#include "../../model/detail/ipv4/arp-entries.h"

#include "ns3/ipv4-l3-protocol.h"
#include "ns3/node.h"

namespace ns3::fieldrouting
{
namespace
{

Ptr<Ipv4Interface>
GetInterface(Ptr<NetDevice> device)
{
    const auto ip = device->GetNode()->GetObject<Ipv4L3Protocol>();
    return ip->GetInterface(ip->GetInterfaceForDevice(device));
}

} // namespace

void
FillArpFromHeardFrames(const NetDeviceContainer& devices, std::shared_ptr<KnownRadios> radios)
{
    // A forwarded packet bears its origin's address, so the neighbour is known by its radio's.
    const Node::ProtocolHandler learn([radios](Ptr<NetDevice> device,
                                               Ptr<const Packet>,
                                               uint16_t,
                                               const Address& from,
                                               const Address&,
                                               NetDevice::PacketType) {
        const auto radio = radios->find(from);
        const auto sender = radio == radios->end() ? nullptr : GetInterface(radio->second);
        if (sender && sender->GetNAddresses() > 0)
        {
            ArpEntries().Add(GetInterface(device), sender->GetAddress(0).GetLocal(), from);
        }
    });
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        (*radios)[(*device)->GetAddress()] = PeekPointer(*device);
        (*device)->GetNode()->RegisterProtocolHandler(learn, Ipv4L3Protocol::PROT_NUMBER, *device);
    }
}

} // namespace ns3::fieldrouting
