# Sourced by the tests of each kind of device, which set `device` first.
# shellcheck shell=bash disable=SC2154
lattice 8

# With STARPU_NCPU=0 the device runs every task that it can.
alone() {
    STARPU_NCPU=0 QEIG_TEST_DEVICE=$device "$BUILD/tests/unit" device
}

# Without vectors no task is bound to a side, and a policy is free to leave one idle.
solve_on_both() {
    "$qeig" eig lattice.mtx "${small[@]}" --vectors v.npy --report report.json >values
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

# on_cores STAGE: how many of its tasks report.json counts there.
on_cores() {
    sed -n "s/^    \"$1\": {\"cpu\": \([0-9]*\),.*/\1/p" report.json
}

# Only the look at the notes is left for a core.
panels_stay_on_the_device() {
    lattice 12
    STARPU_NCPU=0 "$qeig" eig lattice.mtx "${small[@]}" --width 8 --vectors v.npy --graph graph.dot >values
    agree values energies 4e-12
    grep -q 'kernel="hold"' graph.dot
    if grep 'stage="reduce"' graph.dot | grep -v 'kernel="save"' | grep 'device="cpu"'; then false; fi
}

# Whatever the policy, each side keeps to its own share.
both_sides_share_the_vectors() {
    lattice 12
    local options=(eig lattice.mtx "${small[@]}" --vectors v.npy --report report.json) on_device
    export STARPU_NCPU=1
    STARPU_SCHED=eager "$qeig" "${options[@]}" --cpu-share 0.5 >values
    agree values energies 4e-12
    on_device=$(sed -n "s/^    \"filter\": {\"cpu.*\"$device\": \([0-9]*\).*/\1/p" report.json)
    [ "$(figure cpu_share)" = 0.5 ]
    [ "$on_device" -gt 0 ]
    [ "$(on_cores filter)" -gt 0 ]
    "$qeig" "${options[@]}" >values
    agree values energies 4e-12
    [ "$(figure cpu_share)" != 0 ]
}
