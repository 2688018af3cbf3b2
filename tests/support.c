#include "support.h"

#include <ftw.h>
#include <stdio.h>

#include "base/entry.h"

enum { PADDING = 3 };

static double eigenvalue(enum spectrum kind, int k, int n)
{
    double place = (k + 0.5) / n;
    switch (kind) {
    case MULTIPLE:
        return random_between(-1, 2);
    case CLUSTERED:
        return random_between(0, 3) + 1e-9 * uniform();
    case GRADED_TO_EDGE:
        return pow(1e-30, place);
    case GRADED_TO_MIDDLE:
        return 0.25 + (k % 2 ? 1 : -1) * pow(1e-30, place);
    case OUTLIERS:
        return k < 2 ? 1e8 - 1.3e8 * k : uniform();
    case SHIFTED_LOW_RANK:
        return 3 + (k % 12 ? 0 : 2 * uniform() - 0.7);
    case NESTED_CLUSTERS:
        return k % 2 + 1e-4 * (k / 2 % 2) + 1e-8 * (k / 4 % 2) + 1e-12 * (k / 8 % 2) +
               1e-15 * uniform();
    case GAPS_NEAR_EPSILON:
        return k % 3 ? 1 + k * 4 * DBL_EPSILON : -0.5 + k * 30 * DBL_EPSILON;
    case OPPOSITE_PAIRS:
        return (k % 2 ? 1 : -1) * (1 + floor(k / 2.0));
    case GAPPED:
        return place + (place > 0.4);
    default:
        return 2 * place - 1 + 0.3 * uniform() / n;
    }
}

static int ascending(const void *a, const void *b)
{
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

double *make_spectrum(enum spectrum kind, int n)
{
    double *values = scratch((size_t)n, sizeof *values);
    for (int k = 0; k < n; k++)
        values[k] = eigenvalue(kind, k, n);
    qsort(values, (size_t)n, sizeof *values, ascending);
    return values;
}

struct dense with_spectrum(qeig_type type, const double *values, int n)
{
    return similar(random_unitary(type, n), values);
}

static struct window window_of(qeig_matrix m)
{
    return (struct window){m.data, {.down = 1, .across = m.ld, .type = (int)m.type}};
}

qeig_matrix pack(struct dense a, qeig_type type)
{
    size_t ld = (size_t)a.rows + PADDING;
    qeig_matrix m = {type, a.rows, a.cols, scratch(ld * (size_t)a.cols, scalar_size(type)),
                     (int64_t)ld};
    for (int j = 0; j < a.cols; j++)
        for (int i = 0; i < m.ld; i++)
            put(window_of(m), i, j,
                i < a.rows ? number(creal(AT(a, i, j)), cimag(AT(a, i, j))) : number(NAN, NAN));
    return m;
}

struct dense unpack(qeig_matrix m)
{
    struct dense a = zeros((int)m.rows, (int)m.cols);
    bool padding_intact = true;
    for (int j = 0; j < a.cols; j++) {
        for (int i = 0; i < a.rows; i++)
            AT(a, i, j) = get(window_of(m), i, j).re + I * get(window_of(m), i, j).im;
        for (int i = a.rows; i < m.ld; i++)
            padding_intact &= isnan(get(window_of(m), i, j).re) != 0;
    }
    CHECK(padding_intact);
    return a;
}

double default_delta(qeig_type type)
{
    return is_double(type) ? 1e-12 : 1e-4;
}

const char *method_under_test = "auto";

qeig_context *small_context(int leaf, int tile)
{
    qeig_context *context = qeig_create();
    qeig_set(context, "method", method_under_test);
    qeig_set_number(context, "leaf", leaf);
    qeig_set_number(context, "tile", tile);
    qeig_set_number(context, "parts", 2);
    return context;
}

bool succeeded(qeig_context *context, qeig_status status)
{
    if (status != QEIG_OK)
        printf("\nqeig says: %s", qeig_message(context));
    return CHECK(status == QEIG_OK);
}

bool says(qeig_context *context, const char *words)
{
    return strstr(qeig_message(context), words) != NULL;
}

static bool peak_is_positive(struct dense v, int j, double delta)
{
    double largest = 0, positive = 0;
    for (int i = 0; i < v.rows; i++) {
        largest = fmax(largest, cabs(AT(v, i, j)));
        positive = fmax(positive, cimag(AT(v, i, j)) == 0 ? creal(AT(v, i, j)) : 0);
    }
    return positive >= largest * (1 - sqrt(delta) / 100); /* the first of a near tie */
}

void check_pairs(struct dense a, const double *values, struct dense v, double delta)
{
    CHECK_BELOW(norm(sum(product(a, v), -1, product(v, diagonal(values, v.cols)))),
                delta * norm(a));
    CHECK_BELOW(norm(sum(product(transposed(v), v), -1, identity(v.cols))), delta);
    bool conventional = true;
    for (int j = 0; j < v.cols; j++)
        conventional &= peak_is_positive(v, j, delta) && (j == 0 || values[j - 1] <= values[j]);
    CHECK(conventional);
}

void check_solve(qeig_context *context, struct dense a, qeig_type type, const double *exact,
                 double delta)
{
    qeig_matrix in = pack(a, type), out = pack(zeros(a.rows, a.rows), type);
    double *values = scratch((size_t)a.rows, sizeof *values), worst = 0;
    if (!succeeded(context, qeig_eig(context, 'L', &in, NULL, values, &out)))
        return;
    check_pairs(unpack(in), values, unpack(out), delta);
    for (int k = 0; exact && k < a.rows; k++)
        worst = fmax(worst, fabs(values[k] - exact[k]));
    CHECK_BELOW(worst, delta * norm(a));
    CHECK_BELOW(fmax(qeig_figure(context, "residual"), qeig_figure(context, "orthogonality")),
                delta);
    CHECK_BELOW(qeig_figure(context, "largest_leaf"), qeig_figure(context, "leaf"));
}

void write_file(const char *path, const void *bytes, size_t count)
{
    FILE *file = fopen(path, "we");
    if (!file || fwrite(bytes, 1, count, file) != count || fclose(file) != 0)
        abort();
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

void remove_tree(const char *path)
{
    nftw(path, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

void check_svd_factors(struct dense a, const double *values, struct dense u, struct dense v,
                       double delta)
{
    int count = (int)least(a.rows, a.cols);
    struct dense left = product(columns(u, 0, count), diagonal(values, count));
    CHECK_BELOW(norm(sum(a, -1, product(left, transposed(columns(v, 0, count))))), delta * norm(a));
    CHECK_BELOW(norm(sum(identity(u.cols), -1, product(transposed(u), u))), delta);
    CHECK_BELOW(norm(sum(identity(v.cols), -1, product(transposed(v), v))), delta);
    for (int k = 1; k < count; k++)
        CHECK(values[k] <= values[k - 1]);
}
