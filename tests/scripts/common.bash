# shellcheck shell=bash
# What the scripts share. ./ns3 test runs each in an empty folder, and sets NS3 to the launcher.
# FIELDSIM is the fieldsim that the Rust tests have built, and is empty with --no-rust.
set -euo pipefail

fail() {
    printf '%s\n' "$@" >&2
    exit 1
}

skip() {
    echo "$1"
    exit 77
}

# The launcher builds the program, and names it in place of running it.
locate() { "$NS3" run "$1" --command-template 'echo %s'; }

# Usage: expect_refusal TEXT COMMAND... The command must fail, with one line that holds the text.
expect_refusal() {
    ! "${@:2}" >out 2>err || fail "accepted: ${*:2}"
    [[ ! -s out && $(wc -l <err) == 1 && $(<err) == *"$1"* ]] || fail "${*:2}: said $(cat out err)"
}

# Usage: field NAME FILE, for a result in JSON.
field() { sed -n "s/.*\"$1\":\([^,}]*\).*/\1/p" "$2"; }

# Usage: near VALUE EXPECTED MARGIN
near() { awk -v value="$1" -v to="$2" -v by="$3" 'BEGIN { exit !(value != "" && (value - to) ^ 2 <= by ^ 2) }'; }
