#!/usr/bin/env bash
# field-routing-compare as its users call it.
# shellcheck source=tests/scripts/common.bash
. "$(dirname "$0")/common.bash"

program=$(locate field-routing-compare)
small=(--nodes=10 --width=600 --height=300 --flows=3 --warmup=20 --duration=30 --json)

compare() { "$program" "${small[@]}" "$@"; }

# The movement and the sends of a recording, without what the protocol made of them.
plan_of() {
    grep -o '"positions":[^"]*' "$1"
    grep -o '"id":[^[]*\[[^}]*' "$1"
}

# One RngRun gives the same bytes twice, and the same movement and traffic for every protocol.
for protocol in fdmr fdmr-demand fdmr-paper hop hop-single field field-paper anycast-1 anycast-n dsdv aodv olsr dsr; do
    compare --protocol=$protocol --RngRun=101 --record=recording >$protocol.json
    plan_of recording >$protocol.plan
    compare --protocol=$protocol --RngRun=101 | cmp - $protocol.json
    cmp fdmr.plan $protocol.plan
    [[ $(field offered $protocol.json) == 15 ]] || fail "$protocol: 3 flows for 5 s offer 15"
    (($(field delivered $protocol.json) > 0)) || fail "$protocol delivers nothing"
    ! grep -q untraced $protocol.json || fail "$protocol: a packet is not accounted for"
done
compare --RngRun=102 --record=recording >/dev/null
! plan_of recording | cmp -s - fdmr.plan || fail "RngRun changes nothing"

# The indexed channel changes nothing but its own setting, on a strip longer than a signal's reach.
for protocol in fdmr aodv; do
    strip=(--protocol="$protocol" --nodes=16 --width=2500 --height=10 --members=4 --RngRun=101)
    compare "${strip[@]}" --channel=stock >stock.json
    compare "${strip[@]}" --channel=indexed | sed 's/"indexed"/"stock"/' | cmp - stock.json
    (($(field delivered stock.json) > 0)) || fail "$protocol delivers nothing on the strip"
done

# Two nodes at rest, a metre apart at most: every packet takes one hop, also in fragments.
pair=(--nodes=2 --flows=1 --width=1 --height=0 --maxSpeed=0)
for protocol in fdmr field dsdv aodv olsr; do
    compare "${pair[@]}" --protocol=$protocol --size=4000 >pair.json
    found="$(field delivered pair.json) $(field mean_hops pair.json) $(field data_frames pair.json)"
    [[ $found == "5 1.0 10" ]] || fail "$protocol: 5 packets of 2 fragments over 1 hop, not $found"
done
# ARP keeps three frames while it asks, so with it a stock protocol's first packet loses a fourth
# fragment. A neighbour that was heard needs no asking.
compare "${pair[@]}" --protocol=olsr --size=8000 --arp=stock >pair.json
grep -q '"drops":{"arp":1}' pair.json || fail "a lost fragment gives $(cat pair.json)"
compare "${pair[@]}" --protocol=olsr --size=8000 >pair.json
[[ $(field delivered pair.json) == 5 ]] || fail "with heard ARP: $(cat pair.json)"

# Over TCP a packet need not be one segment long. At 1.5 Mb/s in all, each one arrives. A sender
# that offers more fills its buffer, and must not overrun the receiver's window.
tcp=(--transport=tcp --warmup=2 --duration=6 --drain=1)
for size in 1000 1500 60000; do
    compare "${pair[@]}" "${tcp[@]}" --size=$size --rate=$((180000 / size)) >pair.json
    [[ $(field delivered pair.json) == $((3 * 180000 / size)) ]] || fail "TCP: $(cat pair.json)"
done
compare --nodes=6 --width=500 --height=200 --maxSpeed=0 --flows=2 "${tcp[@]}" --duration=11 \
    --size=1500 --rate=200 --RngRun=2 >full.json
(($(field delivered full.json) > 0)) || fail "TCP with full buffers: $(cat full.json)"

# The same two, out of range: nothing arrives, and each packet has a fate that fits its protocol.
for expected in fdmr:'"held":5' dsdv:'"source_buffer":5' dsr:'"source_buffer":5' olsr:'"send_refused":5'; do
    compare "${pair[@]}" --width=1e6 --protocol="${expected%%:*}" >apart.json
    grep -q "${expected#*:}" apart.json || fail "expected $expected in $(cat apart.json)"
    [[ $(field connected_ratio apart.json) == 0.0 && $(field mean_hops apart.json) == null ]] ||
        fail "a partition gives $(cat apart.json)"
done
# Alone, a DSDV node sends its own 12-byte entry behind 36 bytes of headers every 5 s.
compare "${pair[@]}" --width=1e6 --protocol=dsdv >apart.json
[[ $(field control_bytes_per_node_s apart.json) == 9.6 ]] || fail "48 B per 5 s is 9.6 B/s"
# A stock protocol takes its own attributes, passes over those of others, and the result has both.
attributes=PeriodicUpdateInterval=2,Leak=0.2,HelloInterval=1
compare "${pair[@]}" --width=1e6 --protocol=dsdv --attributes=$attributes >apart.json 2>notes
[[ $(field control_bytes_per_node_s apart.json) == 24.0 ]] || fail "48 B per 2 s is 24 B/s"
grep -q "\"attributes\":\"$attributes\"" apart.json || fail "the attributes are not recorded"
[[ $(grep -c 'has no effect: dsdv has no such attribute' notes) == 2 ]] || fail "notes: $(cat notes)"
compare --RngRun=101 --attributes=HelloInterval=1 2>/dev/null | sed 's/HelloInterval=1//' | cmp - fdmr.json

# A tuned protocol is ns-3's with the attributes that the manual lists, which yield to a user's.
while read -r protocol attributes; do
    compare --protocol="$protocol" --attributes="$attributes" | sed 's/"settings".*//' >listed
    compare --protocol="$protocol-tuned" | sed 's/"settings".*//' | cmp - listed
    echo "$protocol"
done < <(sed -n 's/^| .\([a-z]*\)-tuned. | .\([^ ]*=[^ ]*\). |.*/\1 \2/p' "$(dirname "$NS3")/docs/results/tuning.md") >checked
[[ $(wc -l <checked) == 4 ]] || fail "the manual lists $(cat checked)"
compare "${pair[@]}" --width=1e6 --protocol=dsdv-tuned --attributes=PeriodicUpdateInterval=2 >apart.json
[[ $(field control_bytes_per_node_s apart.json) == 24.0 ]] || fail "the tuned interval wins"

# With no updates after the warm-up, a packet's airtime is that of RTS (352 µs) and CTS (304), the
# frame (192, and 1024 + 64 bytes at 11 Mb/s) and its acknowledgement (192, and 14 bytes).
compare "${pair[@]}" --protocol=dsdv --period=100 >pair.json
near "$(field airtime_per_delivered_s pair.json)" 0.001842 0.000002 || fail "airtime: $(cat pair.json)"
[[ $(field goodput_bps pair.json) == 8192.0 ]] || fail "1024 B a second is 8192 b/s"

# A movement file with two nodes at the origin, of which one leaves at 22 s for good. They offer 5
# and 2 packets, and 2 of each are sent while both are there.
whole() { printf '%b\0\0\0' "\\x$1"; }
real() { printf '\0\0\0\0\0\0%b' "\\x$2\\x$1"; }
{
    printf '\x89FRMOVE\n' && whole 01 && whole 02
    for absences in 00 01; do
        whole 01 && printf %s "${absences#0}"
        whole 01 && real 00 00 && real 00 00 && real 00 00 && whole $absences
    done
    real 40 36 && real 7f f0
} >leaving.movement
compare --movement=leaving.movement --flows=2 --protocol=hop >leaving.json
[[ "$(field offered leaving.json) $(field delivered leaving.json)" == "7 4" ]] ||
    fail "an absent node gives $(cat leaving.json)"

# Passing every default that the help shows, as sem does, is the same as passing none.
mapfile -t defaults < <("$program" --PrintHelp | sed -n 's/^ *\(--[A-Za-z]*\):.*\[\(.*\)\]$/\1=\2/p')
((${#defaults[@]} > 20)) || fail "the help shows no defaults"
"$program" "${defaults[@]}" "${small[@]}" --RngRun=101 | cmp - fdmr.json

# A bad flag gets one line that names it.
while read -r name flags; do
    read -ra flags <<<"$flags"
    expect_refusal "$name" compare "${flags[@]}"
done <<'CASES'
exponent --exponent=-1
members --members=11
protocol --protocol=ospf
nodes --nodes=many
colour --colour=red
cars cars
PrintAll --PrintAll
json --json=perhaps
RngRun --RngRun=-1
RngSeed --RngSeed=0
record --record=no/such/folder
Colour --attributes=Colour=red
Leak --attributes=Leak=7
Colour --protocol=aodv --attributes=Colour=red
HelloInterval --protocol=olsr --attributes=HelloInterval=soon
HelloInterval --protocol=aodv --attributes=HelloInterval=0
HelloInterval --protocol=olsr --attributes=HelloInterval=0.05
RreqRetries --protocol=dsr --attributes=RreqRetries=many
Willingness --protocol=olsr --attributes=Willingness=keen
CacheType --protocol=dsr --attributes=CacheType=Pathcache
NumPriorityQueues --protocol=dsr --attributes=NumPriorityQueues=1
NumPriorityQueues --protocol=dsr --attributes=NumPriorityQueues=4000000000
MaxSendBuffLen --protocol=dsr --attributes=MaxSendBuffLen=0
MaxMaintLen --protocol=dsr --attributes=MaxMaintLen=0
StabilityDecrFactor --protocol=dsr --attributes=StabilityDecrFactor=0
MaxNetworkQueueDelay --protocol=dsr --attributes=MaxNetworkQueueDelay=0
MaxQueueLen --protocol=aodv-tuned --attributes=MaxQueueLen=0
HelloInterval --protocol=olsr --attributes=HelloInterval=4e9
nodes --protocol=dsr --nodes=257
size --protocol=dsr --size=4000
dataRate --dataRate=11 --radio=80211a
range --radio=80211n --range=2000
transport --protocol=service --transport=tcp
plugin --protocol=ns3::my::Routing
plugin --protocol=ns3::my::Routing --plugin=missing.so
Ipv4RoutingProtocol --protocol=ns3::Node
CASES
