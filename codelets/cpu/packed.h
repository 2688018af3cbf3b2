/* Products in which one factor is small, or is used many times. Only that one is packed, so the
 * other is read just once, where it lies. */
#ifndef QEIG_CODELETS_CPU_PACKED_H
#define QEIG_CODELETS_CPU_PACKED_H

#include "codelets/cpu/scratch.h"

/* A left factor. A complex one is real with twice the rows, and `expanded`, twice the columns. */
struct packed {
    const struct product_kernels *kernels;
    qeig_type type;
    int rows, cols;
    bool expanded;
    int64_t stride;
    char *data;
};

/* Parts of a packed factor start at multiples of this many rows, whatever the vector unit. */
enum { ROW_STEP = 48 };

size_t packed_bytes(qeig_type type, int rows, int cols);

/* Takes the next packed_bytes of the memory. */
struct packed take_packed(char **memory, const struct vector_unit *unit, qeig_type type, int rows,
                          int cols, bool expanded);
struct packed packed_part(struct packed a, int row, int col, int rows, int cols);
void pack_into(struct packed to, double alpha, struct window a);

/* C = A B + beta C. A complex B must have plain columns, and A must be expanded. */
void packed_times(struct packed a, struct window b, double beta, struct window c);

/* A B^H for a B with plain columns, and an A that is not expanded. `sums` collects the result in
 * real and imaginary halves, so a complex one has twice its columns. add_sums completes it. */
void packed_times_adjoint(struct packed a, struct window b, double beta, struct window sums);
void add_sums(const struct vector_unit *unit, struct window sums, struct window c);

/* C += A, both dense. */
void add_dense(const struct vector_unit *unit, struct window a, struct window c);

/* A product with a few columns, where nothing is packed. False if there is no memory. */
bool thin_gemm(const struct gemm *g);

/* Any product, but best where A has few rows or columns. False if there is no memory. */
bool packed_gemm(const struct gemm *g);

#endif
