#!/bin/bash
# The OpenCL codelets, on a GPU if there is one, and otherwise on a CPU driver such as PoCL.
# shellcheck source=tests/common.sh
. "$SOURCE/tests/common.sh"
built_with OPENCL || skip "built without OpenCL"
export STARPU_NCUDA=0 STARPU_NOPENCL=1
"$qeig" info | grep -q '1 opencl' || export STARPU_OPENCL_ON_CPUS=1
"$qeig" info | grep '^device' || skip "no OpenCL device"

# The matrix takes 1.3 MB.
with_less_memory_than_the_matrix() {
    lattice 20
    STARPU_NCPU=0 STARPU_LIMIT_OPENCL_MEM=1 \
        "$qeig" eig lattice.mtx --method split --leaf 250 --tile 88 --mixed off --report report.json >values
    agree values energies 4e-12
    grep -q "\"squarings\": {\"cpu\": 0," report.json
}

# The matrix takes 4.9 MB.
band_with_less_memory_than_the_matrix() {
    lattice 28
    STARPU_NCPU=0 STARPU_LIMIT_OPENCL_MEM=3 \
        "$qeig" eig lattice.mtx --leaf 64 --tile 128 --vectors v.npy --report report.json >values
    agree values energies 4e-12
    [ "$(figure attempts)" = 1 ]
    grep -q '"filter": {"cpu": [0-9]*, "cuda": 0, "opencl": [1-9]' report.json
}

device=opencl
# shellcheck source=tests/devices.sh
. "$SOURCE/tests/devices.sh"
check alone
check beside_a_cpu
check panels_stay_on_the_device
check both_sides_share_the_vectors
check too_little_memory_is_an_error
check with_less_memory_than_the_matrix
check band_with_less_memory_than_the_matrix
finish
