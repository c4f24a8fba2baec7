// SPDX-License-Identifier: GPL-2.0-only

// A key is split among eight servers in a grid of 25 nodes, and any three shares will sign. Node 0,
// in a corner, asks for a signature every 10 s. Whom does it reach as the servers retire, one after
// each request, and what has it cost?
//
// Try --scheme=quorum-flood or --scheme=quorum-components-1, and --quorum=5.

#include "ns3/core-module.h"
#include "ns3/field-routing-module.h"

using namespace ns3;
using namespace ns3::fieldrouting::setup; // shorthand for ordinary ns-3: see field-setup.h

namespace
{

void
Report(const QuorumResult& result)
{
    Say() << (result.completed ? "signed" : "no quorum") << " after "
          << result.delay.GetMilliSeconds() << " ms:";
    for (const auto& answer : result.answers)
    {
        std::cout << ' ' << ToText(answer.data);
    }
    std::cout << '\n';
}

} // namespace

int
main(int argc, char* argv[])
{
    std::string scheme = "quorum-field";
    uint32_t quorum = 3;
    CommandLine cmd(__FILE__);
    cmd.AddValue("scheme", "quorum-field, quorum-flood, quorum-components-1 or another", scheme);
    cmd.AddValue("quorum", "Distinct servers that must answer", quorum);
    fieldrouting::ParseFlags(cmd, argc, argv);

    NodeContainer nodes;
    for (uint32_t i = 0; i < 25; ++i)
    {
        AddNode(nodes, Vector(170 * (i % 5), 170 * (i / 5), 0));
    }
    QuorumHelper helper(scheme);
    helper.Set("Quorum", UintegerValue(quorum));
    helper.Install(InstallRadios(nodes));

    const auto client = QuorumLayer::Of(nodes.Get(0));
    Time turn = Seconds(30);
    for (const uint32_t id : {6, 2, 10, 13, 17, 9, 21, 24})
    {
        const auto server = QuorumLayer::Of(nodes.Get(id));
        server->Serve([id](const QuorumQuestion& question) {
            return ToPacket(ToText(question.data) + '/' + std::to_string(id));
        });
        Simulator::Schedule(turn, [client] { client->Request(ToPacket("deed"), &Report); });
        Simulator::Schedule(turn + Seconds(6), [server] { server->StopServing(); });
        turn += Seconds(10);
    }

    Simulator::Stop(turn);
    Simulator::Run();
    uint64_t search = 0;
    uint64_t maintenance = 0;
    for (uint32_t i = 0; i < nodes.GetN(); ++i)
    {
        const auto counts = QuorumLayer::Of(nodes.Get(i))->GetCounts();
        search += counts.searchFrames;
        maintenance += counts.maintenanceFrames;
    }
    std::cout << search << " frames for requests and " << maintenance << " for maintenance\n";
    Simulator::Destroy();
    return 0;
}
