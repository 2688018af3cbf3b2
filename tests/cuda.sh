#!/bin/bash
# The CUDA codelets under StarPU's CUDA driver: on a GPU if there is one, and otherwise on a mock.
# shellcheck source=tests/common.sh
. "$SOURCE/tests/common.sh"
built_with CUDA || skip "built without CUDA"
export STARPU_NOPENCL=0
lattice 8

runs_without_a_gpu() {
    CUDA_VISIBLE_DEVICES=-1 "$qeig" eig lattice.mtx "${small[@]}" --report report.json >values
    agree values energies 4e-12
    [ "$(tasks_on cuda)" = 0 ]
}

on_two_devices() {
    export MOCK_CUDA_DEVICES=2 STARPU_NCUDA=2 STARPU_PERF_MODEL_DIR=$scratch/two
    STARPU_NCPU=0 STARPU_SCHED=eager solve_on_both
}

# From the oldest architecture that this nvcc has, but none before sm_70.
trials_spill_no_registers() {
    local oldest architecture
    oldest=$(nvcc --list-gpu-code | sed 's/sm_//' | sort -n | awk '$1 >= 70 { print; exit }')
    for architecture in "$oldest" 80 90; do
        nvcc -O2 -arch="sm_$architecture" -Xptxas -v -I"$SOURCE" -I"$SOURCE/src" -cubin \
            "$SOURCE/codelets/cuda/trials.cu" -o trials.cubin 2>usage
        grep -q ' 0 bytes spill stores, 0 bytes spill loads' usage
        if grep -E '[1-9][0-9]* bytes spill' usage; then false; fi
    done
}

the_peer_builds_and_fails_cleanly() {
    nvcc -I"$SOURCE/src" "$SOURCE/bench/cuda/cusolver_peer.c" -o peer -lcusolver
    refuses 1 cusolverDnCreate env CUDA_VISIBLE_DEVICES=-1 ./peer d 2 lattice.mtx
}

check the_peer_builds_and_fails_cleanly
check trials_spill_no_registers
check runs_without_a_gpu
if "$qeig" info | grep -q ' 0 cuda'; then
    echo "there is no GPU: the tests below run on the mock"
    export LD_PRELOAD=$BUILD/tests/.libs/mock_cuda.so STARPU_PERF_MODEL_DIR=$scratch/mock
fi
device=cuda
# shellcheck source=tests/devices.sh
. "$SOURCE/tests/devices.sh"
check alone
check beside_a_cpu
check panels_stay_on_the_device
check both_sides_share_the_vectors
check too_little_memory_is_an_error
check on_two_devices
finish
