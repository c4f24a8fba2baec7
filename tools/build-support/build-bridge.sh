#!/usr/bin/env bash
# Usage: build-bridge.sh FOLDER [CARGO ARGUMENTS]
# Builds the Rust half for the launcher and for CMake, as FOLDER/libfield_routing_bridge.a and
# FOLDER/include. A file that has not changed keeps its date, so C++ is rebuilt only when needed.
# Prints an empty line as soon as the headers are in place, so that the C++ can start before Rust ends.
set -euo pipefail

mkdir -p "$1"
destination=$(cd "$1" && pwd)
cd "$(dirname "$(readlink -f "$0")")/../.."

fail() { echo "build-bridge.sh: cargo has not built the bridge's $1" >&2 && exit 1; }

update() {
    cmp -s "$1" "$2" || { install -D -m 644 "$1" "$2.new" && mv "$2.new" "$2"; }
}

copy_headers() (
    cd "$1/cxxbridge"
    find -L include -name '*.h' | while read -r header; do
        update "$header" "$destination/$header"
    done
)

"${CARGO:-cargo}" build --release --workspace --example bridge_archive \
    --message-format json-render-diagnostics "${@:2}" |
    sed -un -e 's|.*"out_dir":"\([^"]*/field-routing-bridge[-/][0-9a-f]*/out\)".*|\1|p' \
        -e 's|.*"\([^"]*/libbridge_archive\.a\)".*|\1|p' |
    {
        read -r generated || fail "headers"
        copy_headers "$generated"
        echo
        read -r archive || fail "archive"
        update "$archive" "$destination/libfield_routing_bridge.a"
    }
