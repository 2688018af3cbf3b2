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
    STARPU_SCHED=eager solve_on_both
}

# The matrix takes 1.3 MB.
with_less_memory_than_the_matrix() {
    lattice 20
    env STARPU_NCPU=0 "STARPU_LIMIT_${device^^}_MEM=1" \
        "$qeig" eig lattice.mtx --leaf 250 --tile 104 --mixed off --report report.json >values
    agree values energies 4e-12
    grep -q "\"squarings\": {\"cpu\": 0," report.json
    lattice 8
}
