#!/usr/bin/env bash
# Usage: build-bridge.sh FOLDER [CARGO ARGUMENTS]
# Builds the Rust half for the launcher and for CMake, as FOLDER/libfield_routing_bridge.a and
# FOLDER/include. A file that has not changed keeps its date, so C++ is rebuilt only when needed.
set -euo pipefail

mkdir -p "$1"
destination=$(cd "$1" && pwd)
cd "$(dirname "$(readlink -f "$0")")/../.."

update() {
    cmp -s "$1" "$2" || { install -D -m 644 "$1" "$2.new" && mv "$2.new" "$2"; }
}

messages=$("${CARGO:-cargo}" build --release --workspace --example bridge_archive \
    --message-format json-render-diagnostics "${@:2}")
archive=$(grep -o '"[^"]*/libbridge_archive\.a"' <<<"$messages" | tr -d '"')
generated=$(sed -n 's|.*"out_dir":"\([^"]*/field-routing-bridge[-/][0-9a-f]*/out\)".*|\1|p' <<<"$messages")

update "$archive" "$destination/libfield_routing_bridge.a"
cd "$generated/cxxbridge"
find -L include -name '*.h' | while read -r header; do
    update "$header" "$destination/$header"
done
