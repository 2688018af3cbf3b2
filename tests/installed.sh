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
    tar -xzf "$BUILD"/qeig-*.tar.gz --strip-components=1 --one-top-level=source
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
    grep -qi 'dsyevd n=600 status=0' calls
    PYTHONPATH=source/python python3 "$examples/chain.py"
}

uninstalls() {
    make -C source uninstall
    [ -z "$(find "$prefix" ! -type d)" ]
}

check installs
check runs_the_main_job
check exports_only_its_own_symbols
check examples_build_and_run
check uninstalls
finish
