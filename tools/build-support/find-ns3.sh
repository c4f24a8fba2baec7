#!/usr/bin/env bash
# Finds an installed ns-3. The launcher sources this file; build.rs runs it and reads key=value lines.

# Always loaded: a scenario may name their classes only by TypeId, which a linker cannot see.
needed_ns3_modules=(core network internet wifi mobility propagation applications traffic-control
    energy aodv dsdv dsr olsr)

# Sets ns3_include, ns3_libdir, ns3_version, ns3_minor, ns3_flags, and ns3_library (a name with %
# for the module). Fails if the prefix $1 holds no ns-3.
inspect_ns3_prefix() {
    local prefix=$1 core name version standard
    [[ -f $prefix/include/ns3/simulator.h ]] || return 1
    for core in "$prefix"/{lib64,lib,lib/*-linux-*}/libns3*-core{,-optimized,-default,-debug}.so; do
        [[ -f $core ]] && break
    done
    [[ -f $core ]] || return 1
    ns3_include=$(cd "$prefix/include" && pwd)
    ns3_libdir=$(cd "${core%/*}" && pwd)
    name=${core##*/lib}
    name=${name%.so}
    ns3_library=${name/-core/-%}

    # Upstream puts the version in the library's name, and Debian in the name that it links to.
    # A wheel may call its libraries ns3-dev, and give the version only in its own folder's name.
    version="$(basename "$(readlink -f "$core")") $(cd "$prefix/.." && echo ns3-3.*.dist-info)"
    if [[ $version =~ ^libns3\.([0-9]+) || $version =~ \.so\.([0-9]+) ||
        $version =~ ns3-3\.([0-9]+) ]]; then
        ns3_minor=${BASH_REMATCH[1]}
        ns3_version=3.$ns3_minor
    else
        ns3_minor=99
        ns3_version=3-dev
    fi
    standard=c++$((ns3_minor >= 46 ? 23 : ns3_minor >= 41 ? 20 : 17))
    # Logging and assertions are on, as in ns-3's default profile.
    ns3_flags="-std=$standard -DFIELD_ROUTING_NS3_MINOR=$ns3_minor -DNS3_LOG_ENABLE -DNS3_ASSERT_ENABLE"
}

# Also sets ns3_modules. On failure, leaves the reason in ns3_problem.
find_ns3() {
    local module
    ns3_modules=("${needed_ns3_modules[@]}")
    if [[ -n ${NS3_PREFIX-} ]]; then
        # The PyPI wheel keeps its prefix in ns3/, and a source tree in build/.
        ns3_problem="NS3_PREFIX=$NS3_PREFIX holds no include/ns3 with libraries in lib or lib64"
        inspect_ns3_prefix "$NS3_PREFIX" || inspect_ns3_prefix "$NS3_PREFIX/ns3" ||
            inspect_ns3_prefix "$NS3_PREFIX/build" || return 1
    else
        ns3_problem="no ns-3 is installed in /usr/local or /usr"
        inspect_ns3_prefix /usr/local || inspect_ns3_prefix /usr || return 1
    fi
    ns3_problem="ns-$ns3_version in $ns3_libdir is too old: 3.37 or later is needed"
    ((ns3_minor >= 37)) || return 1
    for module in "${ns3_modules[@]}"; do
        ns3_problem="the ns-3 in $ns3_libdir was built without its $module module"
        has_ns3_module "$module" || return 1
    done
    # Only --radio=802154 needs these.
    if has_ns3_module lr-wpan && has_ns3_module sixlowpan; then
        ns3_modules+=(spectrum lr-wpan sixlowpan)
        ns3_flags+=" -DFIELD_ROUTING_LOWPAN"
    fi
}

ns3_library_of() { echo "${ns3_library/\%/$1}"; }

has_ns3_module() { [[ -f $ns3_libdir/lib${ns3_library/\%/$1}.so ]]; }

if [[ ${BASH_SOURCE[0]} == "$0" ]]; then
    find_ns3 || { echo "$ns3_problem" >&2 && exit 1; }
    printf '%s\n' "include=$ns3_include" "libdir=$ns3_libdir" "flags=$ns3_flags" "version=$ns3_version"
    for module in "${ns3_modules[@]}"; do echo "library=$(ns3_library_of "$module")"; done
fi
