/* The loops of columns.c, which includes this once for each precision with REAL, BITS and NAME set.
 */

WIDEST static void NAME(add_float)(void *to, const void *from, int64_t count, double alpha,
                                   double beta)
{
    REAL *c = to;
    const float *a = from;
    for (int64_t i = 0; i < count; i++)
        c[i] = (REAL)(beta == 0 ? alpha * a[i] : alpha * a[i] + beta * c[i]);
}

WIDEST static void NAME(add_double)(void *to, const void *from, int64_t count, double alpha,
                                    double beta)
{
    REAL *c = to;
    const double *a = from;
    for (int64_t i = 0; i < count; i++)
        c[i] = (REAL)(beta == 0 ? alpha * a[i] : alpha * a[i] + beta * c[i]);
}

WIDEST static double NAME(dot)(const void *left, const void *right, int64_t count)
{
    const REAL *a = left, *b = right;
    double lanes[LANES] = {0}, sum = 0;
    int64_t i = 0;
    for (; i + LANES <= count; i += LANES)
        for (int k = 0; k < LANES; k++)
            lanes[k] += (double)a[i + k] * b[i + k];
    for (; i < count; i++)
        sum += (double)a[i] * b[i];
    for (int k = 0; k < LANES; k++)
        sum += lanes[k];
    return sum;
}

/* x = (x - sum of factors[k] times column k of `known`) / pivot */
WIDEST static void NAME(substitute)(void *unknown, const void *known, int64_t ld, int64_t rows,
                                    const double *factors, int count, double pivot)
{
    REAL *x = unknown;
    const REAL *a = known;
    int k = 0;
    for (; k + 4 <= count; k += 4, a += 4 * ld) {
        const REAL f[] = {(REAL)factors[k], (REAL)factors[k + 1], (REAL)factors[k + 2],
                          (REAL)factors[k + 3]};
        for (int64_t i = 0; i < rows; i++)
            x[i] -= f[0] * a[i] + f[1] * a[i + ld] + f[2] * a[i + 2 * ld] + f[3] * a[i + 3 * ld];
    }
    for (; k < count; k++, a += ld)
        for (int64_t i = 0; i < rows; i++)
            x[i] -= (REAL)factors[k] * a[i];
    for (int64_t i = 0; i < rows; i++)
        x[i] /= (REAL)pivot;
}

WIDEST static void NAME(combine)(void *to, const void *from, int64_t count, double re, double im)
{
    REAL *plane = to;
    const REAL *z = from;
    for (int64_t i = 0; i < count; i++)
        plane[i] = (REAL)re * z[2 * i] + (REAL)im * z[2 * i + 1];
}

WIDEST static void NAME(interleave)(void *to, const void *real, const void *imaginary,
                                    int64_t count, double beta)
{
    REAL *z = to;
    const REAL *re = real, *im = imaginary;
    for (int64_t i = 0; i < count; i++) {
        z[2 * i] = beta == 0 ? re[i] : re[i] + (REAL)beta * z[2 * i];
        z[2 * i + 1] = beta == 0 ? im[i] : im[i] + (REAL)beta * z[2 * i + 1];
    }
}

/* Entries `first` to `end - 1` of a column become the conjugates of a row's. */
static void NAME(turn)(void *column, const void *row, int64_t step, int first, int end,
                       bool imaginary)
{
    REAL *c = column;
    const REAL *a = row;
    for (int64_t i = first; i < end && !imaginary; i++)
        c[i] = a[i * step];
    for (int64_t i = first; i < end && imaginary; i++) {
        c[2 * i] = a[2 * i * step];
        c[2 * i + 1] = -a[2 * i * step + 1];
    }
}

/* The largest size of a number, or infinity if one is not finite. As bits, sizes are in order. */
WIDEST static double NAME(largest)(const void *numbers, int64_t count)
{
    BITS top = 0, bits;
    REAL size;
    for (int64_t i = 0; i < count; i++) {
        memcpy(&bits, (const REAL *)numbers + i, sizeof bits);
        bits &= ALL_BUT_SIGN;
        top = bits > top ? bits : top;
    }
    memcpy(&size, &top, sizeof size);
    return isnan(size) ? INFINITY : size;
}

WIDEST static void NAME(rotate)(void *numbers, int64_t count, double re, double im)
{
    REAL *z = numbers;
    for (int64_t i = 0; i < count; i++) {
        double x = z[2 * i], y = z[2 * i + 1];
        z[2 * i] = (REAL)(x * re - y * im);
        z[2 * i + 1] = (REAL)(x * im + y * re);
    }
}

static const struct loops NAME(loops) = {{NAME(add_float), NAME(add_double)},
                                         NAME(dot),
                                         NAME(substitute),
                                         NAME(combine),
                                         NAME(interleave),
                                         NAME(turn),
                                         NAME(largest),
                                         NAME(rotate)};
