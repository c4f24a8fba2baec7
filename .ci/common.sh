# shellcheck shell=bash

PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin

step() { printf '\n== %s\n' "$*"; }

as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# One broken third-party source fails the update, yet Debian's own lists may have arrived.
apt_update() { as_root apt-get -q update || true; }

apt_install() {
    apt_update
    as_root env DEBIAN_FRONTEND=noninteractive apt-get -q install -y --no-install-recommends "$@"
}

# Usage: require COMMAND=PACKAGE...
require() {
    local pair missing=()
    for pair in "$@"; do
        command -v "${pair%=*}" >/dev/null || missing+=("${pair#*=}")
    done
    ((${#missing[@]} == 0)) || apt_install "${missing[@]}"
}

# From pip, since Debian's package serves only Debian's own python3. It is kept outside the checkout.
require_pandas() {
    local folder
    ! python3 -c 'import pandas' 2>/dev/null || return 0
    folder=${XDG_CACHE_HOME:-$HOME/.cache}/field-routing/pandas-$(python3 -V | tr -dc '[:alnum:].')
    if [[ ! -d $folder ]]; then
        python3 -m pip --version >/dev/null 2>&1 || apt_install python3-pip
        python3 -m pip install --quiet --upgrade --only-binary :all: --target "$folder.new" pandas
        mv "$folder.new" "$folder"
    fi
    export PYTHONPATH=$folder${PYTHONPATH:+:$PYTHONPATH}
}

# The released commits, oldest first.
# shellcheck disable=SC2034 # not every script needs them
releases=(6e50f5b f24f6d6)

# Usage: extract_release COMMIT FOLDER. The files get the commit's date, so nothing is compiled twice.
extract_release() {
    git cat-file -e "$1^{commit}" 2>/dev/null || {
        echo "The released commit $1 is not in this clone. If it is shallow: git fetch --unshallow" >&2
        exit 1
    }
    rm -rf "$2"
    mkdir -p "$2"
    git archive "$1" | tar -x -C "$2"
}
