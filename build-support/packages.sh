# shellcheck shell=bash
# Part of ./ns3: finds out which packages are missing, and installs them on Debian 12.

rust_needed() { sed -n 's/^rust-version = "\(.*\)"/\1/p' "$root/Cargo.toml"; }

rust_is_new_enough() {
    local version
    read -r _ version _ < <(cargo --version 2>/dev/null) || return 1
    printf '%s\n' "$(rust_needed)" "$version" | sort --version-sort --check=quiet
}

# Prints Debian 12's name for each.
missing_packages() {
    command -v "${CXX:-g++}" >/dev/null || echo g++
    command -v make >/dev/null || echo make
    if ! rust_is_new_enough; then
        # Debian 12's plain cargo is too old; cargo fetches crates over TLS.
        printf '%s\n' cargo-web rustc-web ca-certificates
    fi
    if [[ -z ${NS3_PREFIX-} ]] && ! find_ns3; then
        # ns3/stats-module.h includes sqlite3.h.
        printf '%s\n' libns3-dev libsqlite3-dev
    fi
}

is_debian_12() {
    grep -qsx 'ID=debian' /etc/os-release && grep -qsx 'VERSION_ID="12"' /etc/os-release
}

install_missing_packages() {
    local packages as_root=()
    mapfile -t packages < <(missing_packages)
    ((${#packages[@]})) || return 0
    say "missing packages: ${packages[*]}"

    if [[ ${packages[*]} == *cargo-web* ]] && command -v rustup >/dev/null; then
        die "Rust $(rust_needed) or later is needed: run 'rustup update stable && rustup default stable'"
    fi
    is_debian_12 || die "those are Debian 12's names. Install g++, GNU make, Rust $(rust_needed) or" \
        "later, and ns-3.37 or later with its headers; NS3_PREFIX says where that ns-3 is"
    local by_hand="as root, run: apt-get update && apt-get install ${packages[*]}"
    if ((EUID != 0)); then
        command -v sudo >/dev/null || die "there is no sudo; $by_hand"
        as_root=(sudo)
    fi
    local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300)
    # One broken third-party source fails the update, yet Debian's own lists may have arrived.
    "${apt[@]}" update || say "apt-get update failed; trying with the lists at hand"
    "${apt[@]}" install -y --no-install-recommends --no-remove "${packages[@]}" ||
        die "could not install them, or not without removing others; $by_hand"
    hash -r
    rust_is_new_enough ||
        die "$(command -v cargo) is older than Rust $(rust_needed); put a newer cargo first on PATH"
}

ensure_packages() {
    command -v cargo >/dev/null || PATH=$PATH:${CARGO_HOME:-${HOME-}/.cargo}/bin
    [[ -z $(missing_packages) ]] || locked install_missing_packages
}
