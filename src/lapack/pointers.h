/* Every argument of a driver is a pointer, so one pattern declares them all, and one call fits any.
 */
#ifndef QEIG_LAPACK_POINTERS_H
#define QEIG_LAPACK_POINTERS_H

#include <stdint.h>

// clang-format off
#define UP_TO_9(X) X(0), X(1), X(2), X(3), X(4), X(5), X(6), X(7), X(8)
#define UP_TO_10(X) UP_TO_9(X), X(9)
#define UP_TO_11(X) UP_TO_10(X), X(10)
#define UP_TO_12(X) UP_TO_11(X), X(11)
#define UP_TO_13(X) UP_TO_12(X), X(12)
#define UP_TO_14(X) UP_TO_13(X), X(13)
#define UP_TO_15(X) UP_TO_14(X), X(14)
#define UP_TO_16(X) UP_TO_15(X), X(15)
#define UP_TO_17(X) UP_TO_16(X), X(16)
#define UP_TO_18(X) UP_TO_17(X), X(17)
#define UP_TO_19(X) UP_TO_18(X), X(18)
#define UP_TO_20(X) UP_TO_19(X), X(19)
#define UP_TO_21(X) UP_TO_20(X), X(20)
#define UP_TO_23(X) UP_TO_21(X), X(21), X(22)
#define UP_TO_24(X) UP_TO_23(X), X(23)
#define UP_TO_26(X) UP_TO_24(X), X(24), X(25)
#define UP_TO_29(X) UP_TO_26(X), X(26), X(27), X(28)
#define UP_TO_31(X) UP_TO_29(X), X(29), X(30)
#define UP_TO_34(X) UP_TO_31(X), X(31), X(32), X(33)
#define UP_TO_36(X) UP_TO_34(X), X(34), X(35)
#define PARAMETER(k) void *argument##k // NOLINT(bugprone-macro-parentheses)
#define ARGUMENT(k) argument##k
#define WORD(k) uintptr_t
#define WORD_AT(k) ((k) < count ? (uintptr_t)arguments[k] : 1)
// clang-format on

enum { MOST_POINTERS = 36 };

#define EXPORTED __attribute__((visibility("default")))

/* The places after the last argument are the lengths of Fortran's strings, and all of those are 1.
 */
static inline void call_routine(void *address, void *const *arguments, int count)
{
    void (*routine)(UP_TO_36(WORD), uintptr_t, uintptr_t, uintptr_t) = 0;
    *(void **)&routine = address;
    routine(UP_TO_36(WORD_AT), 1, 1, 1);
}

#endif
