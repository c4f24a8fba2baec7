#!/usr/bin/env bash
# Studies in ns-3 under IPv6, on 802.15.4, and with multicast.
# shellcheck source=tests/scripts/studies.bash
. "$(dirname "$0")/studies.bash"

small='"size":20'

# Failures, replies, TCP and discards work as they do under IPv4.
study fdmr "$(row '"discards":0.3')" "$(flow "$small")" ""
discarded=$(field discarded result.json)
for flags in --ip=6 --radio=802154; do
    for protocol in fdmr fdmr-demand field; do
        study "$protocol" "$(row)" "$(flow "$small")" "$(outage r)" "$flags"
        expect_packets 'fate == "delivered" && sent >= 20 && arrived < 30' 0
        expect_packets 'fate == "delivered" && (sent < 19.5 && sent >= 15.5 || sent >= 46)' 16
        study "$protocol" "$(row)" "$(flow '"size":90,"reply":150' ask),$(flow '"transport":"tcp","size":60' copy)" "" "$flags"
        expect_figure delivered 160
        expect_figure mean_hops 3 0.1
        expect_figure duplicates 0
    done
    study fdmr "$(row '"discards":0.3')" "$(flow "$small")" "" "$flags"
    expect_figure delivered $((80 - discarded))
done

# IPv6 adds 20 bytes to each control frame, and a routing header of 11 to each frame of UDP.
study fdmr "$(row)" "$(flow)" ""
more=$(($(field control_bytes result.json) + 20 * $(field control_frames result.json) + 11 * 160))
study fdmr "$(row)" "$(flow)" "" --ip=6
expect_figure control_bytes "$more" 130 # an update more or less

# On 802.15.4 too that header is all that a datagram adds, though its relay has reassembled it.
study fdmr "$(row)" "$(flow '"size":400')" "" --radio=802154
expect "control bytes beyond the headers, for each frame" \
    $((($(field control_bytes result.json) - 11 * 160) / $(field control_frames result.json))) 55 30
study fdmr "$(row)" "$(flow '"size":1233')" "" --radio=802154
grep -q "at most 1232 bytes" notes || fail "no word of ns-3's fault: $(cat notes)"

# What the next node acknowledges and then fails to reassemble is lost, and not held.
NS_ATTRIBUTE_DEFAULT=ns3::SixLowPanNetDevice::FragmentExpirationTimeout=1ms \
    study fdmr "$(row)" "$(flow '"size":400')" "" --radio=802154
expect_figure delivered 0
expect_figure held 0

# Fragments get lost, the first ones too, and IP gives up the others after a minute.
for run in "fdmr --ip=6 --fading=0.5" "mesh-under --radio=802154"; do
    read -ra flags <<<"$run"
    study "${flags[0]}" "$(row)" "$(flow '"size":5000')" "" "${flags[@]:1}" --duration=100
    expect_figure duplicates 0
done

# Each receiver counts. A flood takes a frame from each node, and no application gets two.
all='{"name":"news","from":"a","to":"all","cast":"all","rate":2,"size":20}'
for run in "flood --ip=4" "flood --ip=6" "mesh-under --radio=802154" "fdmr --ip=4" "fdmr-demand --ip=6"; do
    study "${run% *}" "$(row)" "$all" "" "${run#* }"
    expect_figure offered 160
    expect_figure delivered 160 2
    expect_figure duplicates 0
    expect_figure mean_hops 1.5 0.02
    [[ $run == fdmr* ]] || expect_figure data_frames 240 3
done
study fdmr "$(row)" "${all/20/5000}" "$(outage b)" --ip=6
expect_packets 'fate == "delivered" && sent >= 46' 16

# A byte lasts 32 us on 802.15.4. A frame has 6 of the PHY, which do not count as receiving, 11 of
# the MAC, 38 of IPv6 compressed, 11 of ours, 8 of UDP and 20 of payload. An acknowledgement has 6 + 5.
radio='"battery":100,"voltage":2,"txCurrent":0.5,"rxCurrent":0.1,"idleCurrent":0'
pair='{"name":"a","at":[[0,0]],'$radio'},{"name":"b","at":[[100,0]],'$radio'}'
joules() { awk "BEGIN { print 2000 * 2 * (0.5 * $1 + 0.1 * $2) * 32e-6 }"; }
study fdmr "$pair,"'{"name":"far","at":[[0,9000]],"battery":100}' \
    '{"name":"data","from":"a","to":"b","rate":50,"size":20}' "" --radio=802154 --hopLimit=64 --pcap=air
expect_of_node a.0 energy_j "$(joules 94 5)" 0.04
expect_of_node b.0 energy_j "$(joules 11 88)" 0.04
expect_figure data_frames 2000
expect_figure airtime_per_delivered_s "$(awk 'BEGIN { print (94 + 11) * 32e-6 }')" 5e-5
expect_of_node far.0 energy_j "$(awk 'BEGIN { print 52 * 3 * 0.0188 }')" 0.001
frames=$(od -An -v -tx1 air-b.0.pcap | tr -d '\n' | grep -o ' 56 00 00 00 56 00 00 00' | wc -l)
expect "frames of 88 bytes, less their checksum, in b's file" "$frames" 2000 5

# At the range a frame with 20 bytes is lost once in a hundred, and so one with 70 three or four times.
for case in "250 0.967 0.02" "200 1 0" "350 0 0"; do
    read -r metres share margin <<<"$case"
    study mesh-under '{"name":"a","at":[[0,0]]},{"name":"b","at":[['"$metres"',0]]}' \
        '{"name":"data","from":"a","to":"b","rate":20,"size":20}' "" --radio=802154
    expect_figure delivery_ratio "$share" "$margin"
    expect_figure held 0
done

study fdmr "$(row)" "$(flow "$small")" "" --radio=802154 --record=story.txt --follow=3
[[ $(grep -c 'on the air\|transmit' story.txt) -ge 2 ]] || fail "a story on 802.15.4: $(cat story.txt)"

expect_refusal "aodv lacks IPv6" "$program" --ip=6 --protocol=aodv
expect_refusal "dsdv has no multicast" "$program" --protocol=dsdv --tables="{\"group\":[$(row)],\"traffic\":[$all]}"
