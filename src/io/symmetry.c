#include "io/symmetry.h"

#include <inttypes.h>
#include <stdio.h>

enum { BAND = 64 };

static qeig_status refuse_entry(const struct table *table, const char *name, int64_t row,
                                int64_t col, struct error *error)
{
    char line[64] = "";
    if (table->odd_line)
        snprintf(line, sizeof line, "; the first such number is on line %" PRId64, table->odd_line);
    return error_set(error, QEIG_ERROR_INPUT,
                     "%.500s: entry (%" PRId64 ", %" PRId64 ") is not finite%s", name, row + 1,
                     col + 1, line);
}

/* Is it a fraction of more than 18 bits? Round numbers fit a float by chance. */
static bool fills_a_float(double x)
{
    int exponent = 0;
    double leading = ldexp(frexp(x, &exponent), 18);
    return x != floor(x) && leading != floor(leading);
}

qeig_status measure_entries(const struct table *table, const char *name, char uplo,
                            struct magnitudes *found, struct error *error)
{
    struct window w = table_window(table);
    double largest = 0;
    bool needs_double = false, fractional = false;
    for (int j = 0; j < w.shape.cols && w.shape.rows > 0; j++) {
        int col = (int)table->first_col + j, end = uplo == 'U' ? col + 1 : w.shape.rows;
        for (int i = uplo == 'L' ? col : 0; i < end; i++) {
            struct number z = get(w, i, j);
            if (!isfinite(z.re) || !isfinite(z.im))
                return refuse_entry(table, name, i, col, error);
            double size = fabs(z.re) > fabs(z.im) ? fabs(z.re) : fabs(z.im);
            largest = size > largest ? size : largest;
            needs_double =
                needs_double || size > FLT_MAX || (float)z.re != z.re || (float)z.im != z.im;
            fractional = fractional || (i != col && (fills_a_float(z.re) || fills_a_float(z.im)));
        }
    }
    *found = (struct magnitudes){largest, needs_double, fractional};
    return QEIG_OK;
}

/* Two equal numbers can be printed one unit of the last digit apart. That is believed only of
 * numbers printed finely, since 2.1 beside 2.2 is a mistake. */
static bool within_print(struct print_precision printed, double difference, double size,
                         double largest)
{
    if (!printed.fractional)
        return false;
    double unit = pow(10, fmax(printed.last_place, floor(log10(size)) - printed.digits + 1));
    bool fine = unit <= 1e-3 * size || unit <= 1.001e-3 * fmin(1, 10 * largest);
    return fine && difference <= 1.01 * unit;
}

static void describe_pair(struct asymmetry *found, const char *name, int64_t row, int64_t col,
                          struct number lower, struct number upper)
{
    char values[2][64];
    for (int k = 0; k < 2; k++) {
        struct number z = k ? upper : lower;
        snprintf(values[k], sizeof values[k], z.im != 0 ? "%.15g%+.15gi" : "%.15g", z.re, z.im);
    }
    const char *cure = "--triangle lower or --triangle upper reads one triangle alone";
    if (row == col)
        error_set(&found->error, QEIG_ERROR_INPUT,
                  "%.500s: not Hermitian: diagonal entry (%" PRId64 ", %" PRId64
                  ") is %s, not real",
                  name, row + 1, col + 1, values[0]);
    else
        error_set(&found->error, QEIG_ERROR_INPUT,
                  "%.500s: not Hermitian: entry (%" PRId64 ", %" PRId64
                  ") is %s, but entry (%" PRId64 ", %" PRId64 ") is %s; %s",
                  name, row + 1, col + 1, values[0], col + 1, row + 1, values[1], cure);
}

struct comparison {
    struct table *table;
    struct window own, mirror;
    const char *name;
    double rounding, largest;
};

/* Real and imaginary parts are printed apart, so each is judged by its own size. */
static bool is_rounding(const struct comparison *c, double a, double b)
{
    double excess = fabs(a - b) - c->rounding;
    return excess <= 0 ||
           within_print(c->table->printed, excess, fmax(fabs(a), fabs(b)), c->largest);
}

static void average_pair(const struct comparison *c, int i, int j, struct asymmetry *found)
{
    struct number lower = get(c->own, i, j), upper = get(c->mirror, i, j);
    if (lower.re == upper.re && lower.im == -upper.im)
        return;
    double difference = fmax(fabs(lower.re - upper.re), fabs(lower.im + upper.im));
    found->largest = fmax(found->largest, difference);
    if (difference > found->worst_excess &&
        !(is_rounding(c, lower.re, upper.re) && is_rounding(c, lower.im, -upper.im))) {
        found->worst_excess = difference;
        describe_pair(found, c->name, i, c->table->first_col + j, lower, upper);
    }
    put(c->own, i, j, plus(scaled(0.5, lower), scaled(0.5, conjugate(upper))));
}

void average_triangles(struct table *table, struct window mirror, const char *name,
                       struct magnitudes magnitudes, bool single, struct asymmetry *found)
{
    /* The matrix was computed in single precision if its entries are all floats and use their bits,
     * or if most were printed with about a float's digits. */
    struct print_precision printed = table->printed;
    bool as_text =
        printed.digits >= 6 && printed.digits <= 9 && 2 * printed.long_fractions > printed.nonzero;
    bool floats = single || as_text || !is_double(table->type) ||
                  (magnitudes.needs_double == 0 && magnitudes.fractional != 0);
    double eps = floats ? FLT_EPSILON : DBL_EPSILON;
    struct comparison c = {table,
                           table_window(table),
                           mirror,
                           name,
                           (floats ? 16 : 256) * eps * magnitudes.largest *
                               fmax(1, sqrt((double)table->rows) / 8),
                           magnitudes.largest};
    *found = (struct asymmetry){0};
    for (int top = 0; top < table->rows; top += BAND)
        for (int j = 0; j < table->held_cols; j++)
            for (int i = (int)most(top, table->first_col + j); i < least(top + BAND, table->rows);
                 i++)
                average_pair(&c, i, j, found);
}
