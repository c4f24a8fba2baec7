// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_EXPERIMENT_H
#define FIELD_ROUTING_EXPERIMENT_H

#include "network.h"
#include "workload.h"

#include <memory>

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

    /// Makes the run keep a recording. Call it before Run.
    void Record();
    void Run();

  private:
    void ScheduleNextSend();
    void Send();
    void RecordField(size_t frame);

    Network m_network;
    std::unique_ptr<Workload> m_workload;
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_EXPERIMENT_H
