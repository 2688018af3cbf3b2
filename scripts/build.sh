# Sourced by the other scripts: builds the checkout out of tree.
# shellcheck shell=bash

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=scripts/packages.sh
. "$root/scripts/packages.sh"

# shellcheck disable=SC2034
BUILD_PACKAGES=(build-essential autoconf automake libtool pkg-config libstarpu-dev libblis-dev
    libhwloc-dev libopenblas-dev zlib1g-dev libzip-dev libmatio-dev libhdf5-dev)
# shellcheck disable=SC2034
TEST_PACKAGES=(libcunit1-dev libclblast-dev ocl-icd-opencl-dev pocl-opencl-icd libopenmpi-dev
    openmpi-bin liblapack-test gfortran graphviz git locales cmake liblapacke-dev libscalapack-openmpi-dev
    python3-dev python3-torch python3-pytest ccache)

# The tests build the same sources several times.
PATH=/usr/lib/ccache:$PATH

# build_in FOLDER [CONFIGURE-OPTIONS...]: quiet unless it fails.
build_in() {
    local folder=$root/$1
    shift
    mkdir -p "$folder"
    [ -f "$folder/qeig" ] || echo "qeig: building in $folder" >&2
    if ! (
        flock 9 && cd "$folder" &&
            { [ -x "$root/configure" ] || autoreconf -i "$root"; } &&
            { [ -f Makefile ] || "$root/configure" "$@"; } &&
            make -j"$(nproc)"
    ) 9>"$folder/lock" >"$folder/build.log" 2>&1 </dev/null; then
        tail -n 40 "$folder/build.log" >&2
        echo "qeig: the build failed; its log is $folder/build.log" >&2
        return 1
    fi
}

make_venv() {
    [ -x "$1/bin/pip" ] || python3 -m venv "$1"
}

# need_python PACKAGE...: puts a virtual environment with these first on the PATH.
need_python() {
    local venv=$root/build-python name missing=()
    need_packages python3-venv
    alone make_venv "$venv"
    for name in "$@"; do
        compgen -G "$venv/lib/python*/site-packages/$name-*.dist-info" >/dev/null || missing+=("$name")
    done
    if [ ${#missing[@]} != 0 ]; then
        echo "qeig: installing with pip in $venv: ${missing[*]}" >&2
        alone "$venv/bin/pip" install -q --disable-pip-version-check "${missing[@]}" >&2
    fi
    PATH=$venv/bin:$PATH
}

# check_in FOLDER [MAKE-ARGUMENTS...]: make check, with each test's own count.
check_in() {
    local folder=$root/$1 status=0
    shift
    rm -f "$folder"/tests/*.log
    make -s -C "$folder" -j"$(nproc)" check TESTS= >/dev/null
    make -s -C "$folder" check VERBOSE=1 "$@" || status=$?
    (cd "$folder" && grep -E '^[0-9]+ passed|^skipped|^ +tests ' tests/*.log) || true
    return $status
}
