/* The LAPACK routines that qeig calls.
 *
 * Arrays are untyped so that one call serves all four types. The trailing size_t arguments are
 * the lengths of Fortran strings. ?syevd and ?heevd are never called: libqeig_lapack replaces them.
 */
#ifndef QEIG_BASE_LAPACK_H
#define QEIG_BASE_LAPACK_H

#include <stddef.h>

typedef void potrf_routine(const char *uplo, const int *n, void *a, const int *lda, int *info,
                           size_t);
potrf_routine spotrf_, dpotrf_, cpotrf_, zpotrf_;

typedef void sygst_routine(const int *type, const char *uplo, const int *n, void *a, const int *lda,
                           void *b, const int *ldb, int *info, size_t);
sygst_routine ssygst_, dsygst_, chegst_, zhegst_;

typedef void pstrf_routine(const char *uplo, const int *n, void *a, const int *lda, int *pivots,
                           int *rank, const void *tolerance, void *work, int *info, size_t);
pstrf_routine spstrf_, dpstrf_, cpstrf_, zpstrf_;

typedef void geqrt_routine(const int *m, const int *n, const int *block, void *a, const int *lda,
                           void *t, const int *ldt, void *work, int *info);
geqrt_routine sgeqrt_, dgeqrt_, cgeqrt_, zgeqrt_;

void dsterf_(const int *n, double *d, double *e, int *info);
void dsteqr_(const char *compz, const int *n, double *d, double *e, double *z, const int *ldz,
             double *work, int *info, size_t);

typedef void real_gesvd_routine(const char *jobu, const char *jobvt, const int *m, const int *n,
                                void *a, const int *lda, void *s, void *u, const int *ldu, void *vt,
                                const int *ldvt, void *work, const int *lwork, int *info, size_t,
                                size_t);
real_gesvd_routine sgesvd_, dgesvd_;

typedef void complex_gesvd_routine(const char *jobu, const char *jobvt, const int *m, const int *n,
                                   void *a, const int *lda, void *s, void *u, const int *ldu,
                                   void *vt, const int *ldvt, void *work, const int *lwork,
                                   void *rwork, int *info, size_t, size_t);
complex_gesvd_routine cgesvd_, zgesvd_;

#endif
