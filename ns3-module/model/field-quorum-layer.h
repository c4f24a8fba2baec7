// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_QUORUM_LAYER_H
#define FIELD_QUORUM_LAYER_H

#include "field-link-layer.h"

#include "ns3/nstime.h"
#include "ns3/packet.h"
#include "ns3/traced-callback.h"

#include <functional>
#include <memory>
#include <vector>

namespace ns3
{

/// What a server is asked. If its answer is lost, it is asked the same again.
struct QuorumQuestion
{
    uint32_t client;  ///< A node id.
    uint32_t request; ///< The client's number for it.
    Ptr<const Packet> data;
};

struct QuorumAnswer
{
    uint32_t server; ///< A node id.
    uint32_t hops;   ///< That the answer travelled.
    Ptr<const Packet> data;
};

/// How a request ended.
struct QuorumResult
{
    bool completed;
    Time delay;
    /// Each from another server: exactly a quorum if completed, and otherwise fewer.
    std::vector<QuorumAnswer> answers;
};

/// What one node has done so far. A broadcast is one frame.
struct QuorumCounts
{
    uint64_t maintenanceFrames;
    uint64_t searchFrames;
    uint64_t bytes;
    uint64_t rescuedRequests; ///< Requests of this node that quorum-field had to flood.
    uint64_t malformedFrames;
};

/**
 * k-anycast, directly on a node's devices and beside any IP stack. QuorumHelper aggregates one to
 * each node. Its methods may be called before or during the run, and from its callbacks; no
 * callback runs inside such a call. Only a packet's bytes travel, at most 1024 of them.
 * Attributes must be set before the run and any Request.
 */
class QuorumLayer : public fieldrouting::LinkLayer
{
  public:
    /// Returns the answer, or null to decline.
    using AnswerCallback = std::function<Ptr<const Packet>(const QuorumQuestion&)>;
    using ResultCallback = std::function<void(const QuorumResult&)>;
    using FinishedTracedCallback = void (*)(const QuorumResult& result);

    static TypeId GetTypeId();
    /// The layer of `node`. Ends the program with one line if it has none.
    static Ptr<QuorumLayer> Of(Ptr<Node> node);

    QuorumLayer();
    ~QuorumLayer() override;

    /// Makes this node a server. Without a callback its answers are empty.
    void Serve(AnswerCallback answer = {});
    void StopServing();

    /**
     * Puts `question` to a quorum of servers. `done` is called exactly once, within RequestTimeout.
     * A request beyond MaxRequests fails at once; one that is too long ends the program.
     */
    void Request(Ptr<const Packet> question, ResultCallback done = {});

    QuorumCounts GetCounts() const;

  protected:
    void DoDispose() override;
    void NotifySettingChanged(const std::string& name, const std::string& value) override;

  private:
    struct Session;

    void Start(uint32_t node, uint64_t seed, uint16_t mtu) override;
    void SetAnswer(AnswerCallback answer);
    void DispatchEvents();
    void Finish(const ResultCallback& done, const QuorumResult& result);

    AnswerCallback m_answer; ///< Set while the node serves.
    std::unique_ptr<Session> m_session;
    TracedCallback<const QuorumResult&> m_finishedTrace;
};

} // namespace ns3

#endif // FIELD_QUORUM_LAYER_H
