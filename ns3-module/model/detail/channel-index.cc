// SPDX-License-Identifier: GPL-2.0-only

#include "channel-index.h"

#include "ns3/field-core-attributes.h"
#include "ns3/pointer.h"
#include "ns3/simulator.h"
#include "ns3/wifi-net-device.h"

#include <algorithm>
#include <cmath>

namespace ns3::fieldrouting
{
namespace
{

template <typename Model>
Ptr<Model>
GetModel(const YansWifiChannel& channel, const std::string& attribute)
{
    PointerValue model;
    channel.GetAttribute(attribute, model);
    return model.Get<Model>();
}

} // namespace

NS_OBJECT_ENSURE_REGISTERED(ChannelIndex);

TypeId
ChannelIndex::GetTypeId()
{
    static const TypeId tid =
        TypeId("ns3::fieldrouting::ChannelIndex").SetParent<Object>().SetGroupName("FieldRouting");
    return tid;
}

void
ChannelIndex::DoDispose()
{
    m_positions.reset();
    m_receivers.clear();
    m_loss = nullptr;
    m_delay = nullptr;
    Object::DoDispose();
}

void
ChannelIndex::Send(Ptr<YansWifiPhy> sender,
                   Ptr<const WifiPpdu> ppdu,
                   double powerDbm,
                   double cutoff)
{
    const auto channel = StaticCast<YansWifiChannel>(sender->GetChannel());
    auto index = channel->GetObject<ChannelIndex>();
    if (!index)
    {
        index = CreateObject<ChannelIndex>();
        channel->AggregateObject(index);
    }
    index->Follow(*channel);
    index->Survey();
    index->m_positions->Refresh();
    const double radius = index->FindRadius(*sender, powerDbm, cutoff);
    const Vector centre = sender->GetMobility()->GetPosition();
    // The channel's order decides between receptions at the same instant.
    for (const uint32_t receiver : index->m_positions->FindWithin(centre, radius))
    {
        index->m_receivers[receiver].ownChannel->Send(sender, ppdu, powerDbm);
    }
}

double
ChannelIndex::FindRadius(const YansWifiPhy& sender, double powerDbm, double cutoff)
{
    const double limit = cutoff > 0 ? cutoff : INFINITY;
    if (const std::string obstacle = FindUnboundedModel(m_loss, m_delay); !obstacle.empty())
    {
        if (cutoff == 0)
        {
            Fail("the indexed channel cannot tell how far a signal reaches under " + obstacle +
                 ": give it a distance with IndexedWifiPhyHelper::SetCutoff, or use "
                 "YansWifiPhyHelper");
        }
        return limit;
    }
    // A radio's sensitivity is stated for 20 MHz, and is better on a narrower channel.
    const double narrowing = 10 * std::log10(std::min(1.0, sender.GetChannelWidth() / 20.0));
    const double weakestDbm = m_weakestSensedDbm + narrowing;
    return std::min(limit, m_reach.Find(*m_loss, powerDbm, weakestDbm, m_positions->GetHighest()));
}

void
ChannelIndex::Follow(const YansWifiChannel& channel)
{
    const auto loss = GetModel<PropagationLossModel>(channel, "PropagationLossModel");
    const auto delay = GetModel<PropagationDelayModel>(channel, "PropagationDelayModel");
    if (loss == m_loss && delay == m_delay && m_receivers.size() == channel.GetNDevices())
    {
        return;
    }
    m_loss = loss;
    m_delay = delay;
    m_nextSurvey = Time();
    for (size_t added = m_receivers.size(); added < channel.GetNDevices(); ++added)
    {
        const auto device = DynamicCast<WifiNetDevice>(channel.GetDevice(added));
        const auto phy = device ? DynamicCast<YansWifiPhy>(device->GetPhy()) : nullptr;
        if (!phy)
        {
            Fail("the indexed channel needs every radio on it to belong to a WifiNetDevice");
        }
        m_receivers.push_back({phy, CreateObject<YansWifiChannel>()});
        m_receivers.back().ownChannel->Add(phy);
        m_positions->Add(phy->GetMobility());
    }
    for (const Receiver& receiver : m_receivers)
    {
        receiver.ownChannel->SetPropagationLossModel(loss);
        receiver.ownChannel->SetPropagationDelayModel(delay);
    }
}

// A radio announces no change to its sensitivity or gain, and reading them all for each frame is
// the cost that the index is there to avoid.
void
ChannelIndex::Survey()
{
    if (Simulator::Now() < m_nextSurvey)
    {
        return;
    }
    m_weakestSensedDbm = INFINITY;
    for (const Receiver& receiver : m_receivers)
    {
        const double weakestDbm = receiver.phy->GetRxSensitivity() - receiver.phy->GetRxGain();
        m_weakestSensedDbm = std::min(m_weakestSensedDbm, weakestDbm);
    }
    m_nextSurvey = Simulator::Now() + Seconds(1);
}

} // namespace ns3::fieldrouting
