// SPDX-License-Identifier: GPL-2.0-only

#include "experiment.h"

#include "../../model/detail/listen.h"
#include "planned-mobility-model.h"
#include "radio.h"
#include "request-workload.h"
#include "routing-stack.h"
#include "tcp-workload.h"

#include "ns3/simulator.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy-state-helper.h"
#include "ns3/wifi-phy.h"

namespace ns3::fieldrouting
{
namespace
{

RadioSettings
GetRadioSettings(const bridge::Run& run)
{
    RadioSettings radio;
    radio.range = run.number("range");
    radio.dataRate = run.number("dataRate");
    radio.freeSpace = run.text("propagation") == "free-space";
    radio.fading = run.number("fading");
    radio.rtsCts = run.text("rtsCts") == "true";
    radio.indexed = run.text("channel") == "indexed";
    radio.cutoff = run.number("cutoff");
    radio.standard = std::string(run.text("radio"));
    radio.hasHeights = run.has_heights();
    return radio;
}

void
CountAirtime(bridge::Run* run, Time start, Time duration, WifiPhyState state)
{
    if (state == WifiPhyState::TX)
    {
        run->count_airtime(start.GetNanoSeconds(), duration.GetNanoSeconds());
    }
}

} // namespace

Experiment::Experiment(bridge::Run& run)
    : m_network{run, {}, {}, {}}
{
    m_network.nodes.Create(static_cast<uint32_t>(run.number("nodes")));
    for (uint32_t node = 0; node < m_network.nodes.GetN(); ++node)
    {
        m_network.nodes.Get(node)->AggregateObject(CreateObject<PlannedMobilityModel>(&run, node));
    }
    m_network.devices = InstallRadios(m_network.nodes, GetRadioSettings(run), RADIO_STREAMS);
    for (auto device = m_network.devices.Begin(); device != m_network.devices.End(); ++device)
    {
        const auto phy = DynamicCast<WifiNetDevice>(*device)->GetPhy();
        Listen(phy->GetState(), "State", MakeBoundCallback(&CountAirtime, &run));
    }
    if (run.family() == bridge::ProtocolFamily::Service ||
        run.family() == bridge::ProtocolFamily::Quorum)
    {
        m_workload = std::make_unique<RequestWorkload>(m_network);
        return;
    }
    InstallRoutingStack(m_network);
    const bool isTcp = run.text("transport") == "tcp";
    m_workload = isTcp ? CreateTcpWorkload(m_network) : CreateUdpWorkload(m_network);
}

Experiment::~Experiment()
{
    Simulator::Destroy();
}

void
Experiment::Record()
{
    size_t frame = 0;
    for (const uint64_t time : m_network.run.start_recording())
    {
        Simulator::Schedule(NanoSeconds(time), &Experiment::RecordField, this, frame++);
    }
}

void
Experiment::RecordField(size_t frame)
{
    const auto* requests = dynamic_cast<RequestWorkload*>(m_workload.get());
    const auto field = requests ? requests->GetField() : GetFieldOfFirstGroup(m_network);
    m_network.run.record_field(frame, {field.data(), field.size()});
}

void
Experiment::Run()
{
    ScheduleNextSend();
    Simulator::Stop(NanoSeconds(m_network.run.end_ns()));
    Simulator::Run();
    m_workload->Finish();
}

void
Experiment::ScheduleNextSend()
{
    if (m_network.run.has_next_send())
    {
        const Time delay = NanoSeconds(m_network.run.next_send_ns()) - Simulator::Now();
        Simulator::Schedule(delay, &Experiment::Send, this);
    }
}

void
Experiment::Send()
{
    const bridge::PlannedSend send = m_network.run.offer_next();
    Simulator::ScheduleWithContext(m_network.nodes.Get(send.source)->GetId(),
                                   Time(),
                                   &Workload::Send,
                                   m_workload.get(),
                                   send);
    ScheduleNextSend();
}

} // namespace ns3::fieldrouting
