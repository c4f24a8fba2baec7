// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_EXPERIMENT_H
#define FIELD_ROUTING_EXPERIMENT_H

#include "battery.h"
#include "network.h"
#include "packet-ledger.h"
#include "pcap-files.h"
#include "plugin-figures.h"
#include "routing-stack.h"
#include "workload.h"

#include "ns3/channel.h"

#include <memory>
#include <optional>

namespace ns3::fieldrouting
{

/// Carries out a run's plan in ns-3. It owns the simulator, so only one may exist at a time.
class Experiment
{
  public:
    explicit Experiment(bridge::Run& run);
    ~Experiment();
    Experiment(const Experiment&) = delete;
    Experiment& operator=(const Experiment&) = delete;

    /// Makes the run keep a recording, or the stories that `follow` names. Call it before Run.
    void Record(const std::string& follow);
    /// Makes the run write pcap files. Call it before Run.
    void Capture(const std::string& prefix);
    void Run();

  private:
    void AddLife(uint32_t index);
    /// These two set up the lives from number `first` on.
    void AddRadios(uint32_t first);
    void Start(uint32_t first);
    void Watch(const Life& life);
    void Stop(uint32_t index, const char* cause);
    void Recover(uint32_t index);
    void Die(uint32_t index);

    void ScheduleNextSend();
    void Offer();
    void Send(bridge::PlannedSend send);
    void RecordField(size_t frame);

    Network m_network;
    rust::Vec<bridge::PlannedClass> m_classes;
    Ptr<Channel> m_channel;
    std::deque<Battery> m_batteries; ///< one for each node, or none
    std::optional<PcapFiles> m_pcap;
    bool m_tellsStories{false};

    // A protocol on the link layer has none of these three.
    std::optional<RoutingStack> m_stack;
    std::optional<PacketLedger> m_ledger;
    std::optional<PluginFigures> m_figures;

    std::unique_ptr<Workload> m_datagrams; ///< or requests
    std::unique_ptr<Workload> m_streams;   ///< null unless some class uses TCP
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_EXPERIMENT_H
