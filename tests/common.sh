# Sourced by the shell tests. SOURCE and BUILD name the two trees. Each test works in a fresh folder.
# shellcheck shell=bash
set -u
# shellcheck disable=SC2034
qeig=$BUILD/qeig
passed=0 failed=0
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch" || exit 99
export STARPU_PERF_MODEL_DIR=$scratch/models

# A small leaf and tile, so that a small matrix crosses every path.
# shellcheck disable=SC2034
small=(--leaf 16 --tile 40)

skip() {
    echo "skipped: $*"
    exit 77
}

built_with() {
    grep -q "^#define QEIG_$1 1" "$BUILD/config.h"
}

# check FUNCTION [ARGUMENTS...]: one test, which ends at its first failing command.
check() {
    (
        set -ex
        "$@"
    ) >trace 2>&1
    # shellcheck disable=SC2181 # a condition would switch set -e off inside the test
    if [ $? = 0 ]; then
        passed=$((passed + 1))
        echo "ok: $*"
    else
        failed=$((failed + 1))
        echo "FAILED: $*"
        tail -n 25 trace
    fi
}

finish() {
    echo "$passed passed, $failed failed"
    [ $failed = 0 ]
}

# refuses STATUS WORDS COMMAND...: it ends with that status and message, and prints no values.
refuses() {
    local status=0
    "${@:3}" >refused.out 2>refused.err || status=$?
    cat refused.err
    [ $status = "$1" ] && grep -qF -- "$2" refused.err && [ ! -s refused.out ]
}

# agree FILE FILE TOLERANCE: they hold the same numbers.
agree() {
    paste <(tr -s ' ,\t' '\n' <"$1") <(tr -s ' ,\t' '\n' <"$2") | awk -v tolerance="$3" '
        NF != 2 || /nan|inf/ || ($1 - $2) ^ 2 > tolerance ^ 2 { print "differ: " $0; bad = 1 }
        END { exit bad || NR == 0 }'
}

# lattice L: writes lattice.mtx and its exact energies.
lattice() {
    "$SOURCE/examples/lattice" "$1" >lattice.mtx
    awk -v side="$1" 'BEGIN {
        step = atan2(0, -1) / (side + 1)
        for (j = 1; j <= side; j++)
            for (k = 1; k <= side; k++) printf "%.17g\n", -2 * cos(step * j) - 2 * cos(step * k)
    }' | LC_ALL=C sort -g >energies
}

# figure NAME: a number from report.json.
figure() {
    sed -n "s/^  \"$1\": \(.*\),\$/\1/p" report.json
}

# tasks_on DEVICE: how many tasks report.json counts there.
tasks_on() {
    grep -o "\"$1\": [0-9][0-9]*" report.json | awk '{ total += $2 } END { print total + 0 }'
}
