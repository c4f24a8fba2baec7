// SPDX-License-Identifier: GPL-2.0-only

// Any-to-any: guests along a terrace send orders to "a waiter", and expect no answer. Two waiters
// start at the two ends. Who gets each order, before and after one of them goes off duty?

#include "ns3/core-module.h"
#include "ns3/field-routing-module.h"

using namespace ns3;
using namespace ns3::fieldrouting::setup; // shorthand for ordinary ns-3: see field-setup.h

int
main(int argc, char* argv[])
{
    CommandLine cmd(__FILE__);
    fieldrouting::ParseFlags(cmd, argc, argv);

    const NodeContainer nodes = MakeChain(6);
    ServiceLayerHelper().Install(InstallRadios(nodes));
    const auto waiter = ServiceType::FromName("waiter");

    for (const uint32_t node : {0, 5})
    {
        ServiceCallbacks callbacks;
        callbacks.received = [](const ServiceMessage& order) {
            Say() << "waiter " << order.instance << " gets \"" << ToText(order.packet) << "\"\n";
        };
        ServiceLayer::Of(nodes.Get(node))->Register(waiter, {}, callbacks);
    }
    Simulator::Schedule(Seconds(20), [&] {
        Say() << "waiter 0 goes off duty\n";
        ServiceLayer::Of(nodes.Get(0))->Deregister(waiter);
    });

    for (uint32_t table = 1; table <= 4; ++table)
    {
        const auto guest = ServiceLayer::Of(nodes.Get(table));
        const auto binding = guest->Open(waiter, ServicePattern::ANY_TO_ANY);
        const auto order = [=](const std::string& what) {
            guest->Send(binding, ToPacket(what + " for table " + std::to_string(table)));
        };
        Simulator::Schedule(Seconds(15 + table), [=] { order("soup"); });
        Simulator::Schedule(Seconds(25 + table), [=] { order("coffee"); });
    }

    Simulator::Stop(Seconds(35));
    Simulator::Run();
    Simulator::Destroy();
    return 0;
}
