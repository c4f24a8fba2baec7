// SPDX-License-Identifier: GPL-2.0-only

// One-to-one: a passenger prints 60 pages, one a second, while being driven from one printer past
// another. The path to the first breaks again and again. Does the job stay in one piece?
//
// Try --repair=false, which leaves a broken path broken, as the thesis does.

#include "ns3/core-module.h"
#include "ns3/field-routing-module.h"

#include <map>

using namespace ns3;
using namespace ns3::fieldrouting::setup; // shorthand for ordinary ns-3: see field-setup.h

int
main(int argc, char* argv[])
{
    bool repair = true;
    CommandLine cmd(__FILE__);
    cmd.AddValue("repair", "Lay a broken path anew", repair);
    fieldrouting::ParseFlags(cmd, argc, argv);

    NodeContainer nodes = MakeChain(6);
    const auto car = AddNode(nodes, Vector(-100, 50, 0), Vector(15, 0, 0));
    ServiceLayerHelper layer;
    layer.Set("Repair", BooleanValue(repair));
    layer.Install(InstallRadios(nodes));
    const auto printer = ServiceType::FromName("printer");

    std::map<uint32_t, uint32_t> pagesAt;
    for (const uint32_t node : {0, 5})
    {
        ServiceCallbacks callbacks;
        callbacks.received = [&, hops = 0U](const ServiceMessage& page) mutable {
            ++pagesAt[page.instance];
            if (std::exchange(hops, page.hops) != page.hops)
            {
                Say() << "page " << pagesAt[page.instance] << " reaches printer " << page.instance
                      << " from distance " << page.hops << '\n';
            }
        };
        ServiceLayer::Of(nodes.Get(node))->Register(printer, {}, callbacks);
    }

    ServiceCallbacks callbacks;
    callbacks.bound = [](ServiceBinding, uint32_t instance) {
        Say() << "printer " << instance << " takes the job\n";
    };
    callbacks.closed = [](ServiceBinding) { Say() << "every page is confirmed\n"; };
    callbacks.lost = [](ServiceBinding, const std::string& cause, uint32_t unconfirmed) {
        Say() << "binding lost (" << cause << "), " << unconfirmed << " pages unconfirmed\n";
    };
    const auto client = ServiceLayer::Of(car);
    ServiceBinding job = 0;
    Simulator::Schedule(Seconds(10), [&] {
        job = client->Open(printer, ServicePattern::ONE_TO_ONE, callbacks);
    });
    for (uint32_t page = 1; page <= 60; ++page)
    {
        // A page needs several frames; the layer cuts it up and puts it together.
        Simulator::Schedule(Seconds(10 + page), [&] { client->Send(job, Create<Packet>(5000)); });
    }
    Simulator::Schedule(Seconds(71), [&] { client->Close(job); });

    Simulator::Stop(Seconds(80));
    Simulator::Run();
    std::cout << "Printer 0 has " << pagesAt[0] << " pages, and printer 5 has " << pagesAt[5]
              << ".\n";
    Simulator::Destroy();
    return 0;
}
