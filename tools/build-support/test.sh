# shellcheck shell=bash
# Part of ./ns3: runs the tests and counts them.

# Prints the suites in the given test files, or in all of them.
list_suites() {
    (($#)) || set -- "$root"/ns3-module/test/*.cc
    sed -z 's/TestSuite(\s*"/TestSuite("/g' "$@" |
        sed -n 's/.*TestSuite("\(field-routing[^"]*\)".*/\1/p'
}

# Usage: record NAME STATUS PASSED FAILED. A crash is a failure even if no test reported one.
record() { echo "$3 $(($4 == 0 && $2 != 0 ? 1 : $4)) 0 $1" >>"$scratch/records"; }
record_skipped() { echo "0 0 $1" >>"$scratch/records"; }

# Prints the totals, and fails if a test has.
summarise() {
    awk '{ passed += $1; failed += $2; skipped += $3 }
        $2 > 0 { $1 = $2 = $3 = ""; print "Failed:", substr($0, 4) }
        END {
            print passed + 0 " passed, " failed + 0 " failed" (skipped ? ", " skipped " skipped" : "")
            exit failed > 0
        }' "$scratch/records"
}

count_lines() { grep -cE "$1" "$log" || true; }

# Usage: run_rust_tests NAME [CARGO'S ARGUMENTS]
run_rust_tests() {
    local status=0
    cargo_with_module test --workspace --no-fail-fast --quiet "${@:2}" | tee "$log" || status=$?
    local counts
    read -ra counts < <(awk '/^test result:/ { p += $4; f += $6 } END { print p + 0, f + 0 }' "$log")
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
    cargo_with_module test --workspace --quiet "${namespace_tests[@]}" --list "$@" >"$log"
    count_lines ': test$'
}

run_namespace_tests() {
    local obstacle need skipped without=()
    obstacle=$(namespace_obstacle)
    if [[ -z $obstacle ]]; then
        # Each is a tool, and a part of the names of the few tests that need it.
        for need in tshark:tshark curl:the_example python3:the_example; do
            ! command -v "${need%:*}" >/dev/null || continue
            echo "SKIP the tests of fieldd that need ${need%:*}, which is not installed"
            without+=(--skip "${need#*:}")
        done
        ((${#without[@]} == 0)) || record_skipped $(($(count_ignored) - $(count_ignored "${without[@]}")))
        run_rust_tests "fieldd in network namespaces" "${namespace_tests[@]}" "${without[@]}"
    else
        skipped=$(count_ignored)
        record_skipped "$skipped"
        echo "SKIP $skipped tests of fieldd in network namespaces: $obstacle"
    fi
}

# Usage: run_suite FILE SUITE [ARGUMENTS]
run_suite() {
    local status=0
    env -C "$scratch" "$root/$(test_program "$1")" "--suite=$2" --verbose "${@:3}" |
        tee "$log" || status=$?
    grep -q "^PASS:\? .*$2" "$log" || status=1
    record "$2" "$status" "$(count_lines '^ +PASS')" "$(count_lines '^ +FAIL')"
}

test_program() { echo "$out/test/$(basename "$1" .cc)"; }

# Runs a command in an empty folder, and shows its output only if it fails.
run_check() {
    local name=$1 folder status=0
    folder=$(mktemp -d -p "$scratch")
    env -C "$folder" "${@:2}" >"$log" 2>&1 </dev/null || status=$?
    if ((status == 0)); then
        echo "PASS $name"
        record "$name" 0 1 0
    elif ((status == 77)); then
        echo "SKIP $name: $(<"$log")"
        record_skipped 1
    else
        cat "$log"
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

run_suites_and_examples() {
    local file suites suite
    for file in "$root"/ns3-module/test/*.cc; do
        mapfile -t suites < <(list_suites "$file")
        ((${#suites[@]})) || record "no field-routing suite in ${file##*/}" 1 0 1
        for suite in "${suites[@]}"; do run_suite "$file" "$suite"; done
    done
    for file in "$root"/examples/*-example.cc; do
        run_check "${file#"$root/"}" "$root/$out/bin/$(basename "$file" .cc)"
    done
}

# Usage: run_scripts FIELDSIM
run_scripts() {
    local file
    for file in "$root"/tests/scripts/*.sh; do
        run_check "${file#"$root/"}" "NS3=$root/ns3" "FIELDSIM=$1" bash "$file"
    done
}

# Usage: test_everything [--no-rust]
test_everything() {
    local files=("$root"/ns3-module/test/*.cc) targets=() file fieldsim=
    prepare
    forecast "$out/test" "building and running the tests" "10 minutes"
    for file in "${files[@]}"; do targets+=("$(test_program "$file")"); done
    for file in "$root"/examples/*.cc; do targets+=("$out/bin/$(basename "$file" .cc)"); done

    if [[ ${1-} == --no-rust ]]; then
        locked build_tests "${targets[@]}"
    else
        locked build_tests "$out/libfield-routing-module.a"
        # Most tests of fieldd only wait, and cargo often uses one core.
        locked run_make_beside_cargo "${targets[@]}" &
        local compiling=$!
        run_rust_tests "Rust tests"
        run_namespace_tests
        fieldsim=$(cargo_target_folder)/debug/fieldsim
        wait "$compiling" || die "the C++ tests did not compile; ./ns3 test --no-rust shows why"
    fi
    # Each of the two keeps one core busy.
    log=$scratch/script-log run_scripts "$fieldsim" >"$scratch/scripts" &
    local scripts=$!
    run_suites_and_examples
    wait "$scripts"
    cat "$scratch/scripts"
}

command_test() {
    [[ ${1-} != --suite=* ]] || set -- --suite "${1#*=}" "${@:2}"
    scratch=$(mktemp -d)
    log=$scratch/log
    trap 'rm -rf "$scratch"' EXIT
    if [[ $# == 0 || $* == --no-rust ]]; then
        test_everything "$@"
    elif [[ $1 =~ ^(--suite|-s)$ && $# -ge 2 && ${3---} == -- ]]; then
        test_one_suite "$2" "${@:4}"
    else
        die "test takes no arguments, --no-rust, or --suite NAME; the suites are: $(list_suites | xargs)"
    fi
    summarise
}
