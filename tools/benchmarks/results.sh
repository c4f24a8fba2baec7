#!/usr/bin/env bash
# Makes the runs behind docs/results.md that are missing, and rewrites the tables of that page.
set -euo pipefail

root=$(dirname "$(readlink -f "$0")")/../..
folder=$root/build/results
page=$root/docs/results.md
only=.
program=

usage() {
    cat <<USAGE
Usage: tools/benchmarks/results.sh [--folder DIR] [--only PATTERN] [--program FILE]
  --folder DIR     where each run's JSON and CPU time are kept (default: build/results)
  --only PATTERN   make only the missing runs whose name, such as cars_fdmr_1, matches
  --program FILE   a built field-routing-compare to use (default: the launcher builds one)
A run in the folder is reused whichever build made it: delete those that a change has made stale.
USAGE
}

while (($#)); do
    case $1 in
    --folder) folder=${2:?--folder needs a folder} ;;
    --only) only=${2:?--only needs a pattern} ;;
    --program) program=${2:?--program needs a file} ;;
    --help) usage && exit ;;
    *) usage >&2 && exit 2 ;;
    esac
    shift 2
done
command -v jq >/dev/null || { echo "results.sh needs jq" >&2 && exit 2; }

# Each line is a table, a scenario, a protocol and the number of seeds.
list_rows() {
    local scenario protocol seeds
    for protocol in fdmr-paper hop hop-single dsdv dsdv-15s aodv olsr; do
        echo "published cars $protocol 3"
    done
    for protocol in field-paper anycast-1 anycast-n; do echo "published discovery $protocol 3"; done
    printf 'unbuffered cars %s 3\n' fdmr-paper-unbuffered hop-unbuffered
    printf 'defaults %s\n' "cars fdmr 5" "cars fdmr-demand 5" "cars dsdv 1" "discovery field 5"
    for scenario in static sparse narrow fading saturated; do
        [[ $scenario == saturated ]] && seeds=10 || seeds=5
        for protocol in fdmr dsdv aodv olsr; do echo "unicast $scenario $protocol $seeds"; done
        for protocol in field dsdv aodv olsr; do echo "anycast $scenario-anycast $protocol 5"; done
    done
}

# Usage: make_run SCENARIO PROTOCOL SEED
make_run() {
    local name=$1_$2_$3 protocol=${2%-15s}
    local flags=("--scenario=${1%-anycast}" "--protocol=${protocol%-unbuffered}" "--RngRun=$3")
    [[ ! -s $folder/$name.json && $name =~ $only ]] || return 0
    [[ $1 != *-anycast ]] || flags+=(--members=3)
    [[ $2 != *-15s ]] || flags+=(--period=15)
    [[ $2 != *-unbuffered ]] || flags+=(--attributes=BufferPackets=0)
    : "${program:=$("$root/ns3" run field-routing-compare --command-template 'echo %s')}"
    echo "field-routing-compare ${flags[*]}" >&2
    local TIMEFORMAT='%U %S' times
    if times=$({ time "$program" "${flags[@]}" --json >"$folder/$name.part" 2>&3; } 3>&2 2>&1); then
        awk '{ print $1 + $2 }' <<<"$times" >"$folder/$name.cpu"
        mv "$folder/$name.part" "$folder/$name.json"
    else
        echo "That run failed, and is left out of its row." >&2
        failed=1
    fi
}

# Prints one JSON object for each row, holding the runs that exist.
collect_rows() {
    local table scenario protocol seeds seed run
    while read -r table scenario protocol seeds; do
        for ((seed = 1; seed <= seeds; seed++)); do
            run=$folder/${scenario}_${protocol}_$seed
            [[ ! -s $run.json ]] || echo "{\"cpu_s\": $(<"$run.cpu"), \"run\": $(<"$run.json")}"
        done | jq -s --arg table "$table" --arg scenario "${scenario%-anycast}" \
            --arg protocol "$protocol" --argjson seeds "$seeds" \
            '{$table, $scenario, $protocol, $seeds, runs: map(.run + {cpu_s})}'
    done < <(list_rows)
}

mkdir -p "$folder"
failed=0
while read -r _ scenario protocol seeds; do
    for ((seed = 1; seed <= seeds; seed++)); do make_run "$scenario" "$protocol" "$seed"; done
done < <(list_rows)

collect_rows | jq -sj --rawfile page "$page" -f "$root/tools/benchmarks/results.jq" >"$folder/results.md"
cp "$folder/results.md" "$page"
exit $failed
