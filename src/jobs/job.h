/* The jobs, from the caller's arrays to certified results. Each is the body of a run. */
#ifndef QEIG_JOBS_JOB_H
#define QEIG_JOBS_JOB_H

#include "numerics/certificate.h"
#include "tile/exchange.h"

struct job {
    struct array a, overlap, guess; /* inputs, scaled so that their largest entries are near 1 */
    struct array out, second_out;   /* vectors, projector or exponential; U and V of an SVD */
    struct slice want;              /* for the scaled matrices */
    int64_t samples;
    double time;        /* for the scaled matrix */
    bool cautious;      /* an attempt has failed: work in double, and aim well below delta */
    enum method method; /* of this attempt; never METHOD_AUTO */

    double *values;    /* room for all of them */
    bool float_values; /* round them to floats */
    int64_t count;     /* of values, or the projector's rank */
    struct certificate certificate;
    double overlap_condition;
    bool hopeless; /* another attempt would fail in the same way */
};

void job_eig(struct run *run, void *data);
void job_projector(struct run *run, void *data);
void job_svd(struct run *run, void *data);
void job_expm(struct run *run, void *data);

/* The input's type, or double precision where delta needs it. */
qeig_type job_type(const struct run *run, const struct job *job);

/* The whole problem of the matrix A, for the attempt's method. */
struct problem job_problem(const struct job *job, mat a, double delta, double norm);

/* Fails the attempt unless the certificate is met. */
void job_require_certificate(struct run *run, struct job *job);

/* Stores the values, times 2^exponent. Fails if their type cannot hold them to within delta. */
void job_store_values(struct run *run, struct job *job, const double *values, int64_t count,
                      int exponent, double norm);

#endif
