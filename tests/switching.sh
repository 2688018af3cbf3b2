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

julias_table_is_filled() {
    cc -DTABLE -shared -fPIC -Wl,-soname,libblastrampoline.so.5 "$SOURCE/tests/programs/trampoline.c" -o libblastrampoline.so.5
    cc -D_GNU_SOURCE "$SOURCE/tests/programs/trampoline.c" -o julia ./libblastrampoline.so.5 "-Wl,-rpath,$PWD" -ldl -lm
    "$qeig" exec ./julia job.jl 2>said
    grep 'DSYEV, n = 60: served 1 in .* s ([0-9]*%)$' said
    grep 'DSYEV, n = 3: passed on 1 in .*; too small to gain$' said
}

# As in a wheel: the names have a prefix, and the library is private to the module that loads it.
a_private_lapack_keeps_its_calls() {
    for k in 1 2; do
        echo "void scipy_dsyev_64_(char *j, char *u, long *n, void *a, void *l, double *w) { *w = $k; }" >own.c
        echo 'void scipy_dsyev_64_(); int solve() { long n = 2, room = 9, info; double a[4] = {0}, w[9];
            scipy_dsyev_64_("N", "L", &n, a, &n, w, w, &room, &info); return *w; }' >module.c
        cc -shared -fPIC own.c -o "libown$k.so"
        cc -std=gnu11 -shared -fPIC module.c -o "module$k.so" "./libown$k.so"
    done
    echo '#include <dlfcn.h>
        int solve(char *path) { return ((int (*)())dlsym(dlopen(path, RTLD_NOW), "solve"))(); }
        int main() { return solve("./module1.so") != 1 || solve("./module2.so") != 2; }' >main.c
    cc main.c -o main -ldl
    "$qeig" exec ./main 2>&1 | grep 'DSYEV, n = 2: passed on 2'
    "$qeig" exec ./main
    # As after a tail call, the caller's own scope has no LAPACK.
    echo 'void scipy_dsyev_64_(); void *routine() { return scipy_dsyev_64_; }' >pointer.c
    cc -std=gnu11 -shared -fPIC pointer.c -o pointer.so ./libown2.so
    echo '#include <dlfcn.h>
        int main() { long n = 2, room = 9, info; double a[4] = {0}, w[9];
        void (*(*routine)())() = dlsym(dlopen("./pointer.so", RTLD_NOW), "routine");
        routine()("N", "L", &n, a, &n, w, w, &room, &info); return *w != 2; }' >main.c
    cc -std=gnu11 main.c -o main -ldl
    "$qeig" exec ./main
}

a_static_lapack_is_named() {
    echo 'void dsyev_(); int main(int argc) { if (argc > 1) dsyev_(); }' >main.c
    cc -std=gnu11 main.c -o main -l:liblapack.a -lblas -lgfortran -lm
    "$qeig" exec ./main 2>&1 | grep 'has a static LAPACK'
    echo 'int main() {}' >main.c
    cc main.c -o main -Wl,--no-as-needed -llapack
    "$qeig" exec ./main 2>&1 | grep 'loaded a LAPACK, but'
    host -llapack
    QEIG_LAPACK_PASS=all "$qeig" exec ./host 2>&1 | grep 'served 0 LAPACK'
}

mkl_keeps_overlaps_of_middle_size() {
    unset QEIG_LEAF
    echo 'void dsygv_() {} void ilaver_(int *a, int *b, int *c) { *a = *b = *c = 3; }
        void NAME() {}' >own.c
    echo 'void dsygv_(); double a[450 * 450], b[450 * 450], w[450], work[99999];
        int main() { int one = 1, n = 450, room = 99999, info;
        for (int k = 0; k < n; k++) a[k * n + k] = k + n, b[k * n + k] = 1;
        dsygv_(&one, "V", "L", &n, a, &n, b, &n, w, work, &room, &info, 1L, 1L); }' >main.c
    cc -shared -fPIC -DNAME=another own.c -o libown.so
    cc -std=gnu11 main.c -o main ./libown.so
    "$qeig" exec ./main 2>&1 | grep 'n = 450: served 1'
    cc -shared -fPIC -DNAME=MKL_Get_Version own.c -o libown.so
    "$qeig" exec ./main 2>&1 | grep 'n = 450: passed on 1'
}

idle_threads_spin_briefly_unless_told() {
    unset OPENBLAS_THREAD_TIMEOUT
    spin() { env "$@" "$qeig" exec printenv OPENBLAS_THREAD_TIMEOUT; }
    [ "$(spin)" = 22 ]
    [ "$(spin OPENBLAS_THREAD_TIMEOUT=28)" = 28 ]
    [ -z "$(spin QEIG_LAPACK_PASS=all)" ]
}

check idle_threads_spin_briefly_unless_told
check mkl_keeps_overlaps_of_middle_size
check julias_table_is_filled
check a_private_lapack_keeps_its_calls
check a_static_lapack_is_named
check the_host_is_left_as_it_was
if [ -d "$BUILD/others" ]; then
    check on_library openblas-openmp libopenblas.so.0
    check on_library openblas64-pthread libopenblas64.so.0 -DINTEGER=long
fi
check an_unknown_width_is_passed_on
check the_limits_of_other_libraries_hold
finish
