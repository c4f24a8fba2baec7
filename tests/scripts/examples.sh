#!/usr/bin/env bash
# The two tutorial programs as their users call them.
# shellcheck source=tests/scripts/common.bash
. "$(dirname "$0")/common.bash"

anycast=$(locate field-anycast-example)
fdmr=$(locate fdmr-example)
small=(--nodes=12 --duration=5)

# Eight clients send 4 packets a second, and five flows 1.
"$anycast" "${small[@]}" --pcap >anycast.txt
grep -q ' of 160 packets' anycast.txt || fail "$(cat anycast.txt)"
[[ $(grep -c '^  member . received' anycast.txt) == 3 ]] || fail "no line for each member"
"$anycast" "${small[@]}" | cmp - anycast.txt
"$fdmr" "${small[@]}" --pcap >fdmr.txt
grep -q ' of 25 packets' fdmr.txt || fail "$(cat fdmr.txt)"
# A pcap file with no packet has 24 bytes.
for file in field-anycast-11-0.pcap fdmr-11-0.pcap; do
    (($(wc -c <$file) > 24)) || fail "$file is empty"
done

for program in "$anycast" "$fdmr"; do
    if "$program" "${small[@]}" --anim=movie.xml >/dev/null 2>error; then
        grep -q '</anim>' movie.xml || fail "the animation is not complete"
        rm movie.xml
    else
        grep -q 'needs an ns-3 built with the netanim module' error || fail "$(cat error)"
    fi
done

# Every protocol over IP gets the same packets, and only ours speak of failover.
for protocol in fdmr field dsdv aodv-tuned olsr dsr; do
    "$anycast" "${small[@]}" --protocol=$protocol >anycast.txt
    "$fdmr" --nodes=24 --duration=5 --protocol=$protocol >fdmr.txt
    grep -q "^$protocol: delivered [1-9][0-9]* of 160 " anycast.txt || fail "$(cat anycast.txt)"
    grep -q "^$protocol: delivered [1-9][0-9]* of 25 " fdmr.txt || fail "$(cat fdmr.txt)"
    [[ $protocol == f* ]] || ! grep Failover anycast.txt fdmr.txt || fail "$protocol has none"
done
# The tutorial must not cripple its best baseline. At twice the rate, that delivered 82%.
delivered=$("$fdmr" --protocol=aodv-tuned | sed -n 's/.* delivered \([0-9]*\) of 300 .*/\1/p')
((delivered >= 270)) || fail "tuned AODV delivers $delivered of the tutorial's 300 packets"
for protocol in service one-to-any quorum-flood; do
    expect_refusal "carries no IP" "$fdmr" --protocol=$protocol
done
expect_refusal 256 "$fdmr" --protocol=dsr --nodes=257

RUST_LOG=field_routing_core=info "$anycast" "${small[@]}" >/dev/null 2>log
grep -q 'node 0: member of 10.200.0.1' log || fail "RUST_LOG shows nothing"

while read -r name flag; do
    expect_refusal "$name" "$anycast" "$flag"
done <<'END'
Exponent --exponent=-1
exponent --exponent=steep
members --members=41
capacity --capacity=0
magic --protocol=magic
nodez --nodez=5
RngSeed --RngSeed=0
Scope --ns3::fieldrouting::AnycastRoutingProtocol::Scope=0
END
