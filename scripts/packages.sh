# Sourced by the other scripts: installs missing Debian or Ubuntu packages, saying so first.
# shellcheck shell=bash

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Scripts that run side by side take turns to install.
alone() {
    (flock 8 && "$@") 8<"${BASH_SOURCE[0]}"
}

install_packages() {
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
}

# need_packages NAME...
need_packages() {
    if ! command -v dpkg-query >/dev/null; then
        echo "qeig: this is not Debian or Ubuntu, so nothing is installed;" \
            "configure names whatever is missing" >&2
        return
    fi
    local name missing=()
    for name in "$@"; do
        dpkg-query -W -f '${Status}\n' "$name" 2>/dev/null | grep -q 'ok installed' ||
            missing+=("$name")
    done
    [ ${#missing[@]} = 0 ] && return
    echo "qeig: installing with apt-get: ${missing[*]}" >&2
    alone install_packages "${missing[@]}" >&2 </dev/null
}

# unpack_packages FOLDER NAME...: for libraries that would replace the system's, if installed.
unpack_packages() {
    local folder=$1 downloads
    shift
    if [ -d "$folder" ] || ! command -v dpkg-deb >/dev/null; then return; fi
    echo "qeig: unpacking in $folder: $*" >&2
    downloads=$(mktemp -d)
    (cd "$downloads" && { apt-get download -qq "$@" 2>/dev/null ||
        { alone as_root apt-get update -qq && apt-get download -qq "$@"; }; }) </dev/null
    for package in "$downloads"/*.deb; do dpkg-deb -x "$package" "$folder"; done
    rm -r "$downloads"
}
