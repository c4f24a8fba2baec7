// SPDX-License-Identifier: GPL-2.0-only

#include "field-quorum-layer.h"

#include "detail/core-settings.h"
#include "detail/link-carrier.h"
#include "field-routing-bridge/src/quorum.rs.h"

#include "ns3/simulator.h"

#include <map>

namespace ns3
{

using namespace fieldrouting;

namespace
{

Ptr<const Packet>
ToPacket(const rust::Vec<uint8_t>& bytes)
{
    return bytes.empty() ? Create<Packet>() : Create<Packet>(bytes.data(), bytes.size());
}

} // namespace

struct QuorumLayer::Session
{
    struct Pending
    {
        Time start;
        ResultCallback done;
    };

    Session(QuorumLayer& layer, rust::Box<bridge::QuorumCore> node)
        : core(std::move(node)),
          host(
              layer.m_devices,
              bridge::quorum_ethertype(),
              core->contract(),
              [&layer] { layer.DispatchEvents(); },
              layer.m_leftOut)
    {
    }

    rust::Box<bridge::QuorumCore> core;
    LinkCarrier host;
    std::map<uint32_t, Pending> requests;
};

NS_OBJECT_ENSURE_REGISTERED(QuorumLayer);

TypeId
QuorumLayer::GetTypeId()
{
    static const TypeId tid =
        Declare(TypeId("ns3::QuorumLayer")
                    .SetParent<Object>()
                    .SetGroupName("FieldRouting")
                    .AddConstructor<QuorumLayer>()
                    .AddTraceSource("Finished",
                                    "A request of this node has completed or failed.",
                                    MakeTraceSourceAccessor(&QuorumLayer::m_finishedTrace),
                                    "ns3::QuorumLayer::FinishedTracedCallback"),
                "quorum");
    return tid;
}

Ptr<QuorumLayer>
QuorumLayer::Of(Ptr<Node> node)
{
    if (const auto layer = node->GetObject<QuorumLayer>())
    {
        return layer;
    }
    Fail("node " + std::to_string(node->GetId()) + " lacks k-anycast: call QuorumHelper::Install");
}

QuorumLayer::QuorumLayer()
    : LinkLayer("k-anycast")
{
}

QuorumLayer::~QuorumLayer() = default;

void
QuorumLayer::DoDispose()
{
    m_session.reset();
    m_answer = nullptr;
    LinkLayer::DoDispose();
}

void
QuorumLayer::NotifySettingChanged(const std::string& name, const std::string&)
{
    RefuseIfStarted(name);
}

void
QuorumLayer::Start(uint32_t node, uint64_t seed, uint16_t mtu)
{
    const auto settings = ToBridge(GetSettings());
    auto core = OrFail(
        [&] { return bridge::new_quorum_core(AsSlice(settings), Host::Now(), node, seed, mtu); });
    m_session = std::make_unique<Session>(*this, std::move(core));
    SetAnswer(m_answer);
}

void
QuorumLayer::Serve(AnswerCallback answer)
{
    SetAnswer(answer ? answer
                     : [](const QuorumQuestion&) -> Ptr<const Packet> { return Create<Packet>(); });
}

void
QuorumLayer::StopServing()
{
    SetAnswer(nullptr);
}

void
QuorumLayer::SetAnswer(AnswerCallback answer)
{
    m_answer = std::move(answer);
    if (m_session)
    {
        m_session->core->set_serving(Host::Now(), static_cast<bool>(m_answer));
        m_session->host.Wake();
    }
}

void
QuorumLayer::Request(Ptr<const Packet> question, ResultCallback done)
{
    EnsureStarted();
    const auto bytes = question ? ToBytes(*question) : std::vector<uint8_t>();
    uint32_t number = 0;
    if (OrFail([&] { return m_session->core->request(Host::Now(), AsSlice(bytes), number); }))
    {
        m_session->requests[number] = {Simulator::Now(), std::move(done)};
        m_session->host.Wake();
    }
    else
    {
        const QuorumResult refused{false, Time(), {}};
        Simulator::ScheduleNow(&QuorumLayer::Finish, Ptr<QuorumLayer>(this), done, refused);
    }
}

void
QuorumLayer::DispatchEvents()
{
    using Kind = bridge::QuorumEventKind;
    auto& core = *m_session->core;
    for (auto event = core.poll_event(); event.kind != Kind::None; event = core.poll_event())
    {
        if (event.kind != Kind::Asked)
        {
            const auto pending = std::move(m_session->requests.extract(event.request).mapped());
            QuorumResult result{event.kind == Kind::Completed,
                                Simulator::Now() - pending.start,
                                {}};
            for (const auto& answer : event.answers)
            {
                result.answers.push_back({answer.server, answer.hops, ToPacket(answer.payload)});
            }
            Finish(pending.done, result);
        }
        else if (const auto answerTo = m_answer) // A copy: the callback may replace itself.
        {
            const auto ticket = event.ticket;
            if (const auto data =
                    answerTo({ticket.client, ticket.request, ToPacket(event.question)}))
            {
                OrFail([&] { core.answer(Host::Now(), ticket, AsSlice(ToBytes(*data))); });
                m_session->host.Wake();
            }
        }
    }
}

void
QuorumLayer::Finish(const ResultCallback& done, const QuorumResult& result)
{
    m_finishedTrace(result);
    if (done)
    {
        done(result);
    }
}

QuorumCounts
QuorumLayer::GetCounts() const
{
    const auto totals = m_session ? m_session->core->totals() : bridge::QuorumTotals{};
    return {totals.maintenance_frames,
            totals.search_frames,
            totals.bytes,
            totals.rescues,
            totals.malformed_frames};
}

} // namespace ns3
