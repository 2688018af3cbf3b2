#!/bin/bash
# Several ranks on this machine.
# shellcheck source=tests/common.sh
. "$SOURCE/tests/common.sh"
# shellcheck source=tests/ranks.sh
. "$SOURCE/tests/ranks.sh"
lattice 7

# meets_the_contract RANKS TILE: a rank-one matrix from a .npy file, and one with repeated values.
meets_the_contract() {
    "$qeig" projector lattice.mtx --count 1 --out a.npy
    ranks "$1" "$qeig" eig a.npy --leaf 20 --tile "$2" --verify >values
    agree values <(awk '{ print (NR == 49) }' energies) 1e-12
    ranks "$1" "$qeig" eig lattice.mtx --leaf 20 --tile "$2" --verify --vectors v.npy --report report.json >values
    agree values energies 4e-12
    [ "$(figure ranks) $(figure attempts)" = "$1 1" ]
    [ "$(figure method)" = '"band"' ]
    [ "$(figure bytes_sent)" -gt 0 ]
    agree <("$qeig" svd v.npy) <(sed 's/.*/1/' energies) 1e-12
}

same_vectors_as_one_process() {
    local options=(eig lattice.mtx --method split --leaf 20 --tile 25 --parts 2)
    "$qeig" "${options[@]}" --vectors one.npy
    ranks 3 "$qeig" "${options[@]}" --vectors three.npy
    cmp one.npy three.npy
}

graded_spectrum() {
    awk 'BEGIN { for (i = 0; i < 40; i++) { for (j = 0; j < 40; j++) printf "%.17g ", 1 / (i + j + 1); print "" } }' >hilbert.txt
    agree <(ranks 3 "$qeig" eig hilbert.txt --leaf 12 --tile 20) <("$qeig" eig hilbert.txt) 3e-12
}

other_jobs() {
    ranks 2 "$qeig" projector lattice.mtx --leaf 20 --tile 25 --below -0.1 --out p.npy
    agree <("$qeig" eig p.npy) <(awk '{ print ($1 > 0.1) }' energies) 4e-12
    ranks 3 "$qeig" expm lattice.mtx --tile 25 --time 2 --out u.mtx
    agree <(ranks 2 "$qeig" svd u.mtx --tile 25 --u left.npy) <(sed 's/.*/1/' energies) 4e-12
    agree <(ranks 2 "$qeig" eig lattice.mtx --leaf 20 --index 3:5) <(sed -n 4,6p energies) 4e-12
    printf '2 1 0\n1 2 0\n0 0 5\n' >a.txt
    agree <(ranks 4 "$qeig" eig a.txt --method trials) <(echo 1 3 5) 5e-12
    agree <(ranks 2 "$qeig" eig a.txt --overlap a.txt) <(echo 1 1 1) 5e-12
}

# The bad entry lies in the last rank's columns.
one_message_and_no_output() {
    printf '1 0 0\n0 1 0\n0 0 nan\n' >nan.txt
    refuses 2 'not finite' ranks 3 "$qeig" eig nan.txt --vectors never.npy
    [ "$(grep -c '^qeig' refused.err)" = 1 ]
    refuses 2 QEIG_TILE ranks 1 "$qeig" eig lattice.mtx --vectors never.npy : \
        -np 1 env QEIG_TILE=bad "$qeig" eig lattice.mtx --vectors never.npy
    [ -z "$(find . -name '*never*')" ]
}

block_cyclic_layout_in_a_host() {
    QEIG_LEAF=80 ranks 4 "$BUILD/tests/distributed"
}

# Some ranks solve alone, and call MPI from their progress callback.
part_of_the_ranks_in_a_host() {
    mpicc -I"$SOURCE/include" "$SOURCE/tests/programs/halves.c" -o halves -L"$BUILD/.libs" -Wl,-rpath,"$BUILD/.libs" -lqeig -lm
    ranks 3 ./halves
}

every_job_in_every_type() {
    local options=(--leaf 12 --tile 32 --verify --report report.json --precision "$1") job
    "$qeig" function lattice.mtx --name exp --time 0.2 --out overlap.npy
    awk 'BEGIN { print "%%MatrixMarket matrix coordinate complex hermitian\n49 49 95"
        for (i = 2; i <= 49; i++) { print i, i - 1, cos(i), sin(i); if (i > 2) print i, i - 2, 0.5, 0.25 } }' >complex.mtx
    for job in 'eig complex.mtx' 'eig complex.mtx --vectors v.npy --overlap overlap.npy' \
        'eig complex.mtx --vectors v.npy --range -1:1' 'function complex.mtx --name exp --time 1 --out f.npy' \
        'density lattice.mtx --temperature 0.1 --electrons 9 --out f.npy' 'svd complex.mtx --u v.npy'; do
        # shellcheck disable=SC2086
        ranks "$2" "$qeig" $job "${options[@]}" >values
        [ "$(figure method) $(figure attempts)" = '"band" 1' ]
        # shellcheck disable=SC2086
        [ ! -s values ] || agree values <("$qeig" $job) "$3"
    done
}

# by_rank KEY: that figure of each rank.
by_rank() {
    grep '^    {"tasks' report.json | grep -o "\"$1\": [0-9]*" | cut -d' ' -f2
}

# With many narrow stripes, a product would be cheaper on the rank of its reflectors. Were it to go
# there, more would be sent than with few.
vectors_stay_and_ranks_share_the_tasks() {
    "$SOURCE/examples/lattice" 20 >large.mtx
    local options=(eig large.mtx --leaf 20 --width 8 --vectors v.npy --report report.json --quiet) few
    ranks 2 "$qeig" "${options[@]}" --parts 3 >values
    few=$(figure bytes_sent)
    ranks 2 "$qeig" "${options[@]}" --parts 13 >values
    [ "$(figure bytes_sent)" -lt $((few * 5 / 4)) ]
    [ "$(by_rank tasks | awk '{ total += $1 } END { print NR, total }')" = "2 $(tasks_on cpu)" ]
}

# Every rank reads the values, which rank 0 holds.
copies_travel_by_a_tree() {
    printf '2 1\n1 2\n' >a.txt
    agree <(ranks 5 "$qeig" eig a.txt --report report.json) <(echo 1 3) 1e-14
    by_rank bytes_sent | awk 'NR == 2 { relays = $1 > 0 } END { exit !relays }'
}

delayed_updates_on_ranks() {
    ranks 3 "$qeig" eig lattice.mtx --leaf 20 --tile 32 --width 8 --devices 1 --verify --vectors v.npy --report report.json >values
    agree values energies 4e-12
    [ "$(figure attempts) $(figure refinements)" = "1 0" ]
}

a_batch_is_shared_out() {
    mpicc -I"$SOURCE/include" "$SOURCE/tests/programs/batch.c" -o batch -L"$BUILD/.libs" -Wl,-rpath,"$BUILD/.libs" -lqeig -lm
    ranks 3 ./batch
    printf '\223NUMPY\1\0\166\0%-117s\n' "{'descr': '|u1', 'fortran_order': False, 'shape': (3, 2, 2), }" >stack.npy
    printf '\2\1\1\2\5\0\0\4\3\2\2\3' >>stack.npy
    agree <(ranks 2 "$qeig" batch stack.npy --vectors two.npy) <(echo 1 3 4 5 1 5) 1e-14
    "$qeig" batch stack.npy --vectors one.npy
    cmp one.npy two.npy
}

# The tiles are so small that the solve would take minutes.
a_killed_rank_ends_the_job() {
    local status=0 victim
    "$SOURCE/examples/lattice" 60 >large.mtx
    ranks 1 "$qeig" eig large.mtx --leaf 20 --tile 64 --vectors lost.npy : \
        -np 1 sh -c 'echo $$ >victim; exec "$@"' sh "$qeig" eig large.mtx --leaf 20 --tile 64 --vectors lost.npy &
    for _ in {1..600}; do
        victim=$(cat victim) && grep -qx 'CPU 0' /proc/"$victim"/task/*/comm && break
        sleep 0.1
    done
    sleep 1
    kill -KILL "$victim"
    wait $! || status=$?
    [ $status != 0 ]
    [ $status != 124 ]
    [ -z "$(find . -name '*lost*')" ]
}

check meets_the_contract 2 16
check meets_the_contract 3 25
check meets_the_contract 4 100
check same_vectors_as_one_process
check graded_spectrum
check other_jobs
check one_message_and_no_output
check block_cyclic_layout_in_a_host
check part_of_the_ranks_in_a_host
check every_job_in_every_type double 3 1e-11
check every_job_in_every_type single 2 1e-3
check vectors_stay_and_ranks_share_the_tasks
check copies_travel_by_a_tree
check delayed_updates_on_ranks
check a_batch_is_shared_out
check a_killed_rank_ends_the_job
finish
