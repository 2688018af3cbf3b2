#!/bin/bash
# Programs written for ScaLAPACK, linked with libqeig_scalapack.
# shellcheck source=tests/common.sh
. "$SOURCE/tests/common.sh"
# shellcheck source=tests/ranks.sh
. "$SOURCE/tests/ranks.sh"
read -ra scalapack < <(pkg-config --libs scalapack-openmpi) || skip "ScaLAPACK is not installed"
ours=(-L"$BUILD/.libs" "-Wl,-rpath,$BUILD/.libs" -lqeig_scalapack)
export QEIG_LAPACK_LOG=calls
mpicc -I"$SOURCE/src" -I"$SOURCE/include" "$SOURCE/tests/programs/scalapack.c" -o host "${ours[@]}" "${scalapack[@]}" -lm

every_driver_is_served() {
    rm -f calls
    QEIG_LEAF=12 QEIG_TILE=32 ranks 5 ./host
    [ "$(grep -c ' n=45 status=0 ' calls)" = 30 ]
    [ "$(cut -d ' ' -f 1 calls | sort -u | wc -l)" = 28 ]
}

small_problems_are_passed_on() {
    rm -f calls
    ranks 4 ./host plain
    [ "$(grep -c 'passed on: too small' calls)" = 8 ]
}

exec_preloads_it_under_a_launcher() {
    mpicc -I"$SOURCE/src" -I"$SOURCE/include" "$SOURCE/tests/programs/scalapack.c" -o unchanged "${scalapack[@]}" -lm
    QEIG_LEAF=12 QEIG_TILE=32 ranks 4 "$qeig" exec ./unchanged plain 2>said
    [ "$(grep -c 'PDSYEVD, n = 45: served 1 in' said)" = 1 ]
    echo 'int main() {}' >idle.c
    mpicc idle.c -o idle -Wl,--no-as-needed "${scalapack[@]}"
    "$qeig" exec ./idle 2>&1 | grep 'mpirun qeig exec'
}

another_mpi_is_left_alone() {
    mkdir other
    for name in mpich scalapack elpa; do cc -shared -x c /dev/null -o "other/lib$name.so"; done
    echo 'int main() {}' >idle.c
    cc idle.c -o foreign -Lother "-Wl,-rpath,$PWD/other,--no-as-needed" -lmpich -lscalapack -lelpa
    PMI_RANK=0 "$qeig" exec ./foreign 2>said
    grep 'runs on .*libmpich.so, and this qeig was built for .*libmpi' said
    grep 'has ELPA' said
}

# from_fortran MODULE: it starts MPI without asking for threads.
from_fortran() {
    cat >pair.f90 <<END
program pair
    use $1
    integer :: grid, info, d(9), iwork(99)
    double precision :: a(2, 2) = reshape([2, 1, 1, 2], [2, 2]), z(2, 2), w(2), work(999)
    call mpi_init(info)
    call blacs_get(0, 0, grid)
    call blacs_gridinit(grid, 'R', 1, 2)
    call descinit(d, 2, 2, 2, 2, 0, 0, grid, 2, info)
    call pdsyevd('V', 'L', 2, a, 1, 1, d, w, z, 1, 1, d, work, 999, iwork, 99, info)
    if (info /= 0 .or. abs(w(1) - 1) + abs(w(2) - 3) > 1d-14) error stop
    call mpi_finalize(info)
end program
END
    mpif90 pair.f90 -o pair "${ours[@]}" "${scalapack[@]}"
    rm -f calls
    QEIG_LAPACK_PASS=off ranks 2 ./pair
    grep '^PDSYEVD n=2 status=0' calls
}

# Debian has no static ScaLAPACK, so an archive with one driver stands in for it.
a_static_scalapack_gets_its_calls() {
    cat >archived.c <<'END'
#include <stdio.h>
#include <stdlib.h>
#define FOUR(x) int *x##1, int *x##2, int *x##3, int *x##4
void pssyevd_(FOUR(a), FOUR(b), FOUR(c), float *work, int *room, int *iwork, int *more, int *info)
{
    if (*room != -1)
        exit(puts("the archive got the call") < 0);
    *work = *iwork = 1, *info = 0;
}
END
    cc -c archived.c && ar cr libarchived.a archived.o
    local wraps
    wraps=$(grep -o -- '-Wl,--wrap[^ ]*' "$BUILD/qeig-scalapack-static.pc")
    mpicc -I"$SOURCE/src" -I"$SOURCE/include" "$SOURCE/tests/programs/scalapack.c" -o static "$wraps" \
        "$BUILD/libqeig_scalapack_static.a" libarchived.a "${scalapack[@]}" "-Wl,-rpath,$BUILD/.libs" -ldl -lm
    ranks 4 ./static plain 2>&1 | grep 'the archive got the call'
    rm -f calls
    QEIG_LEAF=12 QEIG_TILE=32 ranks 4 ./static plain
    [ "$(grep -c ' status=0 ' calls)" = 8 ]
}

check a_static_scalapack_gets_its_calls
check every_driver_is_served
check exec_preloads_it_under_a_launcher
check another_mpi_is_left_alone
check small_problems_are_passed_on
check from_fortran mpi
check from_fortran mpi_f08
finish
