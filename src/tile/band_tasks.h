/* One function for each codelet of the method band. Each owns its task's operands, flops and
 * priority. Every view lies in one tile, and codelets/band.h describes the tiles. Under MPI a task
 * runs on the owner of its first argument, which must own all that it writes. */
#ifndef QEIG_TILE_BAND_TASKS_H
#define QEIG_TILE_BAND_TASKS_H

#include "codelets/band_arguments.h"
#include "tile/placement.h"

/* ---- The reduction: reduction_tasks.c ---- */

/* A -= V W^H + W V^H with the last panel's V, and then A V and A^H V with the new one. */
void submit_pass(mat products, mat a, mat thin_rows, mat thin_columns, struct pass_arguments how);

void submit_add_up(mat sum, struct views terms);

/* X = (the sum of the products) T goes where W will be. */
void submit_sum(mat thin, mat summary, mat factors, struct views products, int v_row);

/* What all rows need to complete W, and the band's next diagonal block, from A's. */
void submit_corner(mat corner, mat band, mat factors, mat a, struct views summaries, int v_row);

/* A copy that the chain of panels waits for. */
void submit_strip(mat strip, mat columns);

/* Completes W, updates A's next columns, and finds an orthonormal basis of them. */
void submit_panel(mat basis, mat summary, mat thin, mat corner, mat columns, int v_row);

/* The same for random columns, in the matrix's rows from `first_row` on. */
void submit_random_panel(mat basis, mat summary, int64_t first_row, uint64_t key);

/* The same in a reduction from both sides. Unless `operands` is empty, it first makes W from them.
 */
void submit_turn(mat basis, mat summary, mat thin, mat columns, struct views operands,
                 struct turn_arguments how);

/* The factors of a whole panel's reflector, and its triangle in the band. */
void submit_reconstruct(mat notes, mat band, mat factors, struct views summaries,
                        struct reconstruction_arguments panel);

/* One tile's rows of V, as their adjoint. The top tile has place 0. */
void submit_form_v(mat v, mat basis, mat factors, mat summary, int place);

/* The last pair of V and W joins those that are held. The overlap is the new V's with all of them.
 */
void submit_hold(mat held, mat overlap, mat thin, int v_row);

/* Copies a reflector, whose V^H is in `parts`, into its block. */
void submit_keep(mat v, mat t, mat factors, struct views parts);

/* Joins the panels' factors on T's diagonal into one. */
void submit_join(mat t, mat v, int64_t width);

/* ---- The band's values and vectors: band_tasks.c ---- */

/* A sweep for each column of `reflectors`, through one segment. `before` may not exist. */
void submit_chase(mat segment, mat reflectors, mat before, int64_t width,
                  struct chase_arguments where);

/* X = H X, or H^H X, for the groups of sweeps in the order of the list. */
void submit_apply_sweeps(mat x, struct views groups, struct sweeps_arguments how);

void submit_bisect(mat values, mat tridiagonal, struct bisection_arguments which);

/* Each point becomes the number of eigenvalues below it. */
void submit_sturm(mat points, mat tridiagonal);

/* A Filter trial for each shift in the scores, aimed at this residual. */
void submit_filter(mat x, mat scores, mat band, double residual);

/* Clears each column whose residual is above the tolerance. */
void submit_accept(mat x, mat scores, mat band, double tolerance);

/* Orthonormalises X, and clears the columns that bring little new. */
void submit_cholesky_qr(mat x, mat scores);

/* X's Gram matrix becomes the inverse factor that one pass of that would apply. */
void submit_gram_factor(mat gram, mat scores);

/* scale [0 B^H; B 0], interleaved, from the triangles of both sides. */
void submit_augment(mat band, mat left, mat right, double scale);

/* One has twice the rows of the other, and gives or gets those of this parity, times the factor. */
void submit_interleave(mat to, mat from, int parity, double factor);

/* X = B X */
void submit_band_times(mat x, mat band);

#endif
