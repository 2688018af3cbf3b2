#!/bin/bash
# LAPACK's own tests of the symmetric eigenproblem, with libqeig_lapack preloaded.
# shellcheck source=tests/common.sh
. "$SOURCE/tests/common.sh"
suite=$(dirname "$(compgen -G '/usr/lib/*/lapack/xeigtstd' | head -n 1)")
[ -f "$suite/sep.in" ] || skip "the package liblapack-test is not installed"
if grep -q fsanitize "$BUILD/config.log"; then skip "a sanitized library cannot be preloaded"; fi
ulimit -s unlimited 2>/dev/null # the complex tests keep their arrays on the stack

# A solve with n = 20 whose leaves are at most 4 has gone through the filter.
passes_sep() {
    QEIG_LEAF=4 QEIG_LAPACK_LOG=$1.log LD_PRELOAD=$BUILD/.libs/libqeig_lapack.so \
        LD_LIBRARY_PATH=$BUILD/.libs "$suite/xeigtst$1" <"$suite/sep.in" >"$1.out"
    if grep -iE 'fail|illegal|INFO *=' "$1.out"; then false; fi
    [ "$(grep -c 'drivers  *passed the threshold' "$1.out")" = 5 ]
    grep -q 'passed the tests of the error exits' "$1.out"
    [ "$(grep -c ' n=20 status=0 largest_leaf=[1-4] ' "$1.log")" -gt 100 ]
    if grep -v ' status=0 largest_leaf=[0-4] ' "$1.log"; then false; fi
}

for type in s d c z; do check passes_sep $type; done
finish
