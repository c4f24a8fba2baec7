#!/usr/bin/env bash
# The service layer's examples show what they say, and its protocols run in field-routing-compare.
# shellcheck source=tests/scripts/common.bash
. "$(dirname "$0")/common.bash"

expect() {
    local pattern=$1 output
    output=$("$NS3" run "$2")
    grep -Eq -- "$pattern" <<<"${output//$'\n'/ }" || fail "$2: expected /$pattern/ in:" "$output"
}

expect '(near printer.*){2}(far printer.*){2}' service-discovery-example
expect '(far printer.*){4}' 'service-discovery-example --capacity=6'
expect '(near printer.*){2}(no printer.*){2}' 'service-discovery-example --ttl=3'
expect '(waiter 0 gets.*){2}(waiter 5 gets "soup.*){2}(waiter 5 gets "coffee.*){4}' notification-example
expect 'ping 1.*gateway 0.*ping 7.*gateway 5' gateway-example
expect 'confirmed Printer 0 has 60 pages, and printer 5 has 0' printer-example
expect 'binding lost \(silence\).*printer 5 has 0' 'printer-example --repair=false'

# Ten nodes that all hear each other: two flows of 20 requests, each of one hop.
room='--scenario=discovery --nodes=10 --width=100 --height=100 --flows=2 --warmup=15 --duration=25'
for protocol in service service-paper any-to-any one-to-any one-to-one; do
    expect '"offered":40,"delivered":40,.*"mean_hops":1.0,.*"reached_ratio":1.0' \
        "field-routing-compare $room --protocol=$protocol --json"
done
