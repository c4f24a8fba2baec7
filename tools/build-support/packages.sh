# shellcheck shell=bash
# Part of ./ns3: installs what the system's package manager has of our needs, and names the rest.

rust_needed() { sed -n 's/^rust-version = "\(.*\)"/\1/p' "$root/Cargo.toml"; }

# Usage: is_at_least VERSION LEAST
is_at_least() { printf '%s\n' "$2" "$1" | sort --version-sort --check=quiet; }

cargo_version() { "$1" --version 2>/dev/null | cut -d ' ' -f 2; }

is_new_cargo() { is_at_least "$(cargo_version "$1")" "$(rust_needed)"; }

# Puts a new enough Rust on PATH: perhaps rustup's, or one of Ubuntu's, which are called cargo-1.N.
find_rust() {
    local name
    command -v cargo >/dev/null || PATH=$PATH:${CARGO_HOME:-${HOME-}/.cargo}/bin
    ! is_new_cargo cargo || return 0
    for name in $(compgen -c cargo-1. | sort --version-sort --reverse); do
        if is_new_cargo "$name"; then
            PATH=$(dirname "$(readlink -f "$(command -v "$name")")"):$PATH
            break
        fi
    done
    is_new_cargo cargo
}

# Sets the array `needs`.
find_needs() {
    hash -r
    needs=()
    command -v "${CXX:-g++}" >/dev/null || needs+=(g++)
    command -v make >/dev/null || needs+=(make)
    find_rust || needs+=(Rust)
    [[ -n ${NS3_PREFIX-} ]] || find_ns3 || needs+=(ns-3)
}

# Usage: apt_offers PACKAGE LEAST
apt_offers() {
    local version
    version=$(LC_ALL=C apt-cache policy "$1" | sed -En 's/^ *Candidate: ([0-9]+:)?([0-9].*)/\2/p')
    is_at_least "$version" "$2"
}

apt_rust_packages() {
    local name
    for name in cargo cargo-web $(apt-cache pkgnames cargo-1. | grep -x 'cargo-1\.[0-9]*' | sort -Vr); do
        if apt_offers "$name" "$(rust_needed)"; then
            echo "$name ${name/cargo/rustc} ca-certificates" # cargo fetches crates over TLS
            return
        fi
    done
}

# Usage: packages_for MANAGER NEED. Prints nothing if that manager cannot help.
packages_for() {
    # A packaged Rust would hide behind rustup's, or conflict with it.
    [[ $2 != Rust ]] || ! command -v rustup >/dev/null || return 0
    case $1:$2 in
    *:make) echo make ;;
    apt-get:g++) echo g++ ;;
    pacman:g++) echo gcc ;;
    *:g++) echo gcc-c++ ;;
    apt-get:Rust) apt_rust_packages ;;
    pacman:Rust) echo rust ;;
    *:Rust) echo cargo rust ;;
    # ns3/stats-module.h includes sqlite3.h.
    apt-get:ns-3) ! apt_offers libns3-dev 3.37 || echo libns3-dev libsqlite3-dev ;;
    esac
}

as_root() {
    if ((EUID == 0)); then "$@"; else command -v sudo >/dev/null && sudo "$@"; fi
}

apt_get() { as_root env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300 "$@"; }

# Usage: install_packages MANAGER PACKAGE... None of these removes a package that is in the way.
install_packages() {
    case $1 in
    apt-get) apt_get install -y --no-install-recommends --no-remove "${@:2}" ;;
    dnf) as_root dnf install -y "${@:2}" ;;
    pacman) as_root pacman -S --needed --noconfirm "${@:2}" ;;
    zypper) as_root zypper --non-interactive install --no-recommends "${@:2}" ;;
    esac
}

# One need at a time, so that one that cannot be met does not hold up the others.
install_needs() {
    local manager need packages verb=install
    find_needs # again: another launcher may have held the lock
    ((${#needs[@]})) || return 0
    say "missing: ${needs[*]}"
    for manager in apt-get dnf pacman zypper ''; do
        ! command -v "$manager" >/dev/null || break
    done
    case $manager in
    '') say "none of apt-get, dnf, pacman and zypper is here to install with" && return ;;
    # One broken third-party source fails the update, yet the system's own lists may have arrived.
    apt-get) apt_get update || say "could not run 'apt-get update' as root; trying with the lists at hand" ;;
    pacman) verb=-S ;;
    esac
    for need in "${needs[@]}"; do
        read -ra packages <<<"$(packages_for "$manager" "$need")"
        ((${#packages[@]})) || continue
        say "installing ${packages[*]}"
        install_packages "$manager" "${packages[@]}" ||
            say "could not install $need; as root, run: $manager $verb ${packages[*]}"
    done
}

describe_need() {
    local found advice="install it with rustup"
    case $1 in
    g++) echo "the C++ compiler ${CXX:-g++}" ;;
    make) echo "GNU make" ;;
    Rust)
        found=$(command -v cargo) && found+=" is $(cargo_version cargo)"
        ! command -v rustup >/dev/null || advice="run 'rustup update stable && rustup default stable'"
        echo "Rust $(rust_needed) or later (${found:-no cargo is on PATH}): $advice"
        ;;
    ns-3)
        echo "ns-3.37 or later ($ns3_problem): set NS3_PREFIX to a built ns-3, or run" \
            "'pip install --no-deps --target ~/ns-3 ns3 && export NS3_PREFIX=~/ns-3'"
        ;;
    esac
}

ensure_packages() {
    local needs need
    find_needs
    ((${#needs[@]})) || return 0
    locked install_needs
    find_needs
    for need in "${needs[@]}"; do say "still missing: $(describe_need "$need")"; done
    ((${#needs[@]} == 0)) || exit 2
}
