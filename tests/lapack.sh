#!/bin/bash
# LAPACK's own tests of the drivers that we serve, with libqeig_lapack preloaded.
# shellcheck source=tests/common.sh
. "$SOURCE/tests/common.sh"
suite=$(dirname "$(compgen -G '/usr/lib/*/lapack/xeigtstd' | head -n 1)")
[ -f "$suite/sep.in" ] || skip "the package liblapack-test is not installed"
if grep -q fsanitize "$BUILD/config.log"; then skip "a sanitized library cannot be preloaded"; fi
ulimit -s unlimited 2>/dev/null # the complex tests keep their arrays on the stack

# passes TYPE INPUT DRIVER...: with passing-on off, and above the leaf for the larger matrices.
passes() {
    local input=$suite/$2.in name
    [ "$2" != sg ] || input=$suite/${1}sg.in
    rm -f calls
    # The inputs repeat everything for several block sizes, which qeig does not have.
    if [ -z "${QEIG_TEST_CASES:-}" ]; then
        sed -E '/Number of (values of NB|parameter values)/s/^[0-9]+/1/' "$input" >shorter
        input=shorter
    fi
    export STARPU_NCPU=1
    QEIG_LAPACK_PASS=off QEIG_LEAF=8 QEIG_LAPACK_LOG=calls "$qeig" exec "$suite/xeigtst$1" <"$input" >out
    if grep -iE 'fail|illegal|INFO *=' out; then false; fi
    grep -q 'passed the threshold' out
    for name in "${@:3}"; do
        grep -qiE "^$1(sy|he|ge)$name n=(1[0-9]|[2-9][0-9]) status=0 largest_leaf=[0-8] " calls
    done
    [ "$2" != sg ] || grep -qiE "^$1[sh]pgvd n=[1-9][0-9] status=0 " calls
    if grep -v ' status=0 ' calls; then false; fi
}

# without_tiles TYPE UNIT: at the default leaf, where the tridiagonal drivers are served too.
without_tiles() {
    rm -f calls
    sed -E '/Number of values of NB/s/^[0-9]+/1/' "$suite/sep.in" >shorter
    QEIG_LAPACK_PASS=off QEIG_SIMD=$2 QEIG_LAPACK_LOG=calls "$qeig" exec "$suite/xeigtst$1" <shorter >out
    if grep -iE 'fail|illegal|INFO *=' out || grep -v ' status=0 ' calls; then false; fi
    grep -q 'passed the threshold' out
    grep -qiE "^$1[sh]pevx n=20 status=0 " calls
    grep -qiE "^$1stemr n=20 status=0 " calls
}

for type in s d c z; do
    check passes $type sep ev evd evr evx
    check without_tiles $type auto
    check without_tiles $type portable
    check passes $type se2 {ev,evd,evr,evx}_2stage
    check passes $type sg gv gvd gvx gv_2stage
    check passes $type svd sdd svd
done
finish
