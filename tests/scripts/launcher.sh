#!/usr/bin/env bash
# The launcher as a user meets it. ./ns3 test runs this in an empty folder, and sets NS3.
set -euo pipefail

fail() {
    echo "$*" >&2
    exit 1
}

expect_same() { [[ $2 == "$3" ]] || fail "$1: expected '$3', got '$2'"; }

# Usage: expect_refusal TEXT COMMAND...
expect_refusal() {
    ! "${@:2}" >out 2>err || fail "accepted: ${*:2}"
    [[ ! -s out && $(wc -l <err) == 1 && $(<err) == *"$1"* ]] || fail "${*:2}: said $(cat out err)"
}

mkdir "my work" elsewhere
program="my work/my scenario.cc"
echo '#define GREETING "first"' >"my work/greeting.h"
cat >"$program" <<'CC'
#include "greeting.h"
#include "ns3/type-id.h"
#include <iostream>
int main(int argc, char* argv[])
{
    // Nothing here refers to OLSR's library but this name.
    ns3::TypeId::LookupByName("ns3::olsr::RoutingProtocol");
    std::cout << GREETING;
    for (int i = 1; i < argc; ++i) std::cout << '[' << argv[i] << ']';
    std::cout << std::endl;
    return argc == 2 && argv[1][0] == '?' ? std::cin.get() - '0' : 0;
}
CC

# Two calls at once both succeed, and compile once between them.
"$NS3" run "$program" >out1 2>err1 &
"$NS3" run "$program" >out2 2>err2
wait $!
expect_same "two at once" "$(cat out1 out2)" $'first\nfirst'
expect_same "compilations" "$(cat err1 err2 | grep -c 'Compiling.*my scenario')" 1

expect_same "arguments" "$("$NS3" run "'$program' --a=1 'b c' \$HOME *" -- 'd e' '' 2>err)" \
    "first[--a=1][b c][\$HOME][*][d e][]"
expect_same "messages with nothing to rebuild" "$(<err)" ""
expect_same "template and folder" \
    "$("$NS3" run "$program" --cwd elsewhere --command-template "sh -c 'basename \"\$PWD\"' %s")" elsewhere

# A running program holds no lock, reads our input, and gives us its exit status.
coproc waiting { "$NS3" run "$program" -- '?'; }
waiting_job=$!
read -r _ <&"${waiting[0]}"
echo '#define GREETING "second"' >"my work/greeting.h"
expect_same "without a build" "$("$NS3" run --no-build "$program")" first
expect_same "after editing a header" "$(timeout 600 "$NS3" run "$program")" second
echo 7 >&"${waiting[1]}"
status=0
wait "$waiting_job" || status=$?
expect_same "exit status" "$status" 7

echo '#error broken' >"my work/greeting.h"
! "$NS3" run "$program" >out 2>err || fail "a program that does not compile succeeded"
expect_same "output of a stale program" "$(<out)" ""

expect_refusal no-such-program "$NS3" run no-such-program
expect_refusal no-such-suite "$NS3" test --suite no-such-suite
expect_refusal frobnicate "$NS3" frobnicate
expect_refusal --nodes=3 "$NS3" run "$program" --nodes=3
expect_refusal quote "$NS3" run "example 'open"
expect_refusal NS3_PREFIX env NS3_PREFIX=elsewhere "$NS3" run "$program"
expect_refusal NS3_PREFIX env NS3_PREFIX=no/such/folder "$NS3" run "$program"
