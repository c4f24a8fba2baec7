#!/usr/bin/env bash
# Prints the tables of docs/mechanisms.md: the default protocols with one mechanism off at a time.
# Usage: tools/benchmarks/mechanisms.sh [graph|ns3]. Needs jq.
set -euo pipefail
cd "$(dirname "$0")/../.."

fieldsim=${FIELDSIM:-$(./ns3 run fieldsim --command-template 'echo %s')}

# Usage: table ENGINE "FLAGS" ATTRIBUTES...
table() {
    local engine=$1 flags attributes seed
    read -ra flags <<<"$2"
    printf '\n%s %s\n\n' "$engine" "$2"
    echo '| Change | Delivery | Mean delay, ms | Stretch | Frames a packet | Duplicates | Control, B/node/s |'
    echo '| --- | --- | --- | --- | --- | --- | --- |'
    for attributes in "" "${@:3}"; do
        for seed in $(seq "${seeds:-5}"); do
            "$fieldsim" simulate --engine "$engine" --seed "$seed" --json "${flags[@]}" \
                "--attributes=Timely=false,Backpressure=false${attributes:+,$attributes}"
        done | jq -rs --arg change "${attributes:-none}" '
            def mean(figure): map(figure) | add / length;
            [$change, mean(.delivery_ratio), 1000 * mean(.mean_delay_s), mean(.path_stretch),
             mean(.data_frames / .offered), mean(.duplicates), mean(.control_bytes_per_node_s)] | @tsv' |
            awk -F '\t' '{ printf "| %s | %.3f | %.0f | %.2f | %.2f | %.0f | %.0f |\n", $1, $2, $3, $4, $5, $6, $7 }'
    done
}

if [[ ${1-graph} == graph ]]; then
    unbuffered=(BufferPackets=0 "BufferPackets=0,Rescue=false")
    table graph "--scenario=cars --protocol=fdmr" Rescue=false TrustPeriods=1000 Ranking=hops \
        "${unbuffered[@]}" "${unbuffered[1]},Ranking=hops" "${unbuffered[1]},Leak=0,PinSource=true" \
        "${unbuffered[1]},Failover=false"
    table graph "--scenario=cars --protocol=fdmr --warmup=0 --duration=25" TriggeredUpdates=false
    table graph "--scenario=cars --protocol=fdmr-demand" OnDemand=false UpdateBudget=1 CorridorHops=3
    table graph "--scenario=cars --protocol=fdmr-demand --flowTime=1" CrowdTime=1
    table graph "--scenario=sparse --protocol=fdmr" SparseNeighbours=0
    for protocol in fdmr "field --members=3"; do
        table graph "--scenario=static --warmup=60 --duration=125 --oneWayLinks=0.3 --protocol=$protocol" \
            ReportPeriods=0
        table graph "--scenario=static --warmup=60 --duration=125 --edgeLoss=1 --protocol=$protocol" \
            LinkQuality=false
    done
    table graph "--scenario=sparse --members=3 --protocol=field" Rescue=false Aggregation=true \
        "${unbuffered[@]}" "${unbuffered[1]},Ranking=nearest" "${unbuffered[1]},Failover=false"
fi
if [[ ${1-ns3} == ns3 ]]; then
    table ns3 "--scenario=fading --protocol=fdmr --warmup=15 --duration=35" OffsetLoss=false \
        LinkQuality=false Overhearing=false DropDuplicates=false DeliverOnce=false
    seeds=10 table ns3 "--scenario=saturated --protocol=fdmr" BusyRate=0
fi
