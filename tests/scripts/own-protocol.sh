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
const int LOADED = std::printf("loaded");
END
"$NS3" plugin module/model/my.cc 2>build.log || fail "$(cat build.log)"

# Whatever it prints stays out of the result, and its hook sees the whole network before the start.
compare --plugin=module/model/my.so --protocol=my::Static >own.json 2>printed
[[ $(wc -l <own.json) == 1 && $(<own.json) == "{"*"}" && $(field delivered own.json) == 5 ]] ||
    fail "a plugin that prints gives $(cat own.json)"
grep -q 'loadedhook 33 10.0.0.3 1' printed || fail "the hook printed $(cat printed)"
grep -q goodbye printed || fail "its last words are lost"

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
