#!/usr/bin/env bash
# Measures the indexed channel and the cheap levers side by side, for docs/ns3/indexed-channel.md.
# Usage: tools/benchmarks/channel.sh [scale] [levers] [cutoff]     (default: all three)
set -euo pipefail

root=$(dirname "$(readlink -f "$0")")/../..
rounds=${ROUNDS:-3}
locate() { "$root/ns3" run "$1" --command-template 'echo %s'; }

# Usage: fastest NAME=COMMAND... Runs the commands in turn, round after round, so that a change in
# the machine's load meets them all. Prints each name with its fastest round, separated by tabs.
fastest() {
    local round variant words
    for ((round = 0; round < rounds; round++)); do
        for variant in "$@"; do
            read -ra words <<<"${variant#*=}"
            printf '%s\t' "${variant%%=*}"
            (cd "$(dirname "$beacons")" && env "${words[@]}") | tr ' ' '\t'
        done
    done | awk -F '\t' '
        !($1 in best) { order[++count] = $1 }
        !($1 in best) || $3 < best[$1] { best[$1] = $3; line[$1] = $0 }
        END { for (i = 1; i <= count; i++) print line[order[i]] }'
}

scale() {
    echo "| Nodes | Window, s | Stock, CPU s per s | Indexed, CPU s per s | Speed-up | Indexed, CPU ms per node and s | Set-up, CPU s |"
    echo "|---|---|---|---|---|---|---|"
    local size run
    for size in 1000:1.5 3000:0.5 10000:0.15; do
        run="$program --nodes=${size%:*} --window=${size#*:}"
        fastest "stock=$run --indexed=0" "indexed=$run" | awk -v nodes="${size%:*}" -v window="${size#*:}" '
            NR == 1 { stock = $3; received = $4; next }
            $4 != received { print "the channels received " received " and " $4 " frames" >"/dev/stderr"; exit 1 }
            { printf "| %d | %s | %.1f | %.1f | %.1f | %.2f | %.1f |\n", nodes, window,
                stock / window, $3 / window, stock / $3, 1000 * $3 / window / nodes, $2 }'
    done
}

levers() {
    local run="$program --nodes=3000 --window=0.5" variants=() name library
    variants+=("none=$run" "none, again=$run")
    for name in PriorityQueue Heap Calendar; do
        variants+=("$name scheduler=$run --SchedulerType=ns3::${name}Scheduler")
    done
    for name in mimalloc jemalloc tcmalloc_minimal; do
        library=$(/sbin/ldconfig -p | awk -v name="lib$name.so" 'index($1, name) == 1 && !seen++ { print $NF }')
        [[ -z $library ]] || variants+=("$name=LD_PRELOAD=$library $run")
    done
    variants+=("no IPv6=$run --ipv6=0" "no queue discs=$run --queueDiscs=0")
    variants+=("empty run first=$run --emptyRun=1" "cut-off at 500 m=$run --cutoff=500")
    echo "| Lever | Run time | Set-up time | Memory, MiB | Frames received |"
    echo "|---|---|---|---|---|"
    fastest "${variants[@]}" | awk -F '\t' '
        NR == 1 { setup = $2; run = $3 }
        { printf "| %s | %.2f | %.2f | %d | %d |\n", $1, $3 / run, $2 / setup, $5, $4 }'
}

# On an overloaded channel, since a quiet one has little interference to leave out.
cutoff() {
    local compare metres seed
    compare=$(locate field-routing-compare)
    echo "| Cut-off, m | Delivery ratio by seed | Mean | Median delay, ms |"
    echo "|---|---|---|---|"
    for metres in 0 500 250; do
        for seed in 1 2 3; do
            "$compare" --scenario=saturated --maxSpeed=0 --protocol=hop-single --duration=33 \
                --drain=1 --advertise=flows --channel=indexed --cutoff=$metres --RngRun=$seed --json
        done | jq -rs --arg metres $metres '
            def mean(figure): map(figure) | add / length;
            def short: . * 1000 | round / 1000;
            "| \($metres) | \(map(.delivery_ratio | short | tostring) | join(", ")) " +
            "| \(mean(.delivery_ratio) | short) | \(mean(.median_delay_s) * 1000 | round) |"'
    done
}

beacons=$(locate "$root/tools/benchmarks/channel.cc")
program=./$(basename "$beacons")
(($#)) || set -- scale levers cutoff
for part in "$@"; do
    case $part in
    scale | levers | cutoff) "$part" ;;
    *) echo "channel.sh: unknown part $part; choose from scale, levers and cutoff" >&2 && exit 2 ;;
    esac
    echo
done
