#!/bin/bash
# What a program that is switched to qeig may not notice.
# shellcheck source=tests/common.sh
. "$SOURCE/tests/common.sh"

if grep -q fsanitize "$BUILD/config.log"; then skip "a sanitized library cannot be preloaded"; fi
export QEIG_LEAF=10 QEIG_LAPACK_LOG=calls

# served COMMAND...: it ends well, and qeig has served its call.
served() {
    rm -f calls
    "$qeig" exec "$@"
    grep '^DSYEVD n=60 status=0' calls
}

# host FLAGS...: builds the program, whose own setenv counts the calls of every library.
host() {
    cc -fopenmp -rdynamic -D_GNU_SOURCE "$SOURCE/tests/programs/host.c" -o host "$@" -lm
}

the_host_is_left_as_it_was() {
    host -llapack
    served ./host
    served ./host xerbla
}

# on_library FOLDER FILE FLAGS...: the same with another OpenBLAS, which scripts/test unpacks.
on_library() {
    local folder
    folder=$(compgen -G "$BUILD/others/usr/lib/*/$1")
    host "${@:3}" "$folder/$2" "-Wl,-rpath,$folder"
    served ./host
}

an_unknown_width_is_passed_on() {
    echo 'void dsyev_(char *, char *, void *, void *, void *, double *w) { *w = 7; }' >odd.c
    echo 'void dsyev_(); int main() { double w; dsyev_(0, 0, 0, 0, 0, &w); return w != 7; }' >main.c
    cc -std=gnu2x -shared -fPIC odd.c -o libodd.so
    cc -std=gnu11 main.c -o main ./libodd.so
    "$qeig" exec ./main
    grep 'width of its integers' calls
}

the_limits_of_other_libraries_hold() {
    host -llapack
    for name in OPENBLAS_NUM_THREADS MKL_NUM_THREADS; do
        served env "$name=1" ./host
        grep ' threads=1 ' calls
    done
}

check the_host_is_left_as_it_was
if [ -d "$BUILD/others" ]; then
    check on_library openblas-openmp libopenblas.so.0
    check on_library openblas64-pthread libopenblas64.so.0 -DINTEGER=long
fi
check an_unknown_width_is_passed_on
check the_limits_of_other_libraries_hold
finish
