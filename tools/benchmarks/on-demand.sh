#!/usr/bin/env bash
# Prints the tables of docs/ns3/on-demand.md. Needs jq and GNU time.
# Usage: tools/benchmarks/on-demand.sh [first-packet] [size] [crossover] [mesh] [city] [huge]
# mesh needs TOPOLOGY, the file of a graph.
# FIELDSIM names a program to use in place of the one that ./ns3 builds.
set -euo pipefail
cd "$(dirname "$0")/../.."

fieldsim=${FIELDSIM:-$(./ns3 run fieldsim --command-template 'echo %s')}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

heading() {
    printf '\n| %s | Protocol | Delivery | Connected | Control, B/node/s | Stretch ' "$1"
    echo '| Delay, ms | CPU, s | Wall, s | MiB |'
    echo '| --- | --- | --- | --- | --- | --- | --- | --- | --- | --- |'
}

# Usage: rows LABEL SEEDS "PROTOCOLS" FLAGS...
rows() {
    local protocol seed
    for protocol in $3; do
        for seed in $(seq "$2"); do
            "$(type -P time)" -o "$scratch/usage" -f '{"cpu": [%U, %S], "wall": %e, "kib": %M}' \
                "$fieldsim" simulate --json --seed "$seed" --protocol "$protocol" "${@:4}" >"$scratch/run"
            jq -cs add "$scratch/run" "$scratch/usage"
        done | jq -rs --arg title "$1" --arg protocol "$protocol" '
            def mean(figure): map(figure // 0) | add / length;
            [$title, $protocol, mean(.delivery_ratio), mean(.connected_ratio),
               mean(.control_bytes_per_node_s), mean(.path_stretch), 1000 * mean(.mean_delay_s),
               1000 * mean(.median_delay_s), 1000 * mean(.p95_delay_s), mean(.cpu | add),
               mean(.wall), mean(.kib) / 1024] | @tsv' |
            awk -F '\t' '{ printf "| %s | `%s` | %.3f | %.3f | %.0f | %.2f | %.0f / %.0f / %.0f | %.1f | %.0f | %.0f |\n",
                $1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12 }'
    done
}

# Usage: mesh LABEL KEY. Two new pairs of nodes a second, for 30 s, with one packet each.
mesh() {
    local form seed
    printf '%s\n' "engine = 'graph'" "protocols = ['fdmr']" "warmup = 60" "duration = 95" "[[traffic]]" \
        "from = 'all'" "to = 'all'" "cast = 'random'" "flows = 2" "flowTime = 1" "$2" >"$scratch/mesh.toml"
    for form in fdmr:true fdmr-demand:true fdmr-demand:false; do
        for seed in $(seq 5); do
            "$fieldsim" simulate --json --seed "$seed" --study "$scratch/mesh.toml" --topology "${TOPOLOGY:?}" \
                --protocol "${form%:*}" --attributes "Timely=${form#*:}"
        done | jq -rs 'def mean(figure): map(figure) | add / length;
            [mean(.extra.delivery_within_100ms), mean(.extra.delivery_within_1s), 1000 * mean(.median_delay_s),
                mean(.control_bytes_per_node_s)] | @tsv' |
            awk -v title="$1" -v form="${form/:/, Timely=}" \
                '{ printf "| %s | %s | %.3f | %.3f | %.0f | %.0f |\n", title, form, $1, $2, $3, $4 }'
    done
}

both="fdmr fdmr-demand"
(($#)) || set -- first-packet size crossover
for part in "$@"; do
    case $part in
    first-packet)
        heading "Engine"
        rows ns-3 5 "$both" --engine ns3 --warmup 30 --duration 36
        ;;
    size)
        heading "Network"
        rows "100 nodes, idle" 5 "$both" --flows 0
        rows "100 nodes" 5 "$both"
        rows "2,500 nodes" 5 fdmr-demand --nodes 2500 --width 7500 --height 6500
        ;;
    crossover)
        heading "Traffic"
        for seconds in 30 10 3 1; do rows "10 flows of $seconds s" 5 "$both" --flowTime $seconds; done
        for flows in 30 100 300; do rows "$flows lasting flows" 5 "$both" --flows $flows; done
        rows "Everybody to everybody" 5 "$both" --flows 100 --flowTime 1
        ;;
    mesh)
        printf '\n| Traffic | Protocol | Within 100 ms | Within 1 s | Median delay, ms | Control, B/node/s |\n'
        echo '| --- | --- | --- | --- | --- | --- |'
        mesh "One packet" ""
        mesh "And its reply" "reply = 64"
        ;;
    city)
        heading "Scenario"
        rows city 1 "$both" --threads 1 --scenario city --duration "${DURATION:-10000}"
        ;;
    huge)
        heading "Nodes"
        rows 100,000 1 fdmr-demand --threads 1 --scenario city --nodes 100000 --width 31600 --height 31600 \
            --warmup 30 --duration 335
        ;;
    *) echo "unknown part $part: the head of $0 lists them" >&2 && exit 2 ;;
    esac
done
