#!/bin/bash
# Limits, variables and damaged state that a batch system or another program leaves us.
# shellcheck source=tests/common.sh
. "$SOURCE/tests/common.sh"
lattice 18

# solves [VARIABLE=VALUE...]
solves() {
    env "$@" timeout 60 "$qeig" eig lattice.mtx --leaf 100 --report report.json >values 2>message ||
        { cat message && false; }
    agree values energies 4e-12
}

# The figures in a refusal must explain it.
every_limit_on_address_space() {
    local limit status answers=0
    if grep -q fsanitize "$BUILD/config.log"; then return; fi
    "$qeig" --version # libtool's wrapper may have to link first
    for limit in 200000 250000 300000 400000 500000 650000 800000 1000000 1200000 2000000 6000000; do
        status=0
        (ulimit -v $limit && exec timeout 60 "$qeig" eig lattice.mtx --leaf 100 >values 2>message) || status=$?
        if [ $status = 0 ]; then
            agree values energies 4e-12
            answers=$((answers + 1))
        elif [ $status != 127 ]; then # the loader's own refusal
            [ $status = 1 ]
            sed -E 's/.*needs ([0-9]+) bytes.*ulimit -v leaves ([0-9]+)/\1 \2/' message | awk '{ exit !($1 > $2 && $2 > 0) }'
        fi
    done
    [ $answers -ge 6 ]
}

a_small_default_stack() {
    ulimit -s 192
    solves
}

damaged_models_are_measured_anew() {
    local file
    solves STARPU_SCHED=dmda STARPU_CALIBRATE=1
    for file in models/codelets/*/qeig_* models/bus/*.{config,latency,bandwidth}; do
        truncate -s $(($(stat -c %s "$file") * $1 / 100)) "$file"
    done
    solves STARPU_SCHED=dmda
    sed -i -E 's/([0-9])\.([0-9])/\1,\2/g' models/codelets/*/qeig_* models/bus/*.{latency,bandwidth}
    solves STARPU_SCHED=dmda
}

models_in_the_home_are_not_read() {
    local home=("$1=$PWD/home" STARPU_SCHED=dmda STARPU_CALIBRATE=1)
    mkdir -p home
    unset XDG_CACHE_HOME STARPU_HOME
    solves -u STARPU_PERF_MODEL_DIR "${home[@]}"
    truncate -s 20 home/.starpu/sampling/{codelets/*/qeig_*,bus/*}
    solves "${home[@]}" STARPU_PERF_MODEL_DIR="$PWD/for-$1"
}

# Every shape is known by then, so StarPU itself would record nothing.
a_policy_that_predicts_always_calibrates() {
    export STARPU_PERF_MODEL_DIR=$PWD/always STARPU_CALIBRATE_MINIMUM=1
    for _ in 1 2 3; do solves STARPU_SCHED=dmda STARPU_CALIBRATE=1; done
    cat always/codelets/*/qeig_* >before
    solves STARPU_SCHED=lws STARPU_CALIBRATE=0
    cat always/codelets/*/qeig_* | cmp - before
    cat always/codelets/*/qeig_pass* >before
    solves STARPU_SCHED=dmda STARPU_CALIBRATE=0
    if cat always/codelets/*/qeig_pass* | cmp -s - before; then false; fi
}

# While we hold the lock shared, as another start would, only a start that has to write must wait.
starts_do_not_queue() {
    solves
    flock --shared models/qeig.lock timeout -s KILL 60 "$qeig" info
    if [ "$(nproc)" -gt 1 ] && flock --shared models/qeig.lock timeout -s KILL 1 taskset -c 0 "$qeig" info; then false; fi
    touch models/bus/*.config
    if flock --shared models/qeig.lock timeout -s KILL 1 "$qeig" info; then false; fi
    solves
}

whole_models_are_kept() {
    solves STARPU_SCHED=dmda STARPU_CALIBRATE=1
    ls -i models/codelets/*/qeig_* models/bus/*.latency >before
    ln models/bus/*.latency models/codelets/*/qeig_pass* .
    "$qeig" info
    ls -i models/codelets/*/qeig_* models/bus/*.latency >after
    cmp before after
}

a_host_with_a_decimal_comma() {
    localedef -i de_DE -f UTF-8 "$PWD/de_DE.UTF-8"
    cat >host.c <<'END'
#include <locale.h>
#include <qeig.h>
#include <stdio.h>
#include <string.h>
int main(void)
{
    static double a[60 * 60], values[60];
    char half[8];
    for (int k = 0; k < 60 * 60; k++)
        a[k] = k * k % 17;
    setlocale(LC_ALL, "");
    qeig_status status = qeig_eigh(QEIG_DOUBLE, 'L', 60, a, 60, values, NULL, 0, NULL);
    snprintf(half, sizeof half, "%.1f", 0.5);
    return status != QEIG_OK || strcmp(half, "0,5") != 0;
}
END
    cc host.c -I"$SOURCE/include" -L"$BUILD/.libs" -Wl,-rpath,"$BUILD/.libs" -lqeig -o host
    rm -rf models
    for _ in 1 2; do
        env LOCPATH="$PWD" LC_ALL=de_DE.UTF-8 QEIG_LEAF=10 STARPU_SCHED=dmda STARPU_CALIBRATE=1 ./host
    done
    if grep -r '[0-9],[0-9]' models/codelets; then false; fi
}

openmp_variables() {
    solves
    local all
    all=$(figure cpu_threads)
    solves OMP_PROC_BIND=true
    [ "$(figure cpu_threads)" = "$all" ]
    solves OMP_PLACES=cores
    [ "$(figure cpu_threads)" = "$all" ]
    solves OMP_NUM_THREADS=1
    [ "$(figure cpu_threads)" = 1 ]
    solves OMP_NUM_THREADS=1 STARPU_NCPU=2
    [ "$(figure cpu_threads)" = 2 ]
    solves QEIG_THREADS=1
    [ "$(figure cpu_threads)" = 1 ]
    solves QEIG_GROUP=4 OMP_THREAD_LIMIT=2 QEIG_METHOD=split
    solves STARPU_NCPU=
    [ "$(figure cpu_threads)" = "$all" ]
}

# hwloc is told of a node with 300 cores, of which ours are the first and the third.
a_large_node() {
    local model=(QEIG_TILE=200 STARPU_PERF_MODEL_DIR="$PWD/large")
    taskset -c 0,1 true || return 0
    taskset -pc 0,1 $BASHPID
    solves "${model[@]}" HWLOC_THISSYSTEM=1 "HWLOC_SYNTHETIC=core:300 pu:1(indexes=0,2,1,$(seq -s, 3 299))"
    [ "$(figure cpu_threads)" = 2 ]
    if grep -v '^qeig: ' message; then false; fi
}

groups_keep_off_reserved_cores() {
    local node=(HWLOC_SYNTHETIC='core:8 pu:1' STARPU_PERF_MODEL_DIR="$PWD/eight")
    solves "${node[@]}"
    local all
    all=$(figure cpu_threads)
    if grep -v '^qeig: ' message; then false; fi
    solves "${node[@]}" STARPU_RESERVE_NCPU=3
    [ "$(figure cpu_threads)" = $((all < 5 ? all : 5)) ]
}

variables_are_followed_or_refused() {
    local setting
    solves
    for setting in BLIS_ARCH_TYPE={,-1,"$(figure kernels | tr -d '"')"} STARPU_{WORKERS_CPUID,SCHED,NOPENCL}= STARPU_LIMIT_CPU_MEM=10; do
        solves "$setting"
    done
    for setting in BLIS_ARCH_TYPE={knl,fastest,99} STARPU_{WORKERS_NOBIND=yes,NTHREADS_PER_CORE=64,SCHED=graph_test,WORKERS_CPUID=all}; do
        refuses 2 "$setting" env "$setting" "$qeig" eig lattice.mtx --leaf 100
    done
    "$SOURCE/examples/lattice" 40 >large.mtx
    refuses 1 STARPU_LIMIT_CPU_MEM env STARPU_LIMIT_CPU_MEM=10 "$qeig" eig large.mtx
}

unset OMP_NUM_THREADS
# The second process is another rank of the launcher's, which waits for its input. It is on one of
# our cores, as it is for a moment while it starts.
ranks_of_other_grids_share_the_cores() {
    "$qeig" info >alone
    mkfifo late
    "$qeig" eig - <late &
    exec 8>late
    sleep 1
    taskset -cp "$(taskset -cp $$ | sed 's/.*: \([0-9]*\).*/\1/')" $!
    OMPI_COMM_WORLD_LOCAL_SIZE=2 "$qeig" info >shared
    echo 1 >&8
    exec 8>&-
    wait
    cores() { sed -n 's/^workers:.*(\([0-9]*\) cores).*/\1/p' "$1"; }
    [ "$(cores shared)" = $(($(cores alone) > 1 ? $(cores alone) / 2 : 1)) ]
}

check every_limit_on_address_space
check a_small_default_stack
for percent in 0 40 97; do check damaged_models_are_measured_anew $percent; done
for home in HOME XDG_CACHE_HOME; do check models_in_the_home_are_not_read $home; done
check a_policy_that_predicts_always_calibrates
check starts_do_not_queue
check whole_models_are_kept
if [ -f /usr/share/i18n/locales/de_DE ]; then check a_host_with_a_decimal_comma; fi
check openmp_variables
check a_large_node
check groups_keep_off_reserved_cores
check variables_are_followed_or_refused
check ranks_of_other_grids_share_the_cores
finish
