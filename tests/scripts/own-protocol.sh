#!/usr/bin/env bash
# A user's protocol in a comparison, built from the example.
# shellcheck source=tests/scripts/common.bash
. "$(dirname "$0")/common.bash"

mkdir "my protocol"
cp "$(dirname "$NS3")"/examples/own-protocol/beacon-routing.cc "my protocol"
cd "my protocol"
"$NS3" plugin beacon-routing.cc 2>build.log || fail "$(cat build.log)"
program=$(locate field-routing-compare)
compare() {
    "$program" --protocol=ns3::beacon::RoutingProtocol --plugin=beacon-routing.so --nodes=3 \
        --flows=1 --width=1 --height=0 --maxSpeed=0 --warmup=20 --duration=30 --json "$@"
}

# Each of three nodes sends all three's beacons, of 8 bytes behind 36, every 2 s or as it is told.
compare >own.json
[[ "$(field delivered own.json) $(field control_bytes_per_node_s own.json)" == "5 66.0" ]] ||
    fail "the example gives $(cat own.json)"
compare --attributes=BeaconInterval=1,Leak=0.2 >own.json 2>notes
[[ $(field control_bytes_per_node_s own.json) == 132.0 ]] || fail "at 1 s: $(cat own.json)"
grep -q "Leak has no effect" notes || fail "no note on an attribute of ours"
expect_refusal BeaconIntervall compare --attributes=BeaconIntervall=1
expect_refusal NS_OBJECT_ENSURE_REGISTERED compare --protocol=ns3::beacon::Routing

# In a row of three, each node learns one next hop for each other node. The one in the middle fails,
# and learns its two again: it has recovered with no state, and both of its lives are counted.
row='{"group":[{"name":"n","at":[[0,0],[200,0],[400,0]]}],"traffic":[{"name":"t","from":"n.0","to":"n.2"}],
    "event":[{"at":10,"nodes":"n.1","do":"fail"},{"at":12,"nodes":"n.1","do":"recover"}]}'
study() { "$program" --tables="$row" --warmup=20 --duration=30 --json "$@"; }
study --protocol=ns3::beacon::RoutingProtocol --plugin=beacon-routing.so >own.json
[[ "$(field next_hop_changes own.json) $(field delivery_ratio own.json)" == "8.0 1.0" ]] ||
    fail "with a failure: $(cat own.json)"

# A plugin laid out as an ns-3 module, with one more header in a folder ns3.
mkdir -p module/{model,helper,ns3}
echo '#define BYE "goodbye"' >module/ns3/bye.h
echo '#error this must not hide the header of ns-3' >module/model/node.h
echo '#include "ns3/bye.h"' >module/helper/my-helper.h
cat >module/model/my.cc <<'END'
#include "ns3/field-routing-module.h"
#include "ns3/ipv4-static-routing.h"
#include "ns3/my-helper.h"
#include "ns3/node.h"
using namespace ns3;
using namespace ns3::fieldrouting;

#define DERIVE(NAME, BASE)                                                                    \
    struct NAME : BASE                                                                        \
    {                                                                                         \
        static TypeId GetTypeId()                                                             \
        {                                                                                     \
            static TypeId id = TypeId("my::" #NAME).SetParent<BASE>().AddConstructor<NAME>(); \
            return id;                                                                        \
        }                                                                                     \
        ~NAME() override { std::cout << BYE; }                                                \
    };                                                                                        \
    NS_OBJECT_ENSURE_REGISTERED(NAME)
DERIVE(Static, Ipv4StaticRouting);
DERIVE(Fdmr, FdmrRoutingProtocol);
DERIVE(Field, AnycastRoutingProtocol);

const AfterInstall HOOK(Static::GetTypeId(), [](Installation& network) {
    std::cout << "hook " << network.nodes.GetN() << network.devices.GetN() << ' '
              << network.addresses.GetAddress(2) << ' ' << Simulator::Now().IsZero() << '\n';
});
DERIVE(Counting, Ipv4StaticRouting);
const AfterInstall COUNT(Counting::GetTypeId(), [](Installation& network) {
    network.figures[getenv("FIGURE")] = [&] { return network.names.at(2) == "n.2" ? 7 : 0; };
    network.sums["stops_s"] = [](Ptr<Node>) { return Simulator::Now().GetSeconds(); };
});
const int LOADED = std::printf("loaded");
END
"$NS3" plugin module/model/my.cc 2>build.log || fail "$(cat build.log)"

# Whatever it prints stays out of the result, and its hook sees the whole network before the start.
compare --plugin=module/model/my.so --protocol=my::Static >own.json 2>printed
[[ $(wc -l <own.json) == 1 && $(<own.json) == "{"*"}" && $(field delivered own.json) == 5 ]] ||
    fail "a plugin that prints gives $(cat own.json)"
grep -q 'loadedhook 33 10.0.0.3 1' printed || fail "the hook printed $(cat printed)"
grep -q goodbye printed || fail "its last words are lost"

# A sum has one life that ends at 10 s, and three that end with the run.
counting=(--plugin=module/model/my.so --protocol=my::Counting)
FIGURE=seven study "${counting[@]}" >own.json 2>printed
[[ "$(field seven own.json) $(field stops_s own.json)" == "7.0 100.0" ]] || fail "figures: $(cat own.json)"
for name in delivered stops_s "=2+5"; do
    ! FIGURE=$name study "${counting[@]}" 2>printed || fail "accepted a figure named $name"
    grep -q "plugin: .*$name" printed || fail "a figure named $name: $(cat printed)"
done

# A class that derives from ours and changes nothing gives our result, and runs no other's hook.
figures() {
    compare --nodes=10 --width=600 --height=300 --maxSpeed=20 --flows=3 --members=2 "$@" 2>printed |
        sed 's/"settings".*//'
}
for name in Fdmr Field; do
    figures --protocol="${name,}" >ours
    figures --protocol="my::$name" --plugin=module/model/my.so | cmp - ours
    ! grep -q hook printed || fail "$name ran the hook of Static"
done
