#!/bin/bash
# The command: its jobs, options, environment and exit statuses.
# shellcheck source=tests/common.sh
. "$SOURCE/tests/common.sh"
lattice 9

eig_gives_the_known_spectrum() {
    "$qeig" eig lattice.mtx "${small[@]}" --vectors v.npy --report report.json >values 2>summary
    agree values energies 4e-12
    grep -q 'residual.*values within' summary
    [ "$(figure method)" = '"band"' ]
    for key in n method delta residual orthogonality seconds work span largest_leaf scheduler kernels; do
        [ -n "$(figure "$key")" ]
    done
    [ "$(tasks_on cpu)" -gt 100 ]
    "$qeig" eig lattice.mtx "${small[@]}" --guess v.npy --report report.json --quiet >values 2>summary
    agree values energies 4e-12
    [ "$(figure method)" = '"guess"' ]
    [ ! -s summary ]
}

single_precision() {
    "$qeig" eig lattice.mtx "${small[@]}" --precision single --report report.json >values
    agree values energies 4e-4
    [ "$(figure delta)" = 0.0001 ]
}

slices() {
    "$qeig" eig lattice.mtx "${small[@]}" --index 38:42 >values
    agree values <(sed -n 39,43p energies) 4e-12
    "$qeig" eig lattice.mtx "${small[@]}" --range -1.05:0.5 --vectors v.mtx >values
    agree values <(awk '$1 > -1.05 && $1 <= 0.5' energies) 4e-12
    [ "$(sed -n 2p v.mtx)" = "81 $(wc -l <values)" ]
}

other_jobs() {
    "$qeig" svd lattice.mtx "${small[@]}" --u u.npy --v v.npy >values
    agree values <(sed 's/^-//' energies | LC_ALL=C sort -gr) 4e-12
    "$qeig" projector lattice.mtx "${small[@]}" --below -0.1 --out p.npy
    "$qeig" eig p.npy >values
    agree values <(awk '{ print ($1 > 0.1) }' energies) 4e-12
    "$qeig" expm lattice.mtx --time 3 --out u.mtx
    "$qeig" svd u.mtx >values
    agree values <(sed 's/.*/1/' energies) 4e-12
    printf '2 1\n1 2\n' >a.txt
    printf '2 0\n0 2\n' >b.txt
    agree <("$qeig" eig a.txt --overlap b.txt) <(echo 0.5 1.5) 1e-12
    agree <("$qeig" eig a.txt --method trials) <(echo 1 3) 3e-12
    agree <("$qeig" sample a.txt --count 2) <(echo 1 3) 3e-12
}

functions_and_densities() {
    "$qeig" function lattice.mtx "${small[@]}" --name exp --time -0.5 --out e.npy
    "$qeig" function e.npy --name log --out l.npy
    agree <("$qeig" eig l.npy) <(awk '{ printf "%.17g\n", $1 / 2 }' energies) 4e-12
    refuses 2 'eigenvalue -3.80423' "$qeig" function lattice.mtx --name sqrt --out r.npy
    "$qeig" density lattice.mtx "${small[@]}" --temperature 0.1 --electrons 40.5 --out d.npy --report report.json
    agree <(figure level) <(echo 0) 1e-12
    "$qeig" expm lattice.mtx --time 1e4 --out u.npy 2>notes
    grep -q widened notes
    printf '3 0\n0 2\n0 0\n' >tall.txt
    "$qeig" svd tall.txt --full --u u.mtx
    [ "$(sed -n 2p u.mtx)" = "3 3" ]
}

tasks_that_never_ran_are_an_error() {
    STARPU_DISABLE_KERNELS=1 refuses 1 'never ran' "$qeig" eig lattice.mtx "${small[@]}"
    STARPU_DISABLE_KERNELS=1 refuses 1 'never ran' "$qeig" svd lattice.mtx "${small[@]}" --method split
}

graph_and_plot() {
    cp lattice.mtx '<b>&.mtx'
    "$qeig" eig '<b>&.mtx' --leaf 50 --graph g.dot --plot p.svg
    grep -q 'stage="chase"' g.dot
    grep -qF '&#60;b&#62;&#38;.mtx' p.svg
    if command -v acyclic; then acyclic -n g.dot; fi
    "$qeig" eig lattice.mtx --leaf 50 --graph g.dot --outline --report report.json
    [ "$(grep -c label= g.dot)" -lt 100 ]
    [ "$(grep -o '[0-9]* task' g.dot | awk '{ total += $1 } END { print total }')" = "$(tasks_on cpu)" ]
}

bad_usage() {
    "$qeig" --help | grep -q '^usage'
    "$qeig" --version | grep -q '^qeig [0-9]'
    refuses 2 'not a command' "$qeig" solve lattice.mtx
    refuses 2 '--delta must be' "$qeig" eig lattice.mtx --delta tiny
    refuses 2 'does not apply' "$qeig" svd lattice.mtx --index 0:1
    refuses 2 '< 81' "$qeig" eig lattice.mtx --index 0:81
    refuses 2 'repeated eigenvalue' "$qeig" projector lattice.mtx --count 40 --out p.npy
    refuses 2 'not positive definite' "$qeig" eig lattice.mtx --overlap lattice.mtx
    refuses 1 'below what double' "$qeig" eig lattice.mtx --delta 1e-18
}

environment() {
    QEIG_LEAF=20 QEIG_TILE=50 "$qeig" eig lattice.mtx --tile 30 --report report.json
    [ "$(figure leaf) $(figure tile)" = "20 30" ]
    STARPU_NCPU=1 "$qeig" info | grep -q '^workers: *1 cpu'
    QEIG_SIMD=portable "$qeig" info | grep -q '^simd: *portable'
    refuses 2 dmdas env STARPU_SCHED=quickest "$qeig" info
    refuses 2 QEIG_TILE env QEIG_TILE=large "$qeig" eig lattice.mtx
}

taskset_is_respected() {
    local first
    first=$(taskset -pc $$ | sed 's/.*: \([0-9]*\).*/\1/')
    taskset -c "$first" "$qeig" info >about
    grep -q '^workers: *1 cpu (1 core' about
    grep -q '^cores: *1 allowed of 1$' about || grep -q 'widen taskset' about
}

settings_file_works() {
    # shellcheck disable=SC1090
    . "$1"
    "$qeig" eig lattice.mtx --leaf 30 --report report.json >values
    agree values energies 4e-12
    [ "$(figure scheduler)" = "\"$STARPU_SCHED\"" ]
}

tune_writes_a_settings_file() {
    "$qeig" tune --size 64 --out tuned.env
    settings_file_works ./tuned.env
}

check eig_gives_the_known_spectrum
check single_precision
check slices
check other_jobs
check functions_and_densities
check tasks_that_never_ran_are_an_error
check graph_and_plot
check bad_usage
check environment
check taskset_is_respected
for file in "$SOURCE"/configs/*.env; do check settings_file_works "$file"; done
check tune_writes_a_settings_file
finish
