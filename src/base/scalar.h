/* Facts about the four scalar types. Bit 0 of a qeig_type means double, bit 1 complex. */
#ifndef QEIG_BASE_SCALAR_H
#define QEIG_BASE_SCALAR_H

#include <float.h>
#include <stdbool.h>
#include <stddef.h>

#include "qeig.h"

/* For a struct whose fields are too many, or too alike, to be filled by position. */
#if defined(__GNUC__) && !defined(__clang__) && !defined(__CUDACC__)
#define DESIGNATED __attribute__((designated_init))
#else
#define DESIGNATED
#endif

#define PI 3.14159265358979323846

static inline bool is_double(qeig_type type)
{
    return (type & 1) != 0;
}

static inline bool is_complex(qeig_type type)
{
    return (type & 2) != 0;
}

static inline qeig_type as_single(qeig_type type)
{
    return (qeig_type)(type & 2);
}

static inline qeig_type as_double(qeig_type type)
{
    return (qeig_type)(type | 1);
}

static inline qeig_type as_real(qeig_type type)
{
    return (qeig_type)(type & 1);
}

static inline qeig_type as_complex(qeig_type type)
{
    return (qeig_type)(type | 2);
}

static inline size_t scalar_size(qeig_type type)
{
    return sizeof(float) << (is_double(type) + is_complex(type));
}

static inline double epsilon(qeig_type type)
{
    return is_double(type) ? DBL_EPSILON : FLT_EPSILON;
}

/* Real flops in one flop of this type. */
static inline double flop_weight(qeig_type type)
{
    return is_complex(type) ? 4 : 1;
}

static inline const char *type_name(qeig_type type)
{
    static const char *const names[] = {"float", "double", "complex float", "complex double"};
    return names[type & 3];
}

static inline int64_t least(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static inline int64_t most(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

static inline int64_t clamp(int64_t x, int64_t low, int64_t high)
{
    return least(most(x, low), high);
}

static inline int64_t divide_up(int64_t a, int64_t b)
{
    return (a + b - 1) / b;
}

#endif
