/* QL iteration, for the smallest blocks: Bowdler, Martin, Reinsch and Wilkinson, Numer. Math. 11
 * (1968). LAPACK's takes three times as long at these sizes, and needs the engine. */
#include "codelets/cpu/small/divide.h"

enum { MOST_SWEEPS = 60 };

void rotate_columns(double *restrict x, double *restrict y, int count, double c, double s)
{
    for (int i = 0; i < count; i++) {
        double rotated = c * x[i] - s * y[i];
        y[i] = s * x[i] + c * y[i];
        x[i] = rotated;
    }
}

/* One implicit QL step on rows `top` to `last`, with Wilkinson's shift. Q has `rows` rows. */
static void sweep(double *d, double *e, int top, int last, double *q, int64_t ld, int rows)
{
    double half = (d[top + 1] - d[top]) / 2, c = 1, s = 1, carried = 0;
    double g = d[last] - d[top] +
               e[top] * e[top] / (half + copysign(sqrt(half * half + e[top] * e[top]), half));
    for (int i = last - 1; i >= top; i--) {
        double f = s * e[i], b = c * e[i], length = sqrt(f * f + g * g);
        e[i + 1] = length;
        s = length > 1e-140 ? f / length : 0;
        c = length > 1e-140 ? g / length : 1;
        g = d[i + 1] - carried;
        double r = (d[i] - g) * s + 2 * c * b;
        carried = s * r;
        d[i + 1] = g + carried;
        g = c * r - b;
        rotate_columns(q + i * ld, q + (i + 1) * ld, rows, c, s);
    }
    d[top] -= carried;
    e[top] = g;
    e[last] = 0;
}

void iterate_ql(double *d, double *e, int n, double negligible, double *q, int64_t ld)
{
    for (int top = 0; top + 1 < n; top++) {
        for (int step = 0; step < MOST_SWEEPS && fabs(e[top]) > negligible; step++) {
            int last = top + 1;
            while (last + 1 < n && fabs(e[last]) > negligible)
                last++;
            sweep(d, e, top, last, q, ld, n);
        }
    }
}
