/* One wrong number on the paths without tiles must not get past their certificates. */
#include "base/views.h"
#include "codelets/cpu/small/small.h"
#include "codelets/cpu/units.h"
#include "support.h"

enum { N = 30, DIMENSIONS = 3, MEMBERS = 2 };

enum input { FULL, COMPLEX, OVERLAP, CLUSTERS, TRIDIAGONAL, LOCALISED, INPUT_COUNT };

enum damage { NONE, VALUE, NOT_FINITE, RANKS, VECTOR, REFLECTOR, FACTOR, DAMAGE_COUNT };

static struct window window_of(qeig_matrix m)
{
    return (struct window){m.data, {0, 1, m.ld, (int)m.rows, (int)m.cols, (int)m.type, 0}};
}

static struct small_request request_for(enum input input, enum simd simd, bool with_vectors)
{
    qeig_type type = input == COMPLEX ? QEIG_COMPLEX_DOUBLE : QEIG_DOUBLE;
    struct small_request r = {.kernels = simd_kernels(simd)->small,
                              .n = N,
                              .type = type,
                              .want = {input == LOCALISED ? WHOLE : BY_INDEX, 2, .end = 22},
                              .with_vectors = with_vectors,
                              .localised = input == LOCALISED && with_vectors,
                              .delta = 1e-12};
    double *spectrum = make_spectrum(EVEN, N);
    spectrum[7] = input == CLUSTERS ? spectrum[6] : spectrum[7];
    if (input < TRIDIAGONAL)
        r.a = window_of(pack(with_spectrum(type, spectrum, N), type));
    if (input == OVERLAP)
        r.b = window_of(pack(sum(identity(N), 0.3, with_spectrum(type, spectrum, N)), type));
    r.diagonal = window_of(pack(random_matrix(type, 1, N), type));
    r.below = window_of(pack(random_matrix(type, 1, N - 1), type));
    return r;
}

/* False if this solve has no such part. RANKS leaves right pairs of the wrong ranks. */
static bool spoil(struct small *s, enum damage damage)
{
    double *places[DAMAGE_COUNT] = {
        [VALUE] = &s->values[3],
        [NOT_FINITE] = &s->values[5],
        [VECTOR] = s->request.with_vectors ? &s->v[s->ld + 2] : NULL,
        [REFLECTOR] = s->request.a.data && !s->request.with_vectors ? &s->q.y[s->q.ld + 9] : NULL,
        [FACTOR] = s->request.with_vectors ? NULL : s->overlap.u};
    if (places[damage])
        *places[damage] += damage == NOT_FINITE ? NAN : 1e-10;
    s->first += damage == RANKS && s->count < N;
    return places[damage] || damage == NONE || (damage == RANKS && s->count < N);
}

static void check_damage(struct small_request request, enum damage damage)
{
    struct small s;
    if (!CHECK(!small_begin(&s, &request)))
        return;
    if (!request.a.data) {
        s.v = scratch((size_t)N * N, sizeof *s.v);
        s.ld = N;
    }
    for (enum overlap_step step = 0; request.b.data && step < OVERLAP_STEPS; step++)
        small_overlap_step(&s, step, 0, overlap_items(&s, step));
    if (CHECK(!small_solve(&s)) && spoil(&s, damage))
        CHECK(small_certify(&s).met == (damage == NONE));
}

static void one_matrix(void)
{
    for (enum simd simd = SIMD_PORTABLE; simd <= simd_widest(); simd++) {
        for (int k = 0; k < 2 * INPUT_COUNT * DAMAGE_COUNT; k++) {
            enum input input = (enum input)(k / 2 % INPUT_COUNT);
            enum damage damage = (enum damage)(k / 2 / INPUT_COUNT);
            describe_case("unit %d, input %d, damage %d, vectors %d", simd, input, damage, k % 2);
            check_damage(request_for(input, simd, k % 2), damage);
        }
    }
}

/* All members are the same matrix, and share their outputs. */
static void one_lane_of_a_batch(void)
{
    for (int k = 0; k < 8 * (int)simd_widest(); k++) {
        qeig_type type = (qeig_type)(k % 4);
        describe_case("case %d", k);
        struct dense a = with_spectrum(type, make_spectrum(EVEN, DIMENSIONS), DIMENSIONS);
        double values[MEMBERS * DIMENSIONS];
        bool solved[MEMBERS] = {false};
        struct batch batch = {.a = {window_of(pack(a, type)), 0},
                              .values = values,
                              .solved = solved,
                              .uplo = k / 4 % 2 ? 'L' : 0,
                              .delta = default_delta(type),
                              .faulty = true};
        CHECK(batch_solve(simd_kernels((enum simd)(SIMD_PORTABLE + k / 8))->small, &batch, 0,
                          MEMBERS, &(struct worst){0}));
        CHECK(!solved[0] && solved[1]);
    }
}

CU_TestInfo small_fault_tests[] = {
    {"one matrix", one_matrix}, {"one lane of a batch", one_lane_of_a_batch}, CU_TEST_INFO_NULL};
