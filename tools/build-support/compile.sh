# shellcheck shell=bash
# Part of ./ns3: turns program names into targets of module.mk and cargo, and builds them.

# Runs a command while no other launcher builds here. The command does not inherit the lock, or
# a compiler cache's daemon would keep it. Its output goes to standard error.
locked() {
    mkdir -p "$root/build"
    {
        flock --nonblock 9 || { say "waiting for another build in this checkout" && flock 9; }
        "$@" 9>&- >&2
    } 9>"$root/build/.lock"
}

checksum() { sha256sum <<<"$*" | cut -c 1-12; }

# Sets `out`: the build folder for this ns-3 and these flags, relative to the checkout.
prepare() {
    ensure_packages
    find_ns3 || die "$ns3_problem"
    [[ -z ${NS3_PREFIX-} ]] || NS3_PREFIX=$(realpath -- "$NS3_PREFIX")
    out=build/default
    if [[ -n ${NS3_PREFIX-}${NS3_CXXFLAGS-} ]]; then
        out=build/$ns3_version-$(checksum "$ns3_libdir ${NS3_CXXFLAGS-}")
    fi
}

list_programs() {
    local source
    for source in "$root"/examples/*.cc; do
        [[ ! -f $source ]] || basename "$source" .cc
    done
    [[ ! -f $root/src/main.rs ]] || echo fieldsim
    [[ ! -f $root/src/fieldd/main.rs ]] || echo fieldd
}

is_our_program() { [[ $1 == fieldsim || $1 == fieldd || ($1 != */* && -f $root/examples/$1.cc) ]]; }

# As in an ns-3 tree, scratch/name and name both mean scratch/name.cc.
user_source() {
    local source
    for source in "$1" "$1.cc" "$root/scratch/$1.cc"; do
        if [[ -f $source && $source =~ \.(cc|cpp|cxx)$ ]]; then
            realpath -- "$source"
            return
        fi
    done
    return 1
}

check_program() {
    is_our_program "$1" || user_source "$1" >/dev/null ||
        die "no program or .cc file named '$1'; the programs are: $(list_programs | xargs)"
}

program_path() {
    local source name
    if is_our_program "$1"; then
        echo "$out/bin/$1"
    else
        source=$(user_source "$1")
        name=$(basename "${source%.*}")
        echo "$out/user/$(checksum "$source")/${name//[^A-Za-z0-9_-]/_}"
    fi
}

replace_if_changed() {
    local text
    text=$(cat)
    [[ -f $1 && $(<"$1") == "$text" ]] || printf '%s\n' "$text" >"$1"
}

# Makes each public header reachable as "ns3/<name>.h", and lists them in the module header.
publish_headers() {
    local folder=$root/$out/include/ns3 headers=() header
    mkdir -p "$folder"
    find "$folder" -xtype l -delete
    for header in "$root"/ns3-module/{model,helper,experiment}; do
        [[ ! -d $header ]] || mapfile -t -O "${#headers[@]}" headers < <(
            find "$header" -name detail -prune -o -name '*.h' -print | LC_ALL=C sort
        )
    done
    ((${#headers[@]} == 0)) || ln -sfr "${headers[@]}" "$folder"
    for header in "${headers[@]}"; do
        echo "#include \"ns3/${header##*/}\""
    done | replace_if_changed "$folder/field-routing-module.h"
}

# Writes the settings that module.mk reads. Everything is rebuilt when they change, so they name
# the compiler's version and the date of ns-3's library too.
write_settings() {
    local flags=$ns3_flags always=() if_used=() module library
    # A link keeps spaces in the prefix away from make. ns-3's own warnings are not ours to fix.
    if [[ $ns3_include != /usr/include ]]; then
        ln -sfn "$ns3_include" "$root/$out/ns3-include"
        flags+=" -isystem $out/ns3-include"
    fi
    ! has_ns3_module netanim || flags+=" -DFIELD_ROUTING_NETANIM"
    ! has_ns3_module wave || flags+=" -DFIELD_ROUTING_WAVE"
    for module in "${ns3_modules[@]}"; do always+=("-l$(ns3_library_of "$module")"); done
    for library in "$ns3_libdir/lib${ns3_library%\%*}"*"${ns3_library#*%}.so"; do
        library=${library##*/lib}
        [[ $library =~ -(test|visualizer|field-routing) ]] || if_used+=("-l${library%.so}")
    done
    replace_if_changed "$root/$out/settings.mk" <<SETTINGS
# $("${CXX:-g++}" --version | sed -n 1p)
# $ns3_libdir $(stat -L -c %Y "$ns3_libdir/lib$(ns3_library_of core).so")
CXX := ${CXX:-g++}
NS3_FLAGS := $flags
EXTRA_FLAGS := ${NS3_CXXFLAGS-}
NS3_LIBRARIES := -Wl,--no-as-needed ${always[*]} -Wl,--as-needed ${if_used[*]}
SETTINGS
}

run_make() {
    MAKEFLAGS='' NS3_LIBDIR=$ns3_libdir nice -n "${niceness-0}" make --silent --no-print-directory \
        -C "$root" -f tools/build-support/module.mk -j "${NS3_JOBS:-$(nproc)}" "OUT=$out" "$@"
}

# At a low priority, so that it takes only the time that cargo leaves.
run_make_beside_cargo() { niceness=10 run_make "$@"; }

# Cargo's progress is worth seeing only when it has work to do.
hide_cargo_summary() { { "$@" 2>&1 >&3 | sed -u '/^ *Finished /d' >&2; } 3>&1; }

# Usage: forecast FILE STEP TIME. Says how long a step takes, unless it has made its file before.
forecast() { [[ -e $root/$1 ]] || say "$2 takes about $3 on two cores, the first time"; }

# Usage: build_prerequisites [MAKE'S TARGETS]
# Builds the bridge, and meanwhile the C++ that every program needs and those targets.
build_prerequisites() {
    forecast "$out/precompiled.h.gch" "building the module" "2 minutes"
    publish_headers
    write_settings
    hide_cargo_summary "$root/tools/build-support/build-bridge.sh" "$root/build/bridge" | {
        run_make_beside_cargo precompiled-header
        read -r _ # returns once the bridge's headers exist
        run_make_beside_cargo routing-objects "$@"
    }
}

# Tells build.rs to link the C++ that make has built instead of compiling it again. Objects
# built with a sanitizer are the exception, since rustc does not link its runtime.
cargo_with_module() (
    cd "$root" || exit
    if [[ ${NS3_CXXFLAGS-} != *-fsanitize* ]]; then
        export FIELD_ROUTING_MODULE_ARCHIVE=$root/$out/libfield-routing-module.a
    fi
    cargo "$@"
)

# Usage: build_with_cargo PROGRAM CARGO'S TARGETS. An example must be among them, as in
# build-bridge.sh, or the crates get other features and are compiled again.
build_with_cargo() {
    local built copy=$root/$out/bin/$1
    built=$(hide_cargo_summary cargo_with_module build --release --workspace "${@:2}" \
        --message-format json-render-diagnostics | sed -n 's/.*"executable":"\([^"]*\)".*/\1/p')
    cmp -s "$built" "$copy" || { install -D "$built" "$copy.new" && mv "$copy.new" "$copy"; }
}

# Usage: publish_plugin_headers FOLDER SOURCE...
# Makes the headers around the sources reachable as "ns3/<name>.h", as an ns-3 tree would. Those
# that lie in a folder ns3 go to FOLDER/first, and hide ns-3's own. The rest go to FOLDER/last.
publish_plugin_headers() {
    local source top header
    mkdir -p "$1"/{first,last}/ns3
    for source in "${@:2}"; do
        [[ -f $source && $source =~ \.(cc|cpp|cxx)$ ]] || continue
        top=$(dirname "$(realpath --no-symlinks -- "$source")")
        [[ ! $top =~ /(model|helper)$ ]] || top=${top%/*}
        for header in "$top"/{.,include}/ns3/*; do
            [[ ! -e $header ]] || ln -sfn "$header" "$1/first/ns3/${header##*/}"
        done
        for header in "$top"/{.,model,helper}/*.h; do
            [[ ! -f $header ]] || ln -sf "$header" "$1/last/ns3"
        done
    done
}

# The program that loads it already has our module and those in `ns3_modules`, so it links none.
build_plugin() {
    local source library flags own=$root/$out/plugin-include
    source=$(realpath --no-symlinks -- "$1")
    library=${source%.*}.so
    read -ra flags <<<"$ns3_flags ${NS3_CXXFLAGS-}"
    [[ $ns3_include == /usr/include ]] || flags+=(-isystem "$ns3_include")
    publish_headers
    rm -rf "$own"
    publish_plugin_headers "$own" "$@"
    "${CXX:-g++}" -O2 -Wall -fPIC -shared "${flags[@]}" -I"$root/$out/include" \
        -I"$own/first" -idirafter "$own/last" -o "$library.new" \
        "$source" -L"$ns3_libdir" -Xlinker -rpath -Xlinker "$ns3_libdir" "${@:2}"
    mv "$library.new" "$library"
    say "built $library"
}

build_programs() {
    local program examples=() objects=()
    for program in "$@"; do
        [[ ! -f $root/examples/$program.cc ]] || objects+=("$out/obj/examples/$program.o")
    done
    [[ $* == fieldd ]] || build_prerequisites "${objects[@]}"
    for program in "$@"; do
        if [[ $program == fieldsim ]]; then
            forecast "$out/bin/fieldsim" "building fieldsim" "3 minutes more"
            run_make "$out/libfield-routing-module.a"
            # Its package holds fieldd too, so cargo builds these two crates, which it never calls.
            build_with_cargo fieldsim --bin fieldsim --example bridge_archive \
                --config=profile.release.package.field-routing-{linux-host,control}.opt-level=0
        elif [[ $program == fieldd ]]; then
            forecast "$out/bin/fieldd" "building fieldd" "2 minutes"
            build_with_cargo fieldd --example fieldd
        elif is_our_program "$program"; then
            examples+=("$(program_path "$program")")
        else
            USER_SOURCE=$(user_source "$program") run_make user-program \
                "USER_PROGRAM=$(program_path "$program")"
        fi
    done
    ((${#examples[@]} == 0)) || run_make "${examples[@]}"
}
