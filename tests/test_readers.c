/* Files as users have them, and damaged ones. */
#include <stdio.h>
#include <unistd.h>

#include "io/read.h"
#include "io/symmetry.h"
#include "io/write.h"
#include "support.h"

#define MARKET "%%MatrixMarket matrix "

/* Each is [1.5 -2; -2 400]. */
static const char *const real_forms[] = {
    // NOLINTNEXTLINE(bugprone-suspicious-missing-comma)
    MARKET "array real general\n2 2\n1.5\n-2\n-2\n400\n",
    MARKET "array real symmetric\r% note\r2 2\r1.5\r\r-2\r% note\r4D+002",
    "\xEF\xBB\xBF %MatrixMarket  MATRIX Coordinate double Symmetric\r\n2 2 3\r\n1 1 1.5\r\n1 2 "
    "-2\r\n2 2 400\r\n",
    MARKET "coordinate real hermitian\n2 2 4\n1 1 1\n2 1 -2\n1 1 .5\n2 2 +4e2\n",
    "# by NumPy\n1.500000e+00 -2.000000e+00\n-2.000000e+00 4.000000e+02\n",
    "   1.5000000e+00\t  -2.0000000e+00\t\n  -2.0000000e+00\t   4.0000000e+02\t\n",
    "1.5,-2\n\n-2, 400,\n,,\n",
    "1,5;-2\r\n-2;400\r\n",
    "1,5 -2,0\n-2,0 400,0\n",
    "sep=;\nStiffness, run 3;\n;\na;b\n1,5;\xE2\x88\x92"
    "2\n-2;4E+02\n",
    "\"\",\"V1\",\"V2\"\n\"1\",1.5,-2\n\"2\",-2,400\n",
    "\"V1\" \"V2\"\n\"1\" 1.5 -2\n\"2\" -2 400\n",
    "     [,1] [,2]\n[1,]  1.5   -2\n[2,] -2.0  400\n",
    ",0,1\n0,1.5,-2\n1,-2,400\n",
    "0,1\n1.5,-2\n-2,400\n",
    "id,x,y\n1,1.5,-2\n2,-2,400\n",
    "\tx\ty\nfirst row\t1.5\t-2\nsecond row\t-2\t400\n",
    "\"1,5\",\"-2\"\n\"-2\",\"400\"\n",
    "Stiffness table 1\n1.5 -2 # a remark\n-2 400\n",
    "3/2,-4/2\n-2/1,400\n",
    "15.0*^-1 -2\n-2 4.*^2\n",
    ",2001,2002\n2001,1.5,-2.0\n2002,-2.0,400.0\n",
    "year,2001,2005\n2001,1.5,-2\n2005,-2,400\n",
    ",i,j\ni,1.5,-2\nj,-2,400\n",
    "1.5\n-2 400\n",
    "1.5 -2\n400\n",
    "1,5;-2\n;400\n",
    ",1s,3d\n1s,1.5,\n3d,-2,400\n",
    ",a,b\na,1.5,-2\nb,,400\n",
    "2\n1.5 -2\n-2 400\n",
    "2 2\n1.5 -2\n-2 400\n",
    "2\n1.5\n-2 400\n",
    "# name: stiffness\n1.5 -2\n-2 400\n",
    "% by a script\n" MARKET "coordinate real symmetric\n2 2 3\n1 1 1.5\n2 1 -2\n2 2 400\n",
    "# Created by Octave\n# name: A\n# type: matrix\n# rows: 2\n# columns: 2\n 1.5 -2\n -2 400\n\n",
    "# name: A\r\n# type: sparse matrix\r\n# nnz: 4\n# rows: 2\n# columns: 2\n1 1 1.5\n2 1 -2\n1 2 "
    "-2\n2 2 400\n"};

/* Each is [1 2-3i; 2+3i 4]. */
static const char *const complex_forms[] = {
    "%%MatrixMarket matrix coordinate complex hermitian\n2 2 3\n1 1 1 0\n2 1 2 3\n2 2 4 0\n",
    " (1.0e+00+0.0e+00j)  (2.0e+00-3.0e+00j)\n (2.0e+00+3.0e+00j)  (4.0e+00+0.0e+00j)\n",
    "1+0i,2-3i\n2+3i,4\n",
    "1.0 + 0.0i   2.0 - 3.0i\n2.0 + 3.0i   4.0 + 0.0i\n",
    "(1,0) (2,-3)\n(2,3) (4,0)\n",
    "1,0;2,0-3,0i\n2+3,0i;4\n",
    "1\n2+3i 4\n",
    "1, 2 - 3 I\n2 + 3*I, 4\n"};

static const char *const refusals[][2] = {
    {"", "empty"},
    {"only words\n", "line 1"},
    {"1 2\n3\n4 5\n", "line 2"},
    {"1,2,3\n4,,6\n7,8,9\n", "line 2: field 2"},
    {"1,x,3\n4,5,6\n7,8,9\n", "line 1: field 2"},
    {"1,2\nx,4\n", "line 2"},
    {",5,3\n5,1,2\n3,2,1\n", "line 1: field 1"},
    {"1,2\n#DIV/0!,4\n5,6\n", "line 2"},
    {"1,NA,NA\nNA,1,0.7\nNA,0.7,1\n", "line 1: field 2, 'NA', is a missing"},
    {"#N/A,#N/A,#N/A\n#N/A,1,0.7\n#N/A,0.7,1\n", "line 1"},
    {"****** ****** ******\n****** 1 2\n****** 2 1\n", "line 1"},
    {"5%,7%,9%\n7%,1,2\n9%,2,1\n", "'5%'"},
    {"1,x,y\nx,1,2\ny,2,1\n", "line"},
    {"title\n" MARKET "array real general\n1 1\n1\n", "marker"},
    {"2;1\n1;1 200,5\n", "'1 200,5'"},
    {"about 2,0.5,0.7\n0.5,1,2\n0.7,2,1\n", "--header --labels"},
    {"PAR1 and more", "Parquet"},
    {"# name: a\n# type: scalar\n1\n# name: b\n# type: scalar\n2\n", "a, b"},
    {"1.5;2\n3,5;4\n", "decimal"},
    {"1,234\t2\n2\t1\n", "thousands"},
    {"0x10 1\n1 1\n", "line 1"},
    {MARKET "coordinate real general\n2 2 1\n3 1 1\n", "line 3"},
    {MARKET "coordinate real general\n2 2 2\n1 1 1\n", "1 of its 2"},
    {MARKET "coordinate real general\n2 2 1\n1 1 1\n2 2 1\n", "line 4"},
    {MARKET "coordinate real symmetric\n2 2 2\n2 1 1\n1 2 1\n", "mirror"},
    {MARKET "array real general\n1 1\none\n", "'one'"},
    {MARKET "array real odd\n1 1\n1\n", "'odd'"},
    {MARKET "coordinate real general\n900000 900000 0\n", "19440000000000 bytes"}};

#define COUNT(array) (sizeof(array) / sizeof *(array))

static struct error error;

static const char *sample_path(void)
{
    static char path[40];
    snprintf(path, sizeof path, "sample-%d", (int)getpid());
    return path;
}

static struct table read_sample(void)
{
    struct table table;
    error_clear(&error);
    read_table(sample_path(), &(struct reading){.square = true}, &table, &error);
    remove(sample_path());
    return table;
}

static struct table read_bytes(const void *bytes, size_t count)
{
    write_file(sample_path(), bytes, count);
    return read_sample();
}

static void check_table(struct table table, const wide expected[4])
{
    if (error.status)
        printf("\n%s", error.message);
    for (int k = 0; k < 4 && CHECK(table.rows == 2 && table.cols == 2); k++) {
        struct number z = get(table_window(&table), k % 2, k / 2);
        CHECK(z.re == creal(expected[k]) && z.im == cimag(expected[k]));
    }
    table_free(&table);
}

static const wide real_entries[] = {1.5, -2, -2, 400};

static void text_forms(void)
{
    for (size_t k = 0; k < COUNT(real_forms); k++) {
        describe_case("%s", real_forms[k]);
        check_table(read_bytes(real_forms[k], strlen(real_forms[k])), real_entries);
    }
    for (size_t k = 0; k < COUNT(complex_forms); k++) {
        describe_case("%s", complex_forms[k]);
        check_table(read_bytes(complex_forms[k], strlen(complex_forms[k])),
                    (wide[]){1, 2 + 3 * I, 2 - 3 * I, 4});
    }
}

static void units_and_bare_exponents(void)
{
    const char *pauli = "0,-i\ni,0\n", *tiny = "1.0-120 2.5+100\n2.5+100 1-i\n";
    check_table(read_bytes(pauli, strlen(pauli)), (wide[]){0, I, -I, 0});
    check_table(read_bytes(tiny, strlen(tiny)), (wide[]){1e-120, 2.5e100, 2.5e100, 1 - I});
}

static void utf16_and_gzip(void)
{
    const char *text = real_forms[7];
    for (size_t big = 0; big < 2; big++) {
        unsigned char bytes[100] = {big ? 0xFE : 0xFF, big ? 0xFF : 0xFE};
        for (size_t k = 0; text[k]; k++)
            bytes[2 + 2 * k + big] = (unsigned char)text[k];
        check_table(read_bytes(bytes, 2 + 2 * strlen(text)), real_entries);
        check_table(read_bytes(bytes + 2, 2 * strlen(text)), real_entries);
    }
    for (int cut = 0; cut < 2; cut++) {
        gzFile file = gzopen(sample_path(), "wb");
        gzputs(file, real_forms[0]);
        gzclose(file);
        CHECK(!cut || truncate(sample_path(), 40) == 0);
        struct table table = read_sample();
        if (cut)
            CHECK(strstr(error.message, "gzip") != NULL);
        else
            check_table(table, real_entries);
    }
}

static size_t make_npy(char *file, const char *type, const char *order, const char *data,
                       size_t bytes)
{
    sprintf(file + 10, "{'descr': '%s', 'fortran_order': %s, 'shape': (2, 2), }%20s", type, order,
            "");
    memcpy(file, "\x93NUMPY\1\0\x46\0", 10); // NOLINT(bugprone-not-null-terminated-result)
    memcpy(file + 80, data, bytes);
    return 80 + bytes;
}

static void npy_forms(void)
{
    char file[200];
    check_table(read_bytes(file, make_npy(file, ">i2", "False", "\0\1\xFF\xFE\0\3\1\0", 8)),
                (wide[]){1, 3, -2, 256});
    check_table(read_bytes(file, make_npy(file, "|u1", "True", "\1\2\3\xFF", 4)),
                (wide[]){1, 2, 3, 255});
    check_table(read_bytes(file, make_npy(file, "<f2", "True", "\0\x3E\0\xC0\0\xC0\x40\x5E", 8)),
                real_entries);
    check_table(read_bytes(file, make_npy(file, ">f4", "False",
                                          "\x3F\xC0\0\0\xC0\0\0\0\xC0\0\0\0\x43\xC8\0\0", 16)),
                real_entries);
    CHECK(!read_bytes(file, make_npy(file, "<f8", "True", "short", 5)).data &&
          strstr(error.message, "ends"));
    CHECK(!read_bytes(file, make_npy(file, "|O", "True", "", 0)).data &&
          strstr(error.message, "dtype"));
}

static void what_is_written_reads_back(void)
{
    wide entries[] = {0.1 + 1e-300 * I, -1.0 / 3, 1e300 - I / 7.0, 5e-324};
    struct table table = {
        .type = QEIG_COMPLEX_DOUBLE, .rows = 2, .cols = 2, .held_cols = 2, .data = entries};
    for (enum format format = FORMAT_NPY; format <= FORMAT_SPACES; format++) {
        FILE *file = fopen(sample_path(), "we");
        write_table(file, &(struct writing){.format = format}, &table);
        fclose(file);
        check_table(read_sample(), entries);
    }
}

static void refusals_name_the_cause(void)
{
    for (size_t k = 0; k < COUNT(refusals); k++) {
        struct table table = read_bytes(refusals[k][0], strlen(refusals[k][0]));
        describe_case("%s gives: %s", refusals[k][0], error.message);
        CHECK(!table.data && strstr(error.message, refusals[k][1]));
    }
}

static void only_rounding_is_averaged(void)
{
    static const struct {
        const char *text;
        bool accepted;
    } cases[] = {{"1 0.30000000000000004\n0.3 1\n", true},
                 {"1.0000 0.1235\n0.1234 1.0000\n", true},
                 {"1 1.23457e+08\n1.23456e+08 1\n", true},
                 {"1.0000 0.1237\n0.1234 1.0000\n", false},
                 {"1 2\n3 4\n", false},
                 {"5000000 0.5\n8 5000000\n", false},
                 {"5e9 2.5\n2.5 5e9-1000i\n", false},
                 {"3.1415927 0.012345679\n0.012345801 2.7182817\n", true},
                 {"1000 2001\n2000 4\n", false},
                 {"1.5 2.1\n2.2 1\n", false},
                 {"1+1i 0\n0 1\n", false}};
    for (size_t k = 0; k < COUNT(cases); k++) {
        describe_case("%s", cases[k].text);
        struct table table = read_bytes(cases[k].text, strlen(cases[k].text));
        struct magnitudes magnitudes;
        struct asymmetry found;
        struct window mirror = {table.data, {0, 2, 1, 2, 2, (int)table.type, 0}};
        double mean = (get(mirror, 0, 1).re + get(mirror, 1, 0).re) / 2;
        CHECK(measure_entries(&table, "a", 0, &magnitudes, &error) == QEIG_OK);
        average_triangles(&table, mirror, "a", magnitudes, false, &found);
        CHECK(found.largest > 0 && (found.worst_excess == 0) == cases[k].accepted);
        CHECK(get(table_window(&table), 1, 0).re == mean);
        table_free(&table);
    }
}

static size_t mutate(char *bytes, size_t count)
{
    static const char alphabet[] = "0019 \t\n\r,;.-+eEdij()\"%#\xFF\xFE\xE2";
    size_t at = (size_t)random_between(0, (int)count - 1);
    int kind = random_between(0, 9);
    if (kind == 0)
        return at + 1;
    if (kind < 4 && count > 1) {
        memmove(bytes + at, bytes + at + 1, --count - at);
        return count;
    }
    if (kind < 7)
        memmove(bytes + at + 1, bytes + at, count++ - at);
    bytes[at] = alphabet[random_between(0, sizeof alphabet - 1)];
    return count;
}

/* Under the sanitizers this is the readers' fuzz test. */
static void damaged_files_give_a_table_or_a_message(void)
{
    const char *wish = getenv("QEIG_TEST_CASES");
    long cases = 100 * (wish ? strtol(wish, NULL, 10) : 100), unexplained = 0;
    for (long k = 0; k < cases; k++) {
        char bytes[300];
        const char *seed =
            k % 3 ? real_forms[k % (long)COUNT(real_forms)] : complex_forms[k / 3 % 6];
        size_t count = k % 7 ? (size_t)sprintf(bytes, "%s", seed)
                             : make_npy(bytes, "<c8", "False", real_forms[0], 32);
        for (int changes = random_between(1, 5); changes > 0; changes--)
            count = mutate(bytes, count);
        struct table table = read_bytes(bytes, count);
        unexplained += (table.data != NULL) == (error.message[0] != '\0');
        table_free(&table);
    }
    CHECK(unexplained == 0);
}

CU_TestInfo reader_tests[] = {{"text forms", text_forms},
                              {"units and bare exponents", units_and_bare_exponents},
                              {"UTF-16 and gzip", utf16_and_gzip},
                              {".npy forms", npy_forms},
                              {"what is written reads back", what_is_written_reads_back},
                              {"refusals name the cause", refusals_name_the_cause},
                              {"only rounding is averaged", only_rounding_is_averaged},
                              {"damaged files", damaged_files_give_a_table_or_a_message},
                              CU_TEST_INFO_NULL};
