#!/bin/bash
# The tarball, away from the checkout: it installs, serves the examples, and uninstalls.
# shellcheck source=tests/common.sh
. "$SOURCE/tests/common.sh"
prefix=$scratch/prefix
export PKG_CONFIG_PATH=$prefix/lib/pkgconfig${PKG_CONFIG_PATH:+:$PKG_CONFIG_PATH}
export LD_LIBRARY_PATH=$prefix/lib
examples=$prefix/share/doc/qeig/examples

installs() {
    make -C "$BUILD" dist
    tar -xzf "$BUILD/qeig-$(cat "$SOURCE/VERSION").tar.gz" --strip-components=1 --one-top-level=source
    cd source
    ./configure --prefix="$prefix" CFLAGS=-O0
    make -j"$(nproc)" install
}

runs_the_main_job() {
    lattice 33
    agree <("$prefix/bin/qeig" eig lattice.mtx) energies 4e-12
    [ -f "$prefix/share/man/man1/qeig.1" ]
    [ -f "$prefix/share/qeig/configs/cpu-only.env" ]
}

exports_only_its_own_symbols() {
    nm -D --defined-only "$prefix/lib/libqeig.so" >symbols
    grep -q ' qeig_eigh$' symbols
    if grep -v ' qeig_' symbols; then false; fi
}

# shellcheck disable=SC2046
examples_build_and_run() {
    cc "$examples/chain.c" $(pkg-config --cflags --libs qeig) -lm -o c-example
    ./c-example
    gfortran "$examples/chain.f90" $(pkg-config --libs qeig-lapack) -o fortran-example
    QEIG_LAPACK_LOG=calls ./fortran-example
    grep -qi 'dsyevd n=1200 status=0' calls
    PYTHONPATH=source/python python3 "$examples/chain.py"
}

cmake_and_the_fortran_module() {
    cmake -S "$examples" -B cmake-build -DCMAKE_PREFIX_PATH="$prefix" -DCMAKE_Fortran_FLAGS='-std=f2018 -ffpe-trap=invalid,zero,overflow'
    cmake --build cmake-build
    unset LD_LIBRARY_PATH
    cmake-build/chain
    cmake-build/modular
    QEIG_LAPACK_LOG=trapped cmake-build/relinked
    grep -q 'status=0' trapped
}

# The second call is too small, and the third has a bad overlap, so both go on to the program's LAPACK.
# shellcheck disable=SC2046
lapacke_is_reached() {
    cat >lapacke.c <<'END'
#include <lapacke.h>
#include <math.h>
void dsyev_64_(const char *, const char *, const int64_t *, double *, const int64_t *, double *,
               double *, const int64_t *, int64_t *);
int main(void)
{
    static double a[40 * 40], b[40 * 40], w[40], work[200];
    for (int k = 0; k < 40; k++)
        a[41 * k] = k, b[41 * k] = k == 30 ? -1 : 1;
    int failed = LAPACKE_dsyev(LAPACK_ROW_MAJOR, 'N', 'L', 40, a, 40, w) || fabs(w[39] - 39) > 1e-12;
    failed |= LAPACKE_dsyev(LAPACK_COL_MAJOR, 'N', 'L', 2, a, 40, w);
    failed |= LAPACKE_dsygv(LAPACK_COL_MAJOR, 1, 'N', 'L', 40, a, 40, b, 40, w) != 40 + 31;
#ifdef WIDE
    int64_t n = 40, room = 200, info = -1;
    dsyev_64_("V", "U", &n, a, &n, w, work, &room, &info);
    failed |= info != 0 || fabs(w[39] - 39) > 1e-12;
#endif
    return failed;
}
END
    export QEIG_LEAF=10
    cc -Wl,--as-needed lapacke.c $(pkg-config --libs qeig-lapack) -llapacke -lm -o relinked
    QEIG_LAPACK_LOG=lapacke.log ./relinked
    [ "$(cut -d' ' -f1-3 lapacke.log | xargs)" = 'DSYEV n=40 status=0 DSYEV n=2 passed DSYGV n=40 passed' ]
    cc -DWIDE lapacke.c $(pkg-config --libs qeig-lapack) -llapacke -lm -o wide
    QEIG_LAPACK_PASS=off ./wide
    cc lapacke.c -llapacke -lm -o unchanged
    "$prefix/bin/qeig" exec ./unchanged 2>&1 | grep -q 'served 1 LAPACK call(s), and passed on 2'
    refuses 1 'none of the drivers' "$prefix/bin/qeig" exec false
    refuses 127 'cannot run' "$prefix/bin/qeig" exec no-such-program
}

uninstalls() {
    make -C source uninstall
    [ -z "$(find "$prefix" ! -type d)" ]
}

check installs
check runs_the_main_job
check exports_only_its_own_symbols
check examples_build_and_run
check cmake_and_the_fortran_module
check lapacke_is_reached
check uninstalls
finish
