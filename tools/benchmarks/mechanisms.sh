#!/usr/bin/env bash
# Prints the tables of docs/results/mechanisms.md: the default protocols with one mechanism off at a time.
# Usage: tools/benchmarks/mechanisms.sh [graph] [ns3]. Needs jq.
# FIELDSIM names a program to use in place of the one that ./ns3 builds.
set -euo pipefail
cd "$(dirname "$0")/../.."

(($#)) || set -- graph ns3
for engine in "$@"; do
    [[ $engine =~ ^(graph|ns3)$ ]] || { echo "unknown engine $engine: give graph or ns3" >&2 && exit 2; }
done
fieldsim=${FIELDSIM:-$(./ns3 run fieldsim --command-template 'echo %s')}

# Takes the runs of each row, with their seeds in one order. The first row has means. The others have
# their mean difference from it, in bold if the paired 95% interval leaves out 0.
# shellcheck disable=SC2016 # The variables in quotes are those of jq.
rows='
    def mean: add / length;
    def student: 1.96 + (2.372 + (2.823 + (2.556 + 1.590 / .) / .) / .) / .;
    def interval: mean as $mean | (length - 1) as $freedom
        | (map(pow(. - $mean; 2)) | mean / $freedom | sqrt) * ($freedom | student);
    def fixed($digits): (fabs * pow(10; $digits) | round + pow(10; 15) | tostring) as $text
        | ($text[-9:(if $digits > 0 then -$digits else null end)] | sub("^0+(?=.)"; ""))
        + if $digits > 0 then "." + $text[-$digits:] else "" end;
    def difference($digits): "\(if mean < 0 then "−" else "+" end)\(mean | fixed($digits)) ± \(interval | fixed($digits))" as $text
        | if (mean | fabs) > interval then "**\($text)**" else $text end;
    def figures: [.delivery_ratio, .extra.delivery_within_100ms, 1000 * .mean_delay_s, .data_frames / .offered,
        .control_bytes_per_node_s, .duplicates];
    map(.runs |= (map(figures) | transpose)) | .[0] as $base | .[] | . as $row
    | [.change, ([3, 3, 0, 2, 0, 0][:$columns] | keys[] as $column | .[$column] as $digits | $row.runs[$column]
        | if $row == $base then mean | fixed($digits)
          else [., $base.runs[$column]] | transpose | map(.[0] - .[1]) | difference($digits) end)]
    | "| " + join(" | ") + " |"'

# Usage: [base=ATTRIBUTES] table SEEDS "FLAGS" ATTRIBUTES...
table() {
    local flags change attributes seed
    local titles=(Delivery "Within 100 ms" "Mean delay, ms" "Frames a packet" "Control, B/node/s")
    [[ $engine == graph ]] || titles+=(Duplicates)
    read -ra flags <<<"$2"
    printf '\n%s %s %s\n\n' "$engine" "$2" "${base-}"
    printf '| %s ' Change "${titles[@]}" && echo '|'
    printf '| --- %.0s' Change "${titles[@]}" && echo '|'
    for change in "" "${@:3}"; do
        attributes=${base-}${base:+${change:+,}}$change
        for seed in $(seq "$1"); do
            "$fieldsim" simulate --engine "$engine" --seed "$seed" --json "${flags[@]}" "--attributes=$attributes"
        done | jq -cs --arg change "$change" '{change: (if $change == "" then "none" else "`\($change)`" end), runs: .}'
    done | jq -rs --argjson columns ${#titles[@]} "$rows"
}

graph() {
    local bare=BufferPackets=0,Rescue=false resting="--scenario=static --warmup=60 --duration=125"
    table 20 "--scenario=cars --protocol=fdmr" Timely=false Failover=false Rescue=false BufferPackets=0 \
        TrustPeriods=1000 Ranking=hops Leak=0,PinSource=true
    base=$bare table 20 "--scenario=cars --protocol=fdmr" Ranking=hops Failover=false
    table 20 "--scenario=cars --protocol=fdmr --warmup=0 --duration=25" TriggeredUpdates=false
    table 20 "--scenario=cars --protocol=fdmr-demand" OnDemand=false Timely=false UpdateBudget=1 CorridorHops=3
    table 20 "--scenario=cars --protocol=fdmr-demand --flowTime=1" CrowdTime=1
    table 100 "--scenario=sparse --protocol=fdmr" SparseNeighbours=0 BufferPackets=0
    table 100 "$resting --oneWayLinks=0.3 --protocol=fdmr" ReportPeriods=0
    table 100 "$resting --edgeLoss=1 --protocol=fdmr" LinkQuality=false OffsetLoss=false
    table 40 "$resting --oneWayLinks=0.3 --members=3 --protocol=field" ReportPeriods=0
    table 40 "$resting --edgeLoss=1 --members=3 --protocol=field" LinkQuality=false OffsetLoss=false
    table 40 "--scenario=sparse --members=3 --protocol=field" Timely=false Failover=false Rescue=false \
        BufferPackets=0 Ranking=nearest Aggregation=true
}

ns3() {
    table 5 "--scenario=fading --protocol=fdmr --warmup=15 --duration=35" OffsetLoss=false \
        LinkQuality=false Overhearing=false DropDuplicates=false DeliverOnce=false
    table 5 "--scenario=saturated --protocol=fdmr" Backpressure=false BusyRate=0
}

for engine in "$@"; do "$engine"; done
