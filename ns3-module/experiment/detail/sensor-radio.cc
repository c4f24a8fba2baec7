// SPDX-License-Identifier: GPL-2.0-only

#include "sensor-radio.h"

#include "../../model/detail/listen.h"

#include "ns3/pointer.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/simulator.h"
#include "ns3/single-model-spectrum-channel.h"
#include "ns3/spectrum-phy.h"

#include <stdexcept>

#ifdef FIELD_ROUTING_LOWPAN
#include "ns3/lr-wpan-net-device.h"
#include "ns3/lr-wpan-phy.h"
#include "ns3/lr-wpan-spectrum-value-helper.h"
#include "ns3/sixlowpan-helper.h"
#include "ns3/sixlowpan-net-device.h"
#endif

namespace ns3::fieldrouting::sensor
{
namespace
{

/// At 250 kb/s.
constexpr int64_t BYTE_MICROSECONDS = 32;
/// The preamble, the start of the frame and its length.
constexpr uint32_t PHY_HEADER_BYTES = 6;

/// The MAC or the PHY of the radio, which is the device just before 6LoWPAN's.
Ptr<Object>
GetPart(Ptr<NetDevice> device, const char* name)
{
    PointerValue part;
    device->GetNode()->GetDevice(device->GetIfIndex() - 1)->GetAttribute(name, part);
    return part.GetObject();
}

Ptr<SpectrumChannel>
CreateChannel(Ptr<PropagationLossModel> loss)
{
    const auto channel = CreateObject<SingleModelSpectrumChannel>();
    channel->AddPropagationLossModel(loss);
    channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
    return channel;
}

} // namespace

#ifdef FIELD_ROUTING_LOWPAN

NetDeviceContainer
Install(const NodeContainer& nodes,
        const RadioSettings& settings,
        uint16_t firstAddress,
        int64_t firstStream,
        Ptr<Channel> channel)
{
#if FIELD_ROUTING_NS3_MINOR >= 42
    using namespace lrwpan;
#endif
    constexpr uint32_t CHANNEL = 11;
    constexpr double FREQUENCY_HZ = 2.405e9;
    // Here ns-3's radio loses one in a hundred frames of 20 bytes, as the standard defines it.
    constexpr double SENSITIVITY_DBM = -106.58;

    const auto loss = CreatePathLoss(settings, FREQUENCY_HZ);
    const double powerDbm = SENSITIVITY_DBM - GetGainDb(*loss, settings.range);
    if (!channel)
    {
        AddFading(*loss, settings);
        firstStream += loss->AssignStreams(firstStream);
        channel = CreateChannel(loss);
    }
    NetDeviceContainer radios;
    for (uint32_t added = 0; added < nodes.GetN(); ++added)
    {
        const auto radio = CreateObject<LrWpanNetDevice>();
        radio->SetChannel(DynamicCast<SpectrumChannel>(channel));
        nodes.Get(added)->AddDevice(radio);
        const uint16_t address = firstAddress + added;
        const uint8_t bytes[]{static_cast<uint8_t>(address >> 8), static_cast<uint8_t>(address)};
        Mac16Address own;
        own.CopyFrom(bytes);
        radio->SetAddress(own);
        const auto phy = radio->GetPhy();
        phy->SetMobility(nodes.Get(added)->GetObject<MobilityModel>());
        phy->SetTxPowerSpectralDensity(
            LrWpanSpectrumValueHelper().CreateTxPowerSpectralDensity(powerDbm, CHANNEL));
        firstStream += radio->AssignStreams(firstStream);
        radios.Add(radio);
    }
    SixLowPanHelper sixLowPan;
    const NetDeviceContainer devices = sixLowPan.Install(radios);
    sixLowPan.AssignStreams(devices, firstStream);
    return devices;
}

void
ListenToArrivals(Ptr<NetDevice> device, void (*onFrame)(const Packet&))
{
    const auto pass = [onFrame](Ptr<const Packet> frame, Ptr<SixLowPanNetDevice>, uint32_t) {
        onFrame(*frame);
    };
    Listen(device,
           "Rx",
           Callback<void, Ptr<const Packet>, Ptr<SixLowPanNetDevice>, uint32_t>(pass));
}

#else

NetDeviceContainer
Install(const NodeContainer&, const RadioSettings&, uint16_t, int64_t, Ptr<Channel>)
{
    throw std::invalid_argument(
        "radio 802154 needs an ns-3 with the modules lr-wpan and sixlowpan");
}

void
ListenToArrivals(Ptr<NetDevice>, void (*)(const Packet&))
{
}

#endif

void
Isolate(Ptr<NetDevice> device)
{
    const auto phy = DynamicCast<SpectrumPhy>(GetPart(device, "Phy"));
    DynamicCast<SpectrumChannel>(device->GetChannel())->RemoveRx(phy);
    phy->SetChannel(CreateChannel(CreateObject<FriisPropagationLossModel>()));
}

Ptr<Object>
GetMac(Ptr<NetDevice> device)
{
    return GetPart(device, "Mac");
}

void
ListenToAir(Ptr<NetDevice> device, const AirListener& listener)
{
    const auto onSent = [listener](Ptr<const Packet> frame) {
        const uint32_t bytes = PHY_HEADER_BYTES + frame->GetSize();
        listener(true, Simulator::Now(), MicroSeconds(bytes * BYTE_MICROSECONDS));
    };
    const auto onReceived = [listener](Ptr<const Packet> frame, double) {
        const Time duration = MicroSeconds(frame->GetSize() * BYTE_MICROSECONDS);
        listener(false, Simulator::Now() - duration, duration);
    };
    const auto phy = GetPart(device, "Phy");
    Listen(phy, "PhyTxBegin", Callback<void, Ptr<const Packet>>(onSent));
    Listen(phy, "PhyRxEnd", Callback<void, Ptr<const Packet>, double>(onReceived));
}

} // namespace ns3::fieldrouting::sensor
