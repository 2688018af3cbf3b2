/* What the codelets of the method band are told, besides their tiles. */
#ifndef QEIG_CODELETS_BAND_ARGUMENTS_H
#define QEIG_CODELETS_BAND_ARGUMENTS_H

#include <stdbool.h>
#include <stdint.h>

union band_arguments {
    struct pass_arguments {
        bool updates;                  /* by the last reflector; the first pass has none */
        bool diagonal;                 /* only A's lower triangle counts */
        bool new_first;                /* the thin tile's first rows hold the new V */
        bool skips_across, skips_down; /* A^H V, or A V; on CPUs only */
    } pass;
    int v_row; /* of V^H in the thin tile */
    struct turn_arguments {
        int v_row;
        bool owes; /* A still lacks the update by this side's last reflector */
    } turn;
    struct reconstruction_arguments {
        double negligible, norm; /* a panel below their product counts as zero */
        int64_t rows;            /* of the whole panel */
        bool random;             /* it is the first, and leaves the band alone */
    } reconstruction;
    int place; /* of a row of tiles, among those that the reflector acts on */
    int width; /* of the factors that are joined */
    struct chase_arguments {
        int64_t first_sweep, first_column, order;
        bool last; /* of the segments */
    } chase;
    struct sweeps_arguments {
        int width;
        bool adjoint;
    } sweeps;
    struct bisection_arguments {
        int64_t first; /* of the values */
        double finer;  /* the factor on the error that a value near 0 may have */
    } bisection;
};

#endif
