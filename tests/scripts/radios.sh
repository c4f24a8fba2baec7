#!/usr/bin/env bash
# field-routing-compare on each kind of Wi-Fi, and with TCP.
# shellcheck source=tests/scripts/common.bash
. "$(dirname "$0")/common.bash"

program=$(locate field-routing-compare)
compare() { "$program" --warmup=15 --duration=25 --RngRun=101 --json "$@"; }
pair=(--nodes=2 --flows=1 --width=1 --height=0 --maxSpeed=0)
road=(--nodes=12 --flows=3 --width=500 --height=10)

for radio in 80211{b,a,g,p,n,ac,ax}; do
    # Each rate that a refusal offers exists in ns-3, and is faster than the one before.
    rates=$(compare --radio="$radio" --dataRate=7 2>&1 | sed 's/.*one of \(.*\) on .*/\1/; s/,//g') || true
    before=1
    for rate in $rates; do
        compare "${pair[@]}" --radio="$radio" --dataRate="$rate" --size=2000 --protocol=dsdv --period=100 >rate.json
        airtime=$(field airtime_per_delivered_s rate.json)
        awk "BEGIN { exit !($airtime < $before && $airtime > 2000 * 8 / $rate / 1e6) }" ||
            fail "$radio at $rate Mb/s takes $airtime s, after $before"
        before=$airtime
    done
    [[ $before != 1 ]] || fail "$radio has no rates"
    for protocol in fdmr aodv; do
        compare "${road[@]}" --radio="$radio" --protocol=$protocol >road.json
        (($(field delivered road.json) >= 12)) || fail "$protocol on $radio: $(cat road.json)"
    done
done

# TCP loses none of a slow flow's packets, and they are counted as the application wrote them.
for flags in fdmr "fdmr --advertise=flows" fdmr-demand field "field --members=2" dsdv aodv olsr dsr; do
    read -ra flags <<<"--protocol=$flags"
    compare "${road[@]}" --maxSpeed=0 --transport=tcp --size=1500 "${flags[@]}" >tcp.json
    [[ $(field delivered tcp.json) == 15 && $(field duplicates tcp.json) == 0 ]] ||
        fail "TCP with ${flags[*]}: $(cat tcp.json)"
    near "$(field path_stretch tcp.json)" 1.25 0.25 || fail "TCP's hops with ${flags[*]}: $(cat tcp.json)"
done

compare "${pair[@]}" --protocol=dsr --transport=tcp 2>&1 >/dev/null | grep "note: ns-3's DSR" || fail "no note on DSR"
compare "${road[@]}" --protocol=field --members=2 --transport=tcp 2>&1 >/dev/null | grep "note: .*another member" ||
    fail "no note on anycast"

# Its acknowledgements are no control traffic: DSDV sends nothing after the warm-up here. At 11 Mb/s
# without RTS, two segments of 1448 B and one acknowledgement take 2 x 1.89 + 0.84 ms with the
# mean backoff, so 5.0 Mb/s. Two contenders wait less, and sometimes collide.
compare "${pair[@]}" --protocol=dsdv --period=100 --transport=tcp --rate=1000 --rtsCts=false >tcp.json
[[ $(field control_bytes tcp.json) == 0 ]] || fail "TCP counts as control: $(cat tcp.json)"
near "$(field goodput_bps tcp.json)" 5.0e6 0.5e6 || fail "a bulk transfer gives $(cat tcp.json)"

# With their headers, 10,000 packets of 200 B a second are 20 Mb/s. A radio of 26 Mb/s carries them
# without delay only if the router gives it enough for long aggregates, of either kind.
for amsdu_bytes in 0 7935; do
    compare "${pair[@]}" --protocol=fdmr --radio=80211n --size=200 --rate=10000 \
        --warmup=20 --duration=21.4 --drain=1 --ns3::WifiMac::BE_MaxAmsduSize=$amsdu_bytes >fast.json
    near "$(field delivery_within_100ms fast.json)" 1 0 || fail "aggregates are too short: $(cat fast.json)"
done

# Each flow is over twice what its radio carries. The router drops the excess, also where the MAC's
# queue is shorter than four aggregates, and where the MAC splits each frame into three.
for case in "--radio=80211n --rate=5000 --ns3::WifiMacQueue::MaxSize=30p" \
    "--rate=800 --ns3::WifiRemoteStationManager::FragmentationThreshold=600"; do
    read -ra flags <<<"$case"
    compare "${pair[@]}" --protocol=fdmr --size=1400 --duration=18 --drain=1 "${flags[@]}" >over.json
    grep -qE '"drops":\{"congested":[0-9]+\}' over.json || fail "$case fills the MAC: $(cat over.json)"
done

# Without a path, the connection is given up, and with it what was written.
compare "${pair[@]}" --width=1e6 --transport=tcp --drain=600 --duration=620 >tcp.json
grep -q '"drops":{"connection_failed":5}' tcp.json || fail "a partition gives $(cat tcp.json)"

# Two nodes on one spot of the ground hear each other for just as long as their heights are in range.
for propagation in two-ray free-space; do
    compare --nodes=2 --flows=1 --width=1 --height=0 --ceiling=600 --rate=5 --duration=220 \
        --protocol=hop-single --period=0.1 --attributes=BufferPackets=0 --propagation=$propagation >aloft.json
    near "$(field connected_ratio aloft.json)" 0.7 0.25 || fail "heights are lost: $(cat aloft.json)"
    near "$(field delivery_ratio aloft.json)" "$(field connected_ratio aloft.json)" 0.01 ||
        fail "$propagation has another range aloft: $(cat aloft.json)"
done

# More packets find no route than a node has ports, and the flow still starts once there is one.
compare "${pair[@]}" --protocol=olsr --transport=tcp --size=10 --rate=5000 --warmup=0 --drain=0 \
    --duration=6 --attributes=HelloInterval=4 >tcp.json
(($(field send_refused tcp.json) > 16384 && $(field delivered tcp.json) > 0)) || fail "late: $(cat tcp.json)"
