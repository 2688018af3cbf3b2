/* The vibrations of a chain of unit masses and springs, fixed at both ends.
 *     cc chain.c $(pkg-config --cflags --libs qeig) -lm */
#include <math.h>
#include <stdio.h>

#include <qeig.h>

enum { N = 600 };

static double stiffness[N][N], values[N], modes[N][N];

int main(void)
{
    for (int i = 0; i < N; i++) {
        stiffness[i][i] = 2;
        if (i + 1 < N)
            stiffness[i][i + 1] = -1; /* column i, row i + 1: the lower triangle */
    }
    double certificate[2];
    qeig_status status =
        qeig_eigh(QEIG_DOUBLE, 'L', N, stiffness, N, values, modes, N, certificate);
    if (status != QEIG_OK) {
        fprintf(stderr, "qeig: %s\n", qeig_status_message(status));
        return 1;
    }
    double exact = 2 - 2 * cos(acos(-1) / (N + 1));
    printf("lowest eigenvalue %.12f (exactly %.12f), residual %.0e\n", values[0], exact,
           certificate[0]);
    return fabs(values[0] - exact) > 4e-12;
}
