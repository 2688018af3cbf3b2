/* The state of step 1, for the files that submit its tasks. */
#ifndef QEIG_METHODS_BAND_REDUCTION_H
#define QEIG_METHODS_BAND_REDUCTION_H

#include "codelets/band.h"
#include "methods/band/back.h"
#include "methods/band/banded.h"
#include "methods/band/shapes.h"
#include "tile/band_tasks.h"

/* The updates that A has not had yet. */
struct delay {
    int64_t panels;
    mat held, corrections;
    mat overlaps,
        overlap; /* of the new V with the swapped pairs: in each row of tiles, and in all */
};

struct DESIGNATED reduction {
    struct run *run;
    struct shapes shapes;
    int64_t n, tiles;
    int64_t first; /* the number of the first reflector */
    int64_t
        lag; /* reflector k clears block k - lag of the columns, and one before that is random */
    /* As codelets/band.h describes them. Ranks take the rows of tiles in turn, and the first rank
     * has what is not in rows. */
    mat a, products, thin, bases, summaries, factors, corner, band, notes;
    /* Where A's tiles may lie in other memories, only these leave them: each rank's sum of its
     * products, and A's next columns. */
    mat sums, *strips;
    struct delay delay;
    struct basis q;
    mat *lists;                        /* room for the lists of views that a task takes */
    double negligible, flatness, norm; /* the first two are relative to the last */
};

/* The rows of tile i that reflector k acts on. */
struct span {
    int64_t first, count;
};

static inline struct span span_of(const struct reduction *r, int64_t k, int64_t i)
{
    int64_t first = most(k * r->shapes.width, i * r->shapes.edge);
    return (struct span){first, least(r->n, (i + 1) * r->shapes.edge) - first};
}

/* Past the last reflector, the number of tiles. */
static inline int64_t first_tile(const struct reduction *r, int64_t k)
{
    return k * r->shapes.width < r->n ? k * r->shapes.width / r->shapes.edge : r->tiles;
}

static inline int row_of_v(const struct reduction *r, int64_t k)
{
    return (k - r->first) % 2 ? 2 * (int)r->shapes.width : 0;
}

static inline mat spanned(mat columns, struct span span)
{
    return mat_columns(columns, span.first, span.count);
}

static inline mat summary_of(const struct reduction *r, int64_t i)
{
    return mat_columns(r->summaries, i * SQUARES * r->shapes.width, SQUARES * r->shapes.width);
}

static inline bool is_delayed(const struct reduction *r)
{
    return r->shapes.delayed_panels > 0;
}

/* Tiles of the given width, which the ranks take in turn. */
mat along_the_rows(const struct reduction *r, int64_t rows, int64_t cols, int64_t tile_cols);

/* panel.c: the tiles that the chain of panels works in. The band and the notes outlive the others.
 */
void make_panel_tiles(struct reduction *r, int64_t band_columns);
void free_panel_tiles(const struct reduction *r);

/* panel.c: completes the band's next b columns, and factors each tile's rows of panel k. */
void factor_panel(const struct reduction *r, int64_t k);

/* panel.c: from those factors to reflector k, which goes into the basis too. */
void reconstruct_reflector(struct reduction *r, int64_t k);

/* panel.c: joins the newest block of the basis, if reflector k fills it or is the last. */
void close_block(struct reduction *r, int64_t k, bool last);

/* panel.c: sets the pieces of a band that has `spacing` rows for each of the matrix's, from the
 * cuts. Returns the norm, from below. */
double find_pieces(const struct reduction *r, int64_t spacing, struct band *b);

/* pass.c: the update by reflector k - 1, and X = A V T for reflector k. */
void update_and_multiply(const struct reduction *r, int64_t k);

/* delay.c */
void make_delay_tiles(struct reduction *r);
void free_delay_tiles(const struct reduction *r);

/* Holds the update by reflector k - 1 back, once reflector k is known. */
void hold_update(struct reduction *r, int64_t k);

/* What the held updates would add to (A V)^H in the rows of tile i, for reflector k. */
mat correct_product(const struct reduction *r, int64_t k, int64_t i);

/* Gives them to the strips that reflector k will clear. */
void correct_strips(const struct reduction *r, int64_t k);

/* Gives them to the part of A that reflector k acts on. */
void apply_held_updates(struct reduction *r, int64_t k);

#endif
