#!/usr/bin/env bash
# The launcher as a user meets it.
# shellcheck source=tests/scripts/common.bash
. "$(dirname "$0")/common.bash"

expect_same() { [[ $2 == "$3" ]] || fail "$1: expected '$3', got '$2'"; }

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

# Setting up other systems. Each is a folder with a copy of the launcher, which looks for ns-3 there
# and has a PATH of its own, so that it can reach no real package manager.
checkout=$(dirname "$NS3")

# Usage: new_system MANAGER [PACKAGE=VERSION]... The manager offers those packages.
new_system() {
    local tool
    system=$(mktemp -d -p "$PWD")
    mkdir "$system/bin"
    env -C "$checkout" cp -r --parents ns3 tools/build-support Cargo.toml "$system"
    sed -i "s|inspect_ns3_prefix /usr|inspect_ns3_prefix \$SYSTEM/usr|g" "$system/tools/build-support/find-ns3.sh"
    for tool in bash basename chmod cut dirname env flock grep ln mkdir readlink sed sort touch; do
        ln -s "$(command -v "$tool")" "$system/bin"
    done
    for tool in sudo "$1" ${1/apt-get/apt-cache}; do ln -sf "$PWD/mock" "$system/bin/$tool"; done
    printf '%s\n' "${@:2}" >"$system/offered"
    touch "$system/installed"
}

cat >mock <<'MOCK'
#!/usr/bin/env bash
cd "$SYSTEM"
version_of() { grep "^$1=" offered | cut -d = -f 2; }
program() { printf '#!/usr/bin/env bash\necho %s\n' "$2" >"$1" && chmod +x "$1"; }
case "${0##*/} $*" in
"sudo "*) exec "$@" ;;
"apt-get "*" update") exec touch lists ;;
"apt-cache policy "*) [[ -f lists ]] && echo "  Candidate: $(version_of "$2" | grep . || echo '(none)')" && exit ;;
"apt-cache pkgnames "*) grep "^$2" offered | cut -d = -f 1 && exit ;;
"apt-get "*" install -y "*--no-remove* | "dnf install -y "* | "pacman -S "*--noconfirm*) ;;
"zypper --non-interactive install "*) ;;
*) exit 1 ;;
esac
mapfile -t packages < <(printf '%s\n' "$@" | grep -vE '^(-|install$|DPkg::)')
for name in "${packages[@]}"; do [[ $(version_of "$name") ]] || exit 1; done
for name in "${packages[@]}"; do
    echo "$name" >>installed
    version=$(version_of "$name" | sed -E 's/^[0-9]+://; s/[-+].*//')
    case $name in
    g++ | gcc | gcc-c++) program bin/g++ ;;
    make) program bin/make ;;
    cargo | cargo-web | rust) program bin/cargo "cargo $version" ;;
    cargo-1.*) mkdir rust && program rust/cargo "cargo $version" && ln -s ../rust/cargo "bin/$name" ;;
    libns3-dev)
        mkdir -p usr/include/ns3 usr/lib && touch usr/include/ns3/simulator.h "usr/lib/ns3.so.${version#3.}"
        . tools/build-support/find-ns3.sh
        for module in "${needed_ns3_modules[@]}"; do ln -s "ns3.so.${version#3.}" "usr/lib/libns3-$module.so"; done
        ;;
    esac
done
MOCK
chmod +x mock

# Usage: expect_set_up INSTALLED MISSING [TEXT]... MISSING holds the first word of each complaint.
expect_set_up() {
    local status=0 text
    env -i "PATH=$system/bin" "HOME=$system" "SYSTEM=$system" "$system/ns3" configure >out 2>err || status=$?
    expect_same "installed, after $(<err)" "$(xargs <"$system/installed")" "$1"
    expect_same "missing, after $(<err)" "$(sed -n 's/^ns3: still missing: \([^ ]*\).*/\1/p' err | xargs)" "$2"
    expect_same "exit status" "$status" "$((${#2} ? 2 : 0))"
    for text in "${@:3}"; do grep -qF -- "$text" out err || fail "no '$text' in: $(cat out err)"; done
}

apt=(apt-get "g++=4:12" make=4.3 ca-certificates=1 libsqlite3-dev=3)
web=(cargo-web=1.999.0+dfsg1-1 rustc-web=1.999.0+dfsg1-1)

# Debian 12 and 13.
for release in 3.37 3.43; do
    new_system "${apt[@]}" "${web[@]}" cargo=1.85.0+dfsg3-1 rustc=1.85.0+dfsg3-1 "libns3-dev=$release-2"
    all="g++ make cargo-web rustc-web ca-certificates libns3-dev libsqlite3-dev"
    expect_set_up "$all" "" "ns-$release in"
    expect_set_up "$all" ""
    expect_same "messages with nothing to install" "$(<err)" ""
done

# The plain Rust is new enough.
new_system "${apt[@]}" cargo=1.999.0 rustc=1.999.0 libns3-dev=3.46-1
expect_set_up "g++ make cargo rustc ca-certificates libns3-dev libsqlite3-dev" ""

# Ubuntu names its newer Rusts by version, and keeps their cargo off PATH.
new_system "${apt[@]}" {cargo,rustc}{=1.75.0,-1.80=1.80.1,-1.999=1.999.1} libns3-dev=3.41-1
expect_set_up "g++ make cargo-1.999 rustc-1.999 ca-certificates libns3-dev libsqlite3-dev" ""

# Too old to be worth installing. An epoch is no part of the version.
new_system "${apt[@]}" {cargo,rustc}=2:1.75.0 libns3-dev=3.35+dfsg-1
expect_set_up "g++ make" "Rust ns-3.37" "install it with rustup" NS3_PREFIX

# One need fails, and the next is still met.
new_system "${apt[@]}" cargo-web=1.999.0 libns3-dev=3.43-1
expect_set_up "g++ make libns3-dev libsqlite3-dev" Rust "as root, run: apt-get install cargo-web rustc-web"

new_system "${apt[@]}" "${web[@]}" libns3-dev=3.43-1
ln -s "$PWD/mock" "$system/bin/rustup"
expect_set_up "g++ make libns3-dev libsqlite3-dev" Rust "rustup update"

new_system dnf gcc-c++=15 make=4 {cargo,rust}=1.999.0
expect_set_up "gcc-c++ make cargo rust" ns-3.37 "pip install"
new_system zypper gcc-c++=15 make=4 {cargo,rust}=1.79.0
expect_set_up "gcc-c++ make cargo rust" "Rust ns-3.37" "bin/cargo is 1.79.0"
new_system pacman gcc=15 make=4 rust=1:1.999.0-1
expect_set_up "gcc make rust" ns-3.37
new_system some-other-manager
expect_set_up "" "the GNU Rust ns-3.37" "C++ compiler g++" "GNU make"
