#!/usr/bin/env bash
# k-anycast over 802.11: the four schemes on 60 nodes, and the example.
# shellcheck source=tests/scripts/common.bash
. "$(dirname "$0")/common.bash"

# Ten clients make two requests each; 95% of them is 19.
short=(--scenario=quorum --warmup=20 --duration=25 --drain=2.5 --json)
for scheme in field flood components-1 components-2; do
    result=$("$NS3" run field-routing-compare -- "${short[@]}" "--protocol=quorum-$scheme")
    grep -Eq '"offered":20,"delivered":(19|20),' <<<"$result" || fail "$scheme" "$result"
done

# Eight servers retire one by one, so the last two requests find fewer than three.
result=$("$NS3" run quorum-example)
grep -Eq '(signed.*){6}(no quorum after 5000 ms.*){2}' <<<"${result//$'\n'/ }" || fail "$result"
