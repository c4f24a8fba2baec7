// SPDX-License-Identifier: GPL-2.0-only

#include "experiment.h"

#include "../../model/detail/wifi-quirks.h"
#include "planned-mobility-model.h"
#include "request-workload.h"
#include "sensor-radio.h"
#include "story-probe.h"
#include "tcp-workload.h"
#include "wifi-radio.h"

#include "ns3/simulator.h"

#include <algorithm>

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

} // namespace

Experiment::Experiment(bridge::Run& run)
    : m_network{run, {}, std::vector<Life*>(static_cast<size_t>(run.number("nodes")))},
      m_classes(run.classes())
{
    for (uint32_t index = 0; index < m_network.nodes.size(); ++index)
    {
        AddLife(index);
        if (run.has_batteries())
        {
            m_batteries.emplace_back(run.battery_of(index),
                                     m_network.hasSensorRadios,
                                     [this, index] { Die(index); });
        }
    }
    AddRadios(0);
    if (run.family() == bridge::ProtocolFamily::Service ||
        run.family() == bridge::ProtocolFamily::Quorum)
    {
        m_datagrams = std::make_unique<RequestWorkload>(m_network);
    }
    else
    {
        m_stack.emplace(m_network);
        m_figures.emplace(m_network);
        m_datagrams = CreateUdpWorkload(m_network, m_ledger.emplace(m_network));
        if (std::any_of(m_classes.begin(), m_classes.end(), [](auto& one) { return one.is_tcp; }))
        {
            m_streams = CreateTcpWorkload(m_network);
        }
    }
    Start(0);
    for (const bridge::PlannedEvent event : run.events())
    {
        Simulator::Schedule(NanoSeconds(event.time_ns), [this, event] {
            event.recovers ? Recover(event.node) : Stop(event.node, NODE_FAILED);
        });
    }
}

Experiment::~Experiment()
{
    Simulator::Destroy();
}

void
Experiment::AddLife(uint32_t index)
{
    const auto node = CreateObject<Node>();
    node->AggregateObject(CreateObject<PlannedMobilityModel>(&m_network.run, index));
    m_network.run.name_in_log(index, node->GetId(), GetAddress(index).Get());
    const auto number = static_cast<uint32_t>(m_network.lives.size());
    m_network.nodes[index] = &m_network.lives.emplace_back(Life{number, index, node, nullptr});
}

void
Experiment::AddRadios(uint32_t first)
{
    NodeContainer nodes;
    for (auto life = m_network.lives.begin() + first; life != m_network.lives.end(); ++life)
    {
        nodes.Add(life->node);
    }
    const RadioSettings settings = GetRadioSettings(m_network.run);
    const int64_t stream = RADIO_STREAMS + first * STREAMS_OF_A_LIFE;
    const auto devices =
        m_network.hasSensorRadios
            ? sensor::Install(nodes, settings, m_network.lives[first].index + 1, stream, m_channel)
            : wifi::Install(nodes, settings, stream, DynamicCast<YansWifiChannel>(m_channel));
    for (uint32_t added = 0; added < devices.GetN(); ++added)
    {
        Life& life = m_network.lives[first + added];
        life.device = devices.Get(added);
        life.wifi = DynamicCast<WifiNetDevice>(life.device);
    }
    m_channel = devices.Get(0)->GetChannel();
}

void
Experiment::Start(uint32_t first)
{
    const auto begin = m_network.lives.begin() + first;
    // Before the protocol, which may look for its battery as it is installed.
    for (auto life = begin; life != m_network.lives.end() && !m_batteries.empty(); ++life)
    {
        m_batteries[life->index].Connect(*life);
    }
    if (m_stack)
    {
        m_figures->Add(m_stack->Install(first));
    }
    for (auto life = begin; life != m_network.lives.end(); ++life)
    {
        Watch(*life);
        m_datagrams->Start(*life);
        if (m_streams)
        {
            m_streams->Start(*life);
        }
    }
}

void
Experiment::Watch(const Life& life)
{
    const auto onFrame = [this, &life](bool isSent, Time start, Time duration) {
        if (life.IsRunning() && !m_batteries.empty())
        {
            m_batteries[life.index].NoteFrame(isSent, duration);
        }
        if (life.IsRunning() && isSent)
        {
            m_network.run.count_airtime(start.GetNanoSeconds(), duration.GetNanoSeconds());
        }
    };
    life.wifi ? wifi::ListenToAir(life.wifi, onFrame) : sensor::ListenToAir(life.device, onFrame);
    if (m_ledger)
    {
        m_ledger->Watch(life);
    }
    if (m_tellsStories)
    {
        ListenForStories(m_network, life);
    }
    if (m_pcap)
    {
        m_pcap->Watch(life);
    }
}

void
Experiment::Stop(uint32_t index, const char* cause)
{
    Life& life = *m_network.nodes[index];
    if (!life.IsRunning())
    {
        return;
    }
    life.stoppedBy = cause;
    life.wifi ? wifi::Isolate(life.wifi) : sensor::Isolate(life.device);
    if (!m_batteries.empty())
    {
        m_batteries[index].Disconnect();
    }
    m_datagrams->Stop(life);
    if (m_streams)
    {
        m_streams->Stop(life);
    }
    if (m_stack)
    {
        m_ledger->NoteStopped(life);
        m_figures->Read(life);
    }
}

void
Experiment::Recover(uint32_t index)
{
    const Life& stopped = *m_network.nodes[index];
    if (stopped.stoppedBy == NODE_DEAD)
    {
        return;
    }
    AddLife(index);
    const Life& life = m_network.lives.back();
    AddRadios(life.number);
    // ns-3 aborts when a neighbour goes on under an agreement of which the new MAC does not know.
    if (life.wifi && !HasBlockAcks(life.wifi->GetMac()))
    {
        wifi::TakeAddress(life.wifi, stopped.wifi);
    }
    Start(life.number);
    if (m_stack)
    {
        m_stack->HandOver(stopped, life);
    }
}

void
Experiment::Die(uint32_t index)
{
    m_network.run.note_death(index, Simulator::Now().GetNanoSeconds());
    Stop(index, NODE_DEAD);
}

void
Experiment::Record(const std::string& follow)
{
    const auto times = m_network.run.start_recording(follow);
    m_tellsStories = !follow.empty();
    if (m_tellsStories)
    {
        for (const Life& life : m_network.lives)
        {
            ListenForStories(m_network, life);
        }
    }
    size_t frame = 0;
    for (const uint64_t time : times)
    {
        Simulator::Schedule(NanoSeconds(time), &Experiment::RecordField, this, frame++);
    }
}

void
Experiment::RecordField(size_t frame)
{
    const auto* requests = dynamic_cast<RequestWorkload*>(m_datagrams.get());
    // A protocol on the link layer has one field at most.
    const uint32_t groups = std::min(m_network.run.recorded_fields(), requests ? 1 : UINT32_MAX);
    for (uint32_t group = 0; group < groups; ++group)
    {
        const auto field = requests ? requests->GetField() : GetField(m_network, group);
        m_network.run.record_field(frame, group, {field.data(), field.size()});
    }
}

void
Experiment::Capture(const std::string& prefix)
{
    m_pcap.emplace(m_network, prefix);
    for (const Life& life : m_network.lives)
    {
        m_pcap->Watch(life);
    }
}

void
Experiment::Run()
{
    ScheduleNextSend();
    Simulator::Stop(NanoSeconds(m_network.run.end_ns()));
    Simulator::Run();
    if (m_stack)
    {
        m_figures->Finish();
        m_ledger->Close();
    }
    for (uint32_t index = 0; index < m_batteries.size(); ++index)
    {
        m_network.run.note_energy(index, m_batteries[index].GetSpent());
    }
    if (m_pcap)
    {
        m_pcap->Close();
    }
}

void
Experiment::ScheduleNextSend()
{
    if (m_network.run.has_next_send())
    {
        const Time delay = NanoSeconds(m_network.run.next_send_ns()) - Simulator::Now();
        Simulator::Schedule(delay, &Experiment::Offer, this);
    }
}

void
Experiment::Offer()
{
    const bridge::PlannedSend send = m_network.run.offer_next();
    const uint32_t context = m_network.nodes[send.source]->node->GetId();
    Simulator::ScheduleWithContext(context, Time(), &Experiment::Send, this, send);
    ScheduleNextSend();
}

void
Experiment::Send(bridge::PlannedSend send)
{
    const Life& source = *m_network.nodes[send.source];
    if (!source.IsRunning())
    {
        m_network.run.drop_packet(send.id, source.stoppedBy);
        TellDrop(m_network, send.id, source, source.stoppedBy);
        return;
    }
    const bool isStream = m_streams && m_classes[send.traffic].is_tcp;
    (isStream ? m_streams : m_datagrams)->Send(source, send);
}

} // namespace ns3::fieldrouting
