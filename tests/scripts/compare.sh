#!/usr/bin/env bash
# field-routing-compare as its users call it.
# shellcheck source=tests/scripts/common.bash
. "$(dirname "$0")/common.bash"

program=$(locate field-routing-compare)
small=(--nodes=10 --width=600 --height=300 --flows=3 --warmup=20 --duration=30 --json)

compare() { "$program" "${small[@]}" "$@"; }

# Usage: field NAME FILE
field() { sed -n "s/.*\"$1\":\([^,}]*\).*/\1/p" "$2"; }

# The movement and the sends of a recording, without what the protocol made of them.
plan_of() {
    grep -o '"positions":[^"]*' "$1"
    grep -o '"id":[^[]*\[[^}]*' "$1"
}

# One RngRun gives the same bytes twice, and the same movement and traffic for every protocol.
for protocol in fdmr fdmr-demand fdmr-paper hop hop-single field field-paper anycast-1 anycast-n dsdv aodv olsr; do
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
# ARP keeps three frames while it asks, so a stock protocol's first packet loses a fourth fragment.
compare "${pair[@]}" --protocol=olsr --size=8000 >pair.json
grep -q '"drops":{"arp":1}' pair.json || fail "a lost fragment gives $(cat pair.json)"

# The same two, out of range: nothing arrives, and each packet has a fate that fits its protocol.
for expected in fdmr:'"held":5' dsdv:'"source_buffer":5' olsr:'"send_refused":5'; do
    compare "${pair[@]}" --width=1e6 --protocol="${expected%%:*}" >apart.json
    grep -q "${expected#*:}" apart.json || fail "expected $expected in $(cat apart.json)"
    [[ $(field connected_ratio apart.json) == 0.0 && $(field mean_hops apart.json) == null ]] ||
        fail "a partition gives $(cat apart.json)"
done
# Alone, a DSDV node sends its own 12-byte entry behind 36 bytes of headers every 5 s.
compare "${pair[@]}" --width=1e6 --protocol=dsdv >apart.json
[[ $(field control_bytes_per_node_s apart.json) == 9.6 ]] || fail "48 B per 5 s is 9.6 B/s"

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
CASES
