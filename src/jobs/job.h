/* The jobs, from the caller's arrays to certified results. Each is the body of a run. */
#ifndef QEIG_JOBS_JOB_H
#define QEIG_JOBS_JOB_H

#include <inttypes.h>

#include "codelets/batch.h"
#include "numerics/certificate.h"
#include "numerics/levels.h"
#include "tile/exchange.h"

/* What is made of each eigenvalue in V f(Lambda) V^H. */
struct function {
    enum { SQRT, INVERSE_SQRT, LOG, POWER, EXP, CALLERS, FERMI_AT_LEVEL, FERMI_FOR_COUNT } kind;
    double parameter; /* the power, the factor in the exponent, the level or the electrons */
    double temperature;
    qeig_scalar_function *call;
    void *user;
};

struct job {
    struct array a, overlap, guess; /* inputs, scaled so that their largest entries are near 1 */
    struct window diagonal, below;  /* of a tridiagonal input, for which `a` has no data */
    struct array out, second_out;   /* vectors, projector or exponential; U and V of an SVD */
    struct slice want;              /* for the scaled matrices */
    int64_t samples;
    struct function f;
    struct batch batch;
    int64_t members, failures; /* of the batch */
    bool full;                 /* both of an SVD's factors are square */
    double time;               /* for the scaled matrix */
    bool cautious;             /* an attempt has failed: work in double, and aim well below delta */
    enum method method;        /* of this attempt; never METHOD_AUTO */

    double *values;    /* room for all of them */
    bool float_values; /* round them to floats */
    int64_t count;     /* of values, or the projector's rank */
    struct certificate certificate;
    double delta, widest; /* what it is held to, and what a default may widen to */
    double aim;           /* the delta that the solver is given */
    double value_bound;   /* on the error of each value, in the caller's units */
    double overlap_condition, level;
    int64_t dropped_directions; /* of the overlap */
    bool graded;                /* its rows are of very different scales */
    struct levels levels;
    bool used_guess, by_series;
    bool hopeless; /* another attempt would fail in the same way */
};

#define THRESHOLD_ADVICE                                                                           \
    "--overlap-threshold 1e-8, or the option overlap_threshold, drops its null directions"

#define NO_ROOM_FOR_VECTORS                                                                        \
    "the range holds %" PRId64 " eigenvalues, but the vectors have room for %" PRId64

void job_eig(struct run *run, void *data);
void job_projector(struct run *run, void *data);
void job_svd(struct run *run, void *data);
void job_batch(struct run *run, void *data);
void job_function(struct run *run, void *data);
void job_standard_form(struct run *run, void *data);
void job_expm(struct run *run, void *data);

/* The input's type, or double precision where delta needs it. */
qeig_type job_type(const struct job *job);

/* Values on either side of an edge, or of a cut, are told apart down to this distance. */
double job_resolution(const struct job *job, mat a, double norm);

/* Lets a default delta widen as far as this, if the problem's own condition demands it. */
void job_allow(const struct settings *settings, struct job *job, double delta);

/* Takes note of the condition of an overlap's factor, and lets a default delta widen for it. */
void job_note_overlap(struct job *job, const struct settings *settings, double root);

/* After a certificate that was not met: widens delta, and says whether to check again. */
bool job_widen(struct job *job);

/* The whole problem of the matrix A, for the attempt's method. */
struct problem job_problem(const struct job *job, mat a, double delta, double norm);

/* On the error of each value, from the certificate's upper bound on a residual relative to `scale`.
 */
double job_value_bound(const struct job *job, double scale);

/* Fails the attempt unless the certificate is met. */
void job_require_certificate(struct run *run, struct job *job);

/* Stores the values, times 2^exponent. Fails if their type cannot hold them to within delta. */
void job_store_values(struct run *run, struct job *job, const double *values, int64_t count,
                      int exponent, double norm);

#endif
