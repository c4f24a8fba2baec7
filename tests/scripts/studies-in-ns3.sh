#!/usr/bin/env bash
# How ns-3 carries out a study: failures, discards, replies, groups' attributes, batteries and pcap.
# shellcheck source=tests/scripts/studies.bash
. "$(dirname "$0")/studies.bash"

over_ip=(fdmr fdmr-demand field aodv olsr-tuned dsdv-tuned dsr)

# Nothing passes a relay that has failed, and all does again once it has recovered.
for protocol in "${over_ip[@]}" service; do
    study "$protocol" "$(row)" "$(flow)" "$(outage r)"
    expect_figure connected_ratio 0.75
    expect_packets 'fate == "delivered" && sent >= 20 && arrived < 30' 0
    expect_packets 'fate == "delivered" && (sent < 19.5 && sent >= 15.5 || sent >= 46)' 16
done
for flags in --radio=80211n --channel=indexed --arp=stock; do
    for protocol in fdmr aodv; do
        study "$protocol" "$(row)" "$(flow)" "$(outage r)" "$flags"
        expect_packets 'fate == "delivered" && sent >= 20 && arrived < 30' 0
        expect_packets 'fate == "delivered" && sent >= 46' 8
    done
done

# A source that fails loses what it holds, and has none of it when it recovers.
for protocol in fdmr aodv dsr; do
    study "$protocol" "$(row)" "$(flow '"start":18')" "$(event 1 r fail),$(outage a),$(event 25 r recover)"
    expect_figure offered 44
    expect_packets 'sent < 20 && fate == "node_failed"' 4
    expect_packets 'fate == "delivered" && sent >= 46' 8
done

# What a source sends once it has recovered is not taken for copies of what it sent before.
study fdmr "$(row)" "$(flow)" "$(outage a)"
expect_packets 'sent >= 30 && fate != "delivered"' 0

# Under DSR, earlier lives of a node are still sending when it recovers.
again=$(for at in 20 21 22; do echo "$(event $at all fail),$(event $at all recover)"; done | paste -sd,)
study dsr "$(row)" "$(flow '"transport":"tcp"' copy),$(flow)" "$(event 18 b fail),$again"
expect_packets 'class == "data" && fate == "delivered" && sent >= 46' 8

# A node that has failed sends nothing that counts.
study olsr "$(row)" "$(flow)" "$(event 5 all fail)"
expect_figure control_frames 0

# The same packets are discarded under every protocol: 80 draws of 0.3, within three deviations.
for protocol in "${over_ip[@]}" service; do
    study "$protocol" "$(row '"discards":0.3')" "$(flow)" ""
    expect_figure discarded 24 12
    awk -F, '$6 == "discarded" { print $1 }' packets.csv >"$protocol.discarded"
    cmp -s fdmr.discarded "$protocol.discarded" || fail "$protocol has other packets discarded"
    expect_figure delivered $((80 - $(wc -l <fdmr.discarded)))
done

# A request and its reply take four hops, beside a class of TCP with another size.
for protocol in fdmr fdmr-demand field aodv olsr-tuned; do
    study "$protocol" "$(row)" "$(flow '"reply":3000' ask),$(flow '"transport":"tcp","size":900' copy)" ""
    expect_figure delivered 160
    expect_figure mean_hops 3
    expect_of_node a.0 relayed 0
done
study aodv "$(row)" "$(flow '"reply":100')" ""
expect_of_node r.0 relayed 160

# TCP sends again what is discarded, and connects again to a receiver that has recovered.
study aodv "$(row '"discards":0.05')" "$(flow '"transport":"tcp"')" "" --drain=12 --duration=62
expect_figure delivered 80
study fdmr "$(row)" "$(flow '"transport":"tcp"')" "$(outage b)"
expect_packets 'fate == "delivered" && sent >= 20 && arrived < 30' 0
expect_packets 'fate == "delivered" && sent >= 46' 8

# A source connects again each time that it recovers, though its receiver has the old connection.
study fdmr "$(row)" "$(flow '"transport":"tcp"')" "$(outage a),$(event 35 a fail),$(event 40 a recover)"
expect_packets 'fate == "delivered" && (sent >= 30 && sent < 34.5 || sent >= 40)' 29

# Only a group that has the attribute follows it: OLSR never relays through an unwilling node.
study olsr-tuned "$(row '"attributes":{"Willingness":"never"}')" "$(flow)" ""
expect_figure delivered 0

# A radio that hears nothing draws ns-3's 0.273 A at 3 V, and nothing while it has failed.
lone() { echo '{"name":"'"$1"'","at":[['"$2"',9000]],"battery":'"$3"'}'; }
study dsr "$(row),$(lone full 0 100),$(lone weak 9000 16.38)" "$(flow)" "$(outage full),$(event 12 weak fail),$(event 17 weak recover)"
expect_of_node full.0 energy_j "$(awk 'BEGIN { print 42 * 3 * 0.273 }')" 1e-6
expect_of_node weak.0 energy_j 16.38 1e-9
expect_figure first_death_s 25 1e-6
expect_figure dead_nodes 1

# At 11 Mb/s a frame lasts 192 us and 8/11 us a byte, and only the latter part counts as receiving:
# 192 + 419 us for 512 bytes behind 64 of headers, and 192 + 11 us for an acknowledgement.
radio='"battery":100,"voltage":2,"txCurrent":0.5,"rxCurrent":0.1,"idleCurrent":0'
pair='{"name":"a","at":[[0,0]],'$radio'},{"name":"b","at":[[100,0]],'$radio'}'
many='{"name":"data","from":"a","to":"b","rate":50,"size":512}'
joules() { awk "BEGIN { print 2000 * 2 * (0.5 * $1 + 0.1 * $2) / 1e6 }"; }
study aodv "$pair" "$many" "" --rtsCts=false --attributes=EnableHello=false
expect_of_node a.0 energy_j "$(joules 611 11)" 0.002
expect_of_node b.0 energy_j "$(joules 203 419)" 0.002
expect_figure energy_per_delivered_j "$(awk "BEGIN { print $(joules 814 430) / 2000 }")" 2e-6

# A relay stops for good when its battery is empty, and a dead source's packets are still offered.
for protocol in fdmr aodv service; do
    study "$protocol" "$(row '"battery":24.57,"txCurrent":0.273,"rxCurrent":0.273')" "$(flow)" "$(event 35 r fail),$(event 40 r recover)"
    expect_of_node r.0 died_s 30 1e-6
    expect_figure connected_ratio 0.5
    expect_packets 'fate == "delivered" && sent >= 30' 0
done
study fdmr "${pair/100,\"volt/0.5,\"volt}" "$many" ""
expect_figure offered 2000
expect_packets "sent > $(field first_death_s result.json) && fate != \"node_dead\"" 0
expect_figure dead_nodes 1

# Two relays lie side by side, and only sending costs. Each has enough for 700 of the 611 us frames
# with their acknowledgements, which come at 25 a second. If they share the work, both last the 1000.
relays='{"name":"r","at":[[200,60],[200,-60]],"battery":0.57,"voltage":1,"txCurrent":1,"rxCurrent":0,"idleCurrent":0}'
diamond='{"name":"a","at":[[0,0]]},'$relays',{"name":"b","at":[[400,0]]}'
for protocol in fdmr field; do
    study "$protocol" "$diamond" "${many/50/25}" "" --rtsCts=false --period=1 --attributes=FollowBattery=true
    expect_figure dead_nodes 0
    expect_of_node r.0 relayed 500 100
done
study fdmr "$diamond" "${many/50/25}" "" --rtsCts=false --period=1
expect_figure dead_nodes 1

# Each node has one file over its lives, and each data frame in it is 24 + 8 + 28 + 777 bytes long.
study aodv "$(row)" "$(flow '"size":777')" "$(outage r)" --pcap=air
frames=$(od -An -v -tx1 air-b.0.pcap | tr -d '\n' | grep -o ' 45 03 00 00 45 03 00 00 08' | wc -l)
expect "data frames in b's file" "$frames" "$(field delivered result.json)"
[[ $(echo air-*) == "air-a.0.pcap air-b.0.pcap air-r.0.pcap" ]] || fail "pcap wrote $(echo air-*)"
expect_refusal "pcap: cannot write" "$program" --nodes=2 --flows=1 --pcap=missing/air
