#!/usr/bin/env bash
# The Wireshark dissector reads the 802.11 captures that ns-3 writes.
# shellcheck source=tests/scripts/common.bash
. "$(dirname "$0")/common.bash"

command -v tshark >/dev/null || skip "tshark is not installed"
dissector=$(dirname "$0")/../../tools/wireshark/field-routing.lua

# Usage: check EXAMPLE CAPTURE PORT [ARGUMENTS]
check() {
    "$(locate "$1")" --pcap "${@:4}" >/dev/null
    tshark -n -X "lua_script:$dissector" -r "$2" -Y "udp.dstport == $3 || ip.proto == 253" -T fields \
        -E separator=';' -e fbr.version -e fbr.malformed -e _ws.lua.error >frames 2>errors ||
        fail "$(<errors)"
    [[ $(sort -u frames) == '1;;' ]] || fail "$2 has frames that were not read:" "$(sort -u frames)"
}

check fdmr-example fdmr-1-0.pcap 16269 --nodes=20 --duration=3
check field-anycast-example field-anycast-1-0.pcap 16270 --nodes=20 --duration=3
