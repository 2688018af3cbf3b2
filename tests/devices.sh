# Sourced by the tests of each kind of device, which set `device` first.
# shellcheck shell=bash disable=SC2154
lattice 8

# With STARPU_NCPU=0 the device runs every task that it can.
alone() {
    STARPU_NCPU=0 QEIG_TEST_DEVICE=$device "$BUILD/tests/unit" device
}

solve_on_both() {
    "$qeig" eig lattice.mtx "${small[@]}" --report report.json >values
    agree values energies 4e-12
    [ "$(figure attempts)" = 1 ]
    [ "$(tasks_on "$device")" -gt 0 ]
    [ "$(tasks_on cpu)" -gt 0 ]
}

beside_a_cpu() {
    export STARPU_NCPU=1
    solve_on_both
    [ "$(figure scheduler)" = '"dmdas"' ]
    STARPU_SCHED='' solve_on_both
    [ "$(figure scheduler)" = '"dmdas"' ]
    STARPU_SCHED=eager solve_on_both
}

too_little_memory_is_an_error() {
    "$SOURCE/examples/lattice" 30 >large.mtx
    refuses 1 'on a device' env "STARPU_LIMIT_${device^^}_MEM=1" "$qeig" eig large.mtx --leaf 512
}
