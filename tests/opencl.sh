#!/bin/bash
# The OpenCL codelets, on a GPU if there is one, and otherwise on a CPU driver such as PoCL.
# shellcheck source=tests/common.sh
. "$SOURCE/tests/common.sh"
built_with OPENCL || skip "built without OpenCL"
export STARPU_NCUDA=0 STARPU_NOPENCL=1
"$qeig" info | grep -q '1 opencl' || export STARPU_OPENCL_ON_CPUS=1
"$qeig" info | grep '^device' || skip "no OpenCL device"

device=opencl
# shellcheck source=tests/devices.sh
. "$SOURCE/tests/devices.sh"
check alone
check beside_a_cpu
check with_less_memory_than_the_matrix
finish
