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
