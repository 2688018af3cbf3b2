#!/bin/bash
# Inputs as users bring them, and outputs that are whole or absent.
# shellcheck source=tests/common.sh
. "$SOURCE/tests/common.sh"
lattice 6

pipes_and_gzip() {
    agree <(gzip <lattice.mtx | "$qeig" eig -) energies 4e-12
    agree <("$qeig" eig <(sed 's/$/\r/' lattice.mtx)) energies 4e-12
}

every_output_reads_back() {
    "$qeig" expm lattice.mtx --time 1 --out u.npy
    "$qeig" svd u.npy >expected
    for extension in mtx csv tsv txt; do
        "$qeig" expm lattice.mtx --time 1 --out "u.$extension"
        "$qeig" svd "u.$extension" | cmp - expected
    done
}

bad_entries_are_named() {
    printf '1 2 3\n4 5 6\n' >wide.txt
    refuses 2 'not square' "$qeig" eig wide.txt
    printf '1 nan\nnan 1\n' >nan.txt
    refuses 2 'not finite' "$qeig" eig nan.txt
    refuses 2 'no-such-file' "$qeig" eig no-such-file
}

asymmetry() {
    printf '2 0.333333\n0.333334 2\n' >rounded.txt
    "$qeig" eig rounded.txt >values 2>notes
    agree values <(echo 1.6666665 2.3333335) 1e-12
    grep -q averaged notes
    printf '2 1\n5 2\n' >skew.txt
    refuses 2 '--triangle' "$qeig" eig skew.txt
    agree <("$qeig" eig skew.txt --triangle upper) <(echo 1 3) 1e-12
    agree <("$qeig" eig skew.txt --triangle lower) <(echo -3 7) 1e-12
}

too_large_is_refused_at_once() {
    printf '%%%%MatrixMarket matrix coordinate real symmetric\n%s 0\n' '3000000 3000000' >huge.mtx
    refuses 1 bytes "$qeig" eig huge.mtx
    if grep -q fsanitize "$BUILD/config.log"; then return; fi # its shadow memory exceeds any ulimit
    printf '%%%%MatrixMarket matrix coordinate real symmetric\n%s 0\n' '20000 20000' >large.mtx
    ulimit -v 4000000
    refuses 1 bytes "$qeig" eig large.mtx
}

outputs_are_checked_first() {
    refuses 2 'no/such' "$qeig" eig no-such-file --vectors no/such/v.npy
    refuses 2 'extension' "$qeig" eig lattice.mtx --vectors v.doc
    refuses 2 'would be lost' "$qeig" eig lattice.mtx --vectors lattice.mtx
}

an_input_is_known_by_its_identity() {
    printf '2 1\n1 2\n' | tee a.txt >copy.txt
    ln a.txt link.txt
    # shellcheck disable=SC2094
    refuses 2 'would be lost' "$qeig" eig - --vectors a.txt <a.txt
    refuses 2 'would be lost' "$qeig" eig a.txt --values link.txt
    cmp a.txt copy.txt
}

a_dash_is_standard_output() {
    "$qeig" eig lattice.mtx --report - >report.json
    [ "$(figure n) $(tail -n 1 report.json)" = '36 }' ]
    agree <("$qeig" eig lattice.mtx --values -) energies 4e-12
    [ "$("$qeig" eig lattice.mtx --vectors - | wc -w)" = 1296 ]
    [ ! -e ./- ]
    refuses 2 'two outputs' "$qeig" eig lattice.mtx --report - --plot -
    refuses 2 'SVG' "$qeig" eig lattice.mtx --plot p.png
}

what_is_dropped_is_named() {
    local rows='1.5,2.0 3.0,4.25 5.0,6.0 7.0,9.5'
    tr ' ' '\n' <<<"0,1 $rows" >frame.csv
    tr ' ' '\n' <<<"$rows" | awk 'NR == 1 { print "id,a,b" } { print NR - 1 "," $0 }' >indexed.csv
    for file in frame.csv indexed.csv; do
        "$qeig" svd $file --report report.json >values 2>notes
        agree values <(echo 15.2766 0.4321) 1e-4
        grep -q 'read as 4 x 2.*a header' notes
        grep -q '"rows": 4, "cols": 2, "notes": .*a header' report.json
    done
    "$qeig" svd frame.csv --no-header 2>&1 | grep -q '5 x 2'
    "$qeig" svd indexed.csv --no-labels 2>&1 | grep -q '4 x 3'
    printf '1 2 3\n4 5 6\n' | "$qeig" svd - 2>&1 | grep -q '2 x 3.*could be a header'
    head -c -1 lattice.mtx | "$qeig" eig - 2>&1 | grep -q 'cut off'
}

labels_come_back_as_text() {
    printf ',=1+x,"b ""c"""\n=1+x,2,0\n"b ""c""",0,3\n' >named.csv
    "$qeig" eig named.csv --vectors v.csv
    [ "$(cut -d, -f1 v.csv | tr '\n' ' ')" = "\"'=1+x\" \"b \"\"c\"\"\" " ]
    agree <("$qeig" svd v.csv) <(echo 1 1) 1e-15
}

a_column_of_words_may_stand_anywhere() {
    agree <(printf 'a,b,name\n2,1,x\n1,2,y\n' | "$qeig" eig - --vectors v.csv) <(echo 1 3) 1e-14
    [ "$(cut -d, -f1 v.csv | tr -d '"' | xargs)" = 'x y' ]
    agree <(printf ',kind,a,b\na,big,2,1\nb,small,1,2\n' | "$qeig" eig - 2>notes) <(echo 1 3) 1e-14
    grep -q 'column 2 holds words, and was dropped' notes
    printf '2,1,0\n1,x,5\n0,y,2\n' | refuses 2 'not a number' "$qeig" eig -
}

the_true_cause_is_named() {
    printf ',,\n,1,0.5\n,0.5,1\n' | "$qeig" eig - 2>notes
    grep -q 'line 1 has only empty cells' notes
    grep -q 'first 1 column(s) are empty' notes
    printf '2,1\n1,2\nTotal,3,3\n' | refuses 2 'line 3: this line seems to hold totals' "$qeig" eig -
    printf '2,1\n1,2\n3,3\n' | refuses 2 'holds totals, remove it' "$qeig" eig -
    printf ',"a\nx",b\n"a\nx",2,1\nb,1,2\n' | refuses 2 'line 1: a quoted cell has a line break' "$qeig" eig -
}

compressed_filler_is_refused() {
    { echo 1 && head -c 80000000 /dev/zero | tr '\0' '\n'; } | gzip -1 >blank.gz
    refuses 2 '64 MiB' "$qeig" eig blank.gz
}

# The folder kept/ must end as it began.
only_the_old_file_is_left() {
    [ "$(ls -A kept)" = v.npy ]
    [ "$(cat kept/v.npy)" = old ]
}

a_full_disk_destroys_nothing() {
    mkdir -p kept
    echo old >kept/v.npy
    set +x
    (
        ulimit -f 8
        refuses 1 v.npy "$qeig" eig lattice.mtx --values kept/w.txt --vectors kept/v.npy
    )
    only_the_old_file_is_left
}

an_interrupt_destroys_nothing() {
    local status=0
    mkdir -p kept
    echo old >kept/v.npy
    "$SOURCE/examples/lattice" 40 >slow.mtx
    timeout -s INT 1 "$qeig" eig slow.mtx --method split --leaf 2 --tile 64 --vectors kept/v.npy || status=$?
    [ $status = 124 ]
    only_the_old_file_is_left
}

check pipes_and_gzip
check every_output_reads_back
check bad_entries_are_named
check asymmetry
check too_large_is_refused_at_once
check outputs_are_checked_first
check an_input_is_known_by_its_identity
check a_dash_is_standard_output
check what_is_dropped_is_named
check labels_come_back_as_text
check a_column_of_words_may_stand_anywhere
check the_true_cause_is_named
check compressed_filler_is_refused
check a_full_disk_destroys_nothing
check an_interrupt_destroys_nothing
finish
