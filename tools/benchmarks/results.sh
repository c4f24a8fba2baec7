#!/usr/bin/env bash
# Makes the runs behind docs/results/results.md that are missing, and rewrites the tables of that page.
set -euo pipefail

root=$(dirname "$(readlink -f "$0")")/../..
folder=$root/build/results
page=$root/docs/results/results.md
only=.
program=

usage() {
    cat <<USAGE
Usage: tools/benchmarks/results.sh [--folder DIR] [--only PATTERN] [--program FILE]
  --folder DIR     where each run's JSON is kept (default: build/results)
  --only PATTERN   make only the missing runs whose name, such as cars_fdmr_1, matches
  --program FILE   a built field-routing-compare to use (default: the launcher builds one)
A run in the folder is reused whichever build made it: delete those that a change has made stale.
Several of these scripts can share a folder, and then divide the runs.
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
    local scenario protocol seeds radio
    local stock=({dsdv,aodv,olsr,dsr}{,-tuned} dsr-paths)
    local short=({dsdv,aodv-tuned,olsr,dsr-tuned}-short)
    printf 'cars cars %s 5\n' fdmr fdmr-demand
    printf 'cars cars %s 3\n' fdmr-paper hop hop-single dsdv-15s "${stock[@]}"
    printf 'discovery discovery %s 3\n' field field-paper anycast-1 anycast-n
    printf 'unbuffered cars %s-unbuffered 3\n' fdmr-paper hop
    for scenario in static sparse narrow fading saturated drones vehicles; do
        for protocol in fdmr fdmr-demand "${stock[@]}"; do
            # The closest contests need more seeds.
            case $scenario/$protocol in
            saturated/fdmr* | saturated/dsdv* | saturated/aodv-tuned) seeds=10 ;;
            sparse/fdmr* | narrow/fdmr* | vehicles/fdmr* | vehicles/aodv-tuned) seeds=5 ;;
            sparse/aodv-tuned | sparse/olsr-tuned | narrow/aodv-tuned) seeds=5 ;;
            narrow/dsdv-tuned | narrow/olsr-tuned) seeds=5 ;;
            *) seeds=3 ;;
            esac
            echo "unicast $scenario $protocol $seeds"
        done
        [[ $scenario != saturated ]] || printf 'unicast saturated %s 10\n' "${short[@]}"
    done
    for scenario in static sparse narrow fading; do
        printf "anycast $scenario-anycast %s 3\n" field "${stock[@]}"
    done
    printf 'anycast saturated-anycast %s 10\n' field {aodv,dsr}-tuned-short
    printf 'anycast saturated-anycast %s 3\n' "${stock[@]}"
    printf 'transfers transfers %s 3\n' fdmr fdmr-demand {dsdv,aodv,olsr}{,-tuned}
    for radio in 80211{b,a,g,p,n,ac,ax}; do
        printf "radios $radio %s 3\n" fdmr fdmr-demand field aodv-tuned
    done
}

# Usage: make_run SCENARIO PROTOCOL SEED
make_run() {
    local name=$1_$2_$3 protocol=$2 suffix
    for suffix in 15s unbuffered paths short; do protocol=${protocol%"-$suffix"}; done
    local flags=("--scenario=${1%-anycast}" "--protocol=$protocol" "--RngRun=$3")
    [[ $name =~ $only ]] || return 0
    exec 9>"$folder/$name.lock"
    flock --nonblock 9 && [[ ! -s $folder/$name.json ]] || return 0
    [[ $1 != 80211* ]] || flags=(--scenario=static --minSpeed=10 --maxSpeed=20 "--radio=$1" "${flags[@]:1}")
    [[ $1 != *-anycast ]] || flags+=(--members=3)
    [[ $2 != *-15s ]] || flags+=(--period=15)
    [[ $2 != *-paths ]] || flags+=(--attributes=CacheType=PathCache)
    case $2 in
    dsdv-short | aodv-tuned-short) flags+=(--ns3::WifiMacQueue::MaxDelay=25ms) ;;
    *-short) flags+=(--ns3::WifiMacQueue::MaxDelay=50ms) ;;
    esac
    [[ $2 != *-unbuffered ]] || flags+=(--attributes=BufferPackets=0)
    : "${program:=$("$root/ns3" run field-routing-compare --command-template 'echo %s')}"
    echo "field-routing-compare ${flags[*]}" >&2
    if "$program" "${flags[@]}" --json >"$folder/$name.part"; then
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
            run=$folder/${scenario}_${protocol}_$seed.json
            [[ ! -s $run ]] || cat "$run"
        done | jq -s --arg table "$table" --arg scenario "${scenario%-anycast}" \
            --arg protocol "$protocol" --argjson seeds "$seeds" \
            '{$table, $scenario, $protocol, $seeds, runs: .}'
    done < <(list_rows)
}

mkdir -p "$folder"
failed=0
while read -r _ scenario protocol seeds; do
    for ((seed = 1; seed <= seeds; seed++)); do make_run "$scenario" "$protocol" "$seed"; done
done < <(list_rows)

collect_rows | jq -sj --rawfile page "$page" -f "$root/tools/benchmarks/results.jq" >"$folder/$$.md"
mv "$folder/$$.md" "$page"
exit $failed
