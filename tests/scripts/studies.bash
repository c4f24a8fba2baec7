# shellcheck shell=bash
# What the scripts share that run studies in ns-3.
# shellcheck source=tests/scripts/common.bash
. "$(dirname "$0")/common.bash"

program=$(locate field-routing-compare)

# Usage: study PROTOCOL GROUPS TRAFFIC EVENTS [FLAG...]. Each table is a list of JSON objects.
study() {
    what="$1 ${*:5} with $2 $3 $4"
    "$program" --protocol="$1" --tables="{\"group\":[$2],\"traffic\":[$3],\"event\":[$4]}" \
        --warmup=10 --duration=52 --drain=2 --json --details=details.json --packets=packets.csv \
        "${@:5}" >result.json 2>notes || fail "$what: $(cat notes)"
}

# Usage: expect TEXT VALUE EXPECTED [MARGIN]
expect() { near "${2:-0}" "$3" "${4:-0}" || fail "$what:" "$1 is $2, not $3" "$(cat result.json)"; }
expect_figure() { expect "$1" "$(field "$1" result.json)" "${@:2}"; }
expect_of_node() {
    grep -o "{\"name\":\"$1\",\"group\"[^}]*}" details.json >node.json
    expect "$2 of $1" "$(field "$2" node.json)" "${@:3}"
}

# Usage: expect_packets CONDITION EXPECTED [MARGIN], with the condition in awk.
expect_packets() {
    # shellcheck disable=SC2016 # awk expands them
    local columns='class = $2; sent = $5; fate = $6; arrived = sent + $8'
    expect "packets with $1" "$(awk -F, "NR > 1 { $columns; n += ($1) } END { print n }" packets.csv)" "${@:2}"
}

# Three nodes in a row, whose ends do not hear each other. The argument adds keys to the middle one.
row() { echo '{"name":"a","at":[[0,0]]},{"name":"r","at":[[200,0]]'"${1:+,$1}"'},{"name":"b","at":[[400,0]]}'; }
flow() { echo '{"name":"'"${2:-data}"'","from":"a","to":"b","rate":2'"${1:+,$1}"'}'; }
event() { echo '{"at":'"$1"',"nodes":"'"$2"'","do":"'"$3"'"}'; }
outage() { echo "$(event 20 "$1" fail),$(event 30 "$1" recover)"; }
