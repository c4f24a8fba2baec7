#!/usr/bin/env bash
# k-anycast over 802.11: the four schemes on 60 nodes, too few servers, and the example.
set -euo pipefail

fail() {
    printf '%s\n' "$@" >&2
    exit 1
}

# Ten clients make four requests each; 95% of them is 38.
short=(--scenario=quorum --warmup=25 --duration=35 --json)
for scheme in field flood components-1 components-2; do
    result=$("$NS3" run field-routing-compare -- "${short[@]}" "--protocol=quorum-$scheme")
    grep -Eq '"offered":40,"delivered":(38|39|40),' <<<"$result" || fail "$scheme" "$result"
done

result=$("$NS3" run field-routing-compare -- "${short[@]}" --members=4 --flows=1)
grep -Eq '"delivered":0,.*"drops":\{"no_quorum":4\}' <<<"$result" || fail 'four servers' "$result"

# Eight servers retire one by one, so the last two requests find fewer than three.
result=$("$NS3" run quorum-example)
grep -Eq '(signed.*){6}(no quorum after 5000 ms.*){2}' <<<"${result//$'\n'/ }" || fail "$result"
