// SPDX-License-Identifier: GPL-2.0-only

#include "field-test.h"

#include "ns3/csma-helper.h"
#include "ns3/field-quorum-helper.h"
#include "ns3/field-quorum-layer.h"
#include "ns3/field-setup.h"
#include "ns3/mobility-model.h"
#include "ns3/uinteger.h"
#include "ns3/wifi-helper.h"

#include <set>

namespace ns3::fieldrouting::test
{
namespace
{

using namespace setup;

using Results = std::vector<QuorumResult>;

void
RequestAt(double seconds, Ptr<Node> client, Results& results)
{
    Simulator::Schedule(Seconds(seconds), [client, &results] {
        QuorumLayer::Of(client)->Request(ToPacket("q"), [&results](const QuorumResult& result) {
            results.push_back(result);
        });
    });
}

/// The server answers with the question and its own id.
void
Serve(Ptr<Node> server)
{
    QuorumLayer::Of(server)->Serve([id = server->GetId()](const QuorumQuestion& question) {
        return ToPacket(ToText(question.data) + std::to_string(id));
    });
}

/// "yes" or "no", and the answers in order, with a star on any that names another server.
std::string
Describe(const Results& results)
{
    std::string text;
    for (const auto& result : results)
    {
        std::multiset<std::string> answers;
        for (const auto& answer : result.answers)
        {
            const std::string data = ToText(answer.data);
            answers.insert(data == 'q' + std::to_string(answer.server) ? data : data + '*');
        }
        text += result.completed ? "yes" : "no";
        for (const auto& answer : answers)
        {
            text += ' ' + answer;
        }
        text += ';';
    }
    return text;
}

/// Three servers on a chain and a quorum of three. Then the furthest drives away.
class ChainTest : public TestCase
{
  public:
    explicit ChainTest(const std::string& scheme)
        : TestCase(scheme + " completes over 802.11, then fails in time"),
          m_scheme(scheme)
    {
    }

  private:
    void DoRun() override
    {
        const NodeContainer nodes = MakeChain(6);
        const auto devices = InstallRadios(nodes);
        QuorumHelper helper(m_scheme);
        helper.Set("Quorum", UintegerValue(3));
        helper.Install(devices);
        const int64_t streams = QuorumHelper::AssignStreams(nodes, 0);
        WifiHelper().AssignStreams(devices, streams);
        for (const uint32_t server : {1, 3, 5})
        {
            Serve(nodes.Get(server));
        }
        Results results;
        RequestAt(40, nodes.Get(0), results);
        Simulator::Schedule(Seconds(46), [leaver = nodes.Get(5)] {
            leaver->GetObject<MobilityModel>()->SetPosition(Vector(9000, 0, 0));
        });
        RequestAt(47, nodes.Get(0), results);
        RunAndDestroy(60);

        NS_TEST_ASSERT_MSG_EQ(results.size(), 2U, "each request ends once");
        NS_TEST_EXPECT_MSG_EQ(Describe({results[0]}), "yes q1 q3 q5;", "all three are needed");
        NS_TEST_EXPECT_MSG_EQ(results[1].completed, false, "two servers are no quorum");
        NS_TEST_EXPECT_MSG_EQ(results[1].delay, Seconds(5), "the default RequestTimeout");
    }

    std::string m_scheme;
};

auto g_suite = FieldTestSuite("field-routing-quorum",
                              {new ChainTest("quorum-field"),
                               new ChainTest("quorum-flood"),
                               new ChainTest("quorum-components-1"),
                               new ChainTest("quorum-components-2")});

FIELD_TEST(PaddedFramesAServerThatDeclinesAndARequestTooMany)
{
    const NodeContainer nodes(4);
    QuorumHelper helper;
    helper.Set("Quorum", UintegerValue(2));
    helper.Set("MaxRequests", UintegerValue(1));
    helper.Install(CsmaHelper().Install(nodes));
    Serve(nodes.Get(0));
    QuorumLayer::Of(nodes.Get(1))->Serve([](const auto&) { return Ptr<const Packet>(); });
    Serve(nodes.Get(2));
    Results results;
    RequestAt(10, nodes.Get(3), results);
    RequestAt(10, nodes.Get(3), results);
    Simulator::Schedule(Seconds(16), [&] { QuorumLayer::Of(nodes.Get(2))->StopServing(); });
    RequestAt(17, nodes.Get(0), results);
    QuorumCounts counts{};
    Simulator::Schedule(Seconds(29), [&] { counts = QuorumLayer::Of(nodes.Get(3))->GetCounts(); });
    RunAndDestroy(30);

    NS_TEST_EXPECT_MSG_EQ(Describe(results), "no;yes q0 q2;no q0;", "refused, met, short");
    NS_TEST_EXPECT_MSG_EQ(counts.malformedFrames, 0U, "padding is no fault");
    NS_TEST_EXPECT_MSG_EQ(counts.rescuedRequests, 0U, "the field names the other server");
}

} // namespace
} // namespace ns3::fieldrouting::test
