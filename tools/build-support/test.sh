# shellcheck shell=bash
# Part of ./ns3: runs the tests and counts them.

passed=0
failed=0
skipped=0
failures=()

# Prints the suites in the given test files, or in all of them.
list_suites() {
    (($#)) || set -- "$root"/ns3-module/test/*.cc
    sed -z 's/TestSuite(\s*"/TestSuite("/g' "$@" |
        sed -n 's/.*TestSuite("\(field-routing[^"]*\)".*/\1/p'
}

# Usage: record NAME STATUS PASSED FAILED. A crash is a failure even if no test reported one.
record() {
    local failed_here=$(($4 == 0 && $2 != 0 ? 1 : $4))
    passed=$((passed + $3))
    failed=$((failed + failed_here))
    ((failed_here == 0)) || failures+=("$1")
}

count_lines() { grep -cE "$1" "$scratch/log" || true; }

# Usage: run_rust_tests NAME [CARGO'S ARGUMENTS]
run_rust_tests() {
    local status=0
    cargo_with_module test --workspace --no-fail-fast --quiet "${@:2}" | tee "$scratch/log" || status=$?
    local counts
    read -ra counts < <(awk '/^test result:/ { p += $4; f += $6 } END { print p + 0, f + 0 }' "$scratch/log")
    record "$1" "$status" "${counts[@]}"
}

cargo_target_folder() {
    cargo_with_module metadata --no-deps --format-version 1 | sed 's/.*"target_directory":"\([^"]*\)".*/\1/'
}

# Prints why fieldd cannot be tested on this machine, if that is so.
namespace_obstacle() {
    local tool
    if ! unshare --net true 2>/dev/null; then
        echo "this user may not make network namespaces"
    elif [[ ! -w /dev/net/tun ]]; then
        echo "/dev/net/tun cannot be used"
    else
        for tool in ip nft ping traceroute setpriv; do
            command -v "$tool" >/dev/null || { echo "$tool is not installed" && break; }
        done
    fi
}

# Without those that need a released fieldd, which .ci/check-compatibility runs.
namespace_tests=(--test fieldd -- --ignored --skip mixed::)

count_ignored() {
    cargo_with_module test --workspace --quiet "${namespace_tests[@]}" --list "$@" >"$scratch/log"
    count_lines ': test$'
}

run_namespace_tests() {
    local obstacle need without=()
    obstacle=$(namespace_obstacle)
    if [[ -z $obstacle ]]; then
        # Each is a tool, and a part of the names of the few tests that need it.
        for need in tshark:tshark curl:the_example python3:the_example; do
            ! command -v "${need%:*}" >/dev/null || continue
            echo "SKIP the tests of fieldd that need ${need%:*}, which is not installed"
            without+=(--skip "${need#*:}")
        done
        ((${#without[@]} == 0)) || skipped=$(($(count_ignored) - $(count_ignored "${without[@]}")))
        run_rust_tests "fieldd in network namespaces" "${namespace_tests[@]}" "${without[@]}"
    else
        skipped=$(count_ignored)
        echo "SKIP $skipped tests of fieldd in network namespaces: $obstacle"
    fi
}

# Usage: run_suite FILE SUITE [ARGUMENTS]
run_suite() {
    local status=0
    env -C "$scratch" "$root/$(test_program "$1")" "--suite=$2" --verbose "${@:3}" |
        tee "$scratch/log" || status=$?
    grep -q "^PASS:\? .*$2" "$scratch/log" || status=1
    record "$2" "$status" "$(count_lines '^ +PASS')" "$(count_lines '^ +FAIL')"
}

test_program() { echo "$out/test/$(basename "$1" .cc)"; }

# Runs a command in an empty folder, and shows its output only if it fails.
run_check() {
    local name=$1 folder status=0
    folder=$(mktemp -d -p "$scratch")
    env -C "$folder" "${@:2}" >"$scratch/log" 2>&1 </dev/null || status=$?
    if ((status == 0)); then
        echo "PASS $name"
        record "$name" 0 1 0
    elif ((status == 77)); then
        echo "SKIP $name: $(<"$scratch/log")"
        skipped=$((skipped + 1))
    else
        cat "$scratch/log"
        echo "FAIL $name"
        record "$name" 1 0 1
    fi
}

build_tests() {
    build_prerequisites
    run_make "$@"
}

test_one_suite() {
    local file
    for file in "$root"/ns3-module/test/*.cc; do
        if grep -qxF -- "$1" <(list_suites "$file"); then
            prepare
            locked build_tests "$(test_program "$file")"
            run_suite "$file" "$@"
            return
        fi
    done
    die "no test suite named '$1'; the suites are: $(list_suites | xargs)"
}

# Usage: test_everything [--no-rust]
test_everything() {
    local files=("$root"/ns3-module/test/*.cc) targets=() file suites suite fieldsim=
    prepare
    for file in "${files[@]}"; do targets+=("$(test_program "$file")"); done
    for file in "$root"/examples/*.cc; do targets+=("$out/bin/$(basename "$file" .cc)"); done
    locked build_tests "${targets[@]}"

    if [[ ${1-} != --no-rust ]]; then
        run_rust_tests "Rust tests"
        run_namespace_tests
        fieldsim=$(cargo_target_folder)/debug/fieldsim
    fi
    for file in "${files[@]}"; do
        mapfile -t suites < <(list_suites "$file")
        ((${#suites[@]})) || record "no field-routing suite in ${file##*/}" 1 0 1
        for suite in "${suites[@]}"; do run_suite "$file" "$suite"; done
    done
    for file in "$root"/examples/*-example.cc; do
        run_check "${file#"$root/"}" "$root/$out/bin/$(basename "$file" .cc)"
    done
    for file in "$root"/tests/scripts/*.sh; do
        run_check "${file#"$root/"}" "NS3=$root/ns3" "FIELDSIM=$fieldsim" bash "$file"
    done
}

command_test() {
    [[ ${1-} != --suite=* ]] || set -- --suite "${1#*=}" "${@:2}"
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
    if [[ $# == 0 || $* == --no-rust ]]; then
        test_everything "$@"
    elif [[ $1 =~ ^(--suite|-s)$ && $# -ge 2 && ${3---} == -- ]]; then
        test_one_suite "$2" "${@:4}"
    else
        die "test takes no arguments, --no-rust, or --suite NAME; the suites are: $(list_suites | xargs)"
    fi
    ((failed == 0)) || printf 'Failed: %s\n' "${failures[@]}"
    echo "$passed passed, $failed failed$( ((skipped == 0)) || echo ", $skipped skipped")"
    ((failed == 0))
}
