#include "jobs/scalar_function.h"

#include <inttypes.h>
#include <math.h>

static double occupation(double value, double level, double temperature)
{
    return 1 / (1 + exp((value - level) / temperature));
}

struct filling {
    const double *values;
    int64_t count;
    double electrons, temperature;
};

/* Electrons above the filled values less holes among them, so that tiny ones are not rounded off.
 */
static double excess_electrons(const struct filling *f, double level)
{
    int64_t filled = llround(f->electrons);
    double electrons = 0, holes = 0;
    for (int64_t k = 0; k < f->count; k++)
        if (k < filled)
            holes += occupation(level, f->values[k], f->temperature);
        else
            electrons += occupation(f->values[k], level, f->temperature);
    return electrons - holes + ((double)filled - f->electrons);
}

/* The lowest level with no electron too few, or the highest with none too many. */
static double bisect_level(const struct filling *f, bool highest)
{
    enum { HALVINGS = 128, EMPTY_BEYOND = 800 /* temperatures */ };
    double reach = fmin(EMPTY_BEYOND * f->temperature, DBL_MAX / 4);
    double low = f->values[0] - reach, high = f->values[f->count - 1] + reach;
    for (int step = 0; step < HALVINGS; step++) {
        double middle = low / 2 + high / 2, excess = excess_electrons(f, middle);
        *(excess > 0 || (excess == 0 && !highest) ? &high : &low) = middle;
    }
    return low / 2 + high / 2;
}

/* In a wide gap a whole interval of levels will do, and its middle is the limit. */
static double level_for(struct run *run, const struct job *job, const double *values, int64_t count)
{
    struct filling f = {values, count, job->f.parameter, job->f.temperature};
    if (f.electrons > (double)count)
        run_fail(run, QEIG_ERROR_INPUT,
                 "the threshold leaves only %" PRId64 " directions for %g electrons", count,
                 f.electrons);
    double level = bisect_level(&f, false) / 2 + bisect_level(&f, true) / 2;
    if (!(fabs(excess_electrons(&f, level)) <= sqrt(job->delta) * fmax(1, f.electrons)))
        run_fail(run, QEIG_ERROR_INPUT,
                 "no level holds %g electrons: the temperature is too low to share out the "
                 "eigenvalue %.6g",
                 f.electrons, level);
    return level;
}

static double evaluate(const struct job *job, double x, double resolution)
{
    const struct function *f = &job->f;
    double snapped = fabs(x) <= resolution ? 0 : x, floored = x < 0 ? snapped : x;
    switch (f->kind) {
    case SQRT:
        return sqrt(floored);
    case INVERSE_SQRT:
        return 1 / sqrt(snapped);
    case LOG:
        return log(snapped);
    case POWER:
        return pow(f->parameter < 0 ? snapped : floored, f->parameter);
    case EXP:
        return exp(f->parameter * x);
    case CALLERS:
        return f->call(f->user, x);
    default:
        return occupation(x, job->level, f->temperature);
    }
}

struct evaluation {
    const struct job *job;
    double *values, resolution;
    int64_t count, done;
};

static void evaluate_while_finite(void *data)
{
    struct evaluation *e = data;
    for (; e->done < e->count; e->done++) {
        double y = evaluate(e->job, e->values[e->done], e->resolution);
        if (!isfinite(y))
            return;
        e->values[e->done] = y;
    }
}

void apply_function(struct run *run, struct job *job, double *values, int64_t count,
                    double resolution)
{
    static const char *const names[] = {"the square root", "the inverse square root",
                                        "the logarithm",   "the power",
                                        "the exponential", "the function",
                                        "the occupation",  "the occupation"};
    if (job->f.kind >= FERMI_AT_LEVEL)
        job->level =
            job->f.kind == FERMI_AT_LEVEL ? job->f.parameter : level_for(run, job, values, count);
    struct evaluation e = {
        .job = job, .values = values, .resolution = resolution, .count = count, .done = 0};
    run_errand(run, evaluate_while_finite, &e);
    if (e.done < count)
        run_fail(run, QEIG_ERROR_INPUT,
                 "the eigenvalue %.6g%s is outside the domain of %s, or its result overflows",
                 values[e.done],
                 values[e.done] != 0 && fabs(values[e.done]) <= resolution
                     ? ", which cannot be told from 0,"
                     : "",
                 names[job->f.kind]);
}
