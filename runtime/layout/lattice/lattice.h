/* The lattice layout, as the generated kernels see it.
 *
 * Three axes are told apart: along a line of lanes, across the rows of a tile, and from plane to
 * plane. A thread rolls through a stack of tiles with two rings of planes, each a tile's section
 * and a margin. The input ring holds copies of the state, with zeros where there is no particle;
 * the stress ring holds what the law made of it, so stress never goes to memory. In a ring each
 * field has a line for each row of each plane, and within a plane a neighbour is always the same
 * distance away. */
#ifndef SPH_LATTICE_LATTICE_H
#define SPH_LATTICE_LATTICE_H

#include <stddef.h>

#include "layout/support.h"
#include "layout/tally.h"

enum { MOST_REACH = 7 };

typedef struct {
    int offset[3];   /* in cells along x, y and z */
    double weight;   /* w */
    double gradient; /* w in the gradient and in hourglass control; bonds with none come last */
    double viscous;  /* A w h / |X|^2 */
} LatticeBond;

/* A particle's term in a sum that the stencil does not cover: see fits.c. */
typedef struct {
    real factors[3]; /* by the gradient's column */
    int32_t shift;   /* from the packet to the other particle, within a plane of a ring */
    int8_t plane;
    uint8_t lane, rows; /* a bit for each component that it applies to */
} Term;

/* What sets a packet with cut cells, joints or grips apart, or one beside them. */
typedef struct {
    _Alignas(64) real volume[PACKET]; /* over that of the cell */
    real firmness[PACKET];            /* the factor on hourglass control */
    uint16_t fitted;                  /* the lanes with a gradient of their own */
    uint16_t gripped[3];              /* the lanes that are the last of a grip along an axis */
    int32_t gradients, forces;        /* terms */
    Term terms[];
} Fit;

/* The surroundings of a packet. Equal packets share one; number 0 has every bond, and a negative
 * number stands for a rare shape that is not stored. */
typedef struct {
    _Alignas(64) real support[SUPPORT_FIELDS * PACKET];
    /* For each bond, the lanes that have it. NULL unless the stencil sums do not hold, as where a
     * seam cuts a bond. */
    uint16_t *bonds;
    const Fit *fit; /* only from the number Run.first_fitted on */
} Shape;

/* What the kernels need of a stretched lattice's cells; s is a side over the spacing. */
enum {
    STRETCH_SIDE,
    STRETCH_SHRINK, /* 1 / s */
    STRETCH_ROOT,   /* s^(1/2) */
    STRETCH_EASE,   /* s^(-3/2) */
    STRETCH_BEFORE, /* the distances to the two neighbours */
    STRETCH_AFTER,
    STRETCH_BEND, /* the sum of z X over them */
    STRETCH_KINDS
};

typedef struct {
    int64_t first, count; /* cells */
    real *values;         /* [kind][cell] */
} Stretch;

extern Stretch stretch[3]; /* [axis] */

/* Neighbouring packets in one row. Positions count packets from the start of a line. */
typedef struct {
    Particles *particles;
    const Step *step;
    unsigned tasks;
    const Shape *const *shapes; /* by number */
    const Shape *rare;          /* this row's, by position */
    int32_t first_fitted;
    Tally *tally;
    real *scratch;  /* this row's sums */
    ptrdiff_t rows; /* the sums are taken for so many rows at once, from this one on */
    ptrdiff_t first_own_row, last_own_row; /* those of them that this tile advances */
    real *const *input, *const *stress;    /* this row, by planes from the run's: -reach to reach */
    const int32_t *packets;                /* by position */
    ptrdiff_t first, last;                 /* positions first to last - 1 */
    ptrdiff_t first_own, last_own;         /* those that this tile advances; they are consecutive */
    int64_t coming;                        /* plus a position: a packet that is soon to be loaded */
    ptrdiff_t blank; /* up to this cell of a line, the rings hold only zeros */
} Run;

static inline const Shape *shape_at(const Run *run, int32_t number, ptrdiff_t position) {
    return number < 0 ? run->rare + position : run->shapes[number];
}

typedef struct {
    void (*load)(const Run *run);
    void (*strain_sums)(const Run *run);
    void (*stress)(const Run *run);
    void (*force_sums)(const Run *run);
    void (*force)(const Run *run);
} LatticeKernels;

typedef struct {
    int axes[3], reach[3]; /* along, across, from plane to plane */
    int width, rows;       /* of a tile, in cells */
    int pad;               /* the position of a tile's first packet */
    int line, field;       /* reals in a line, and in all lines of a field */
    int input_fields, stress_fields, sum_fields;
    int bond_count;
    const LatticeBond *bonds;
    const LatticeKernels *const *kernels; /* [material] */
} LatticePlan;

extern const LatticePlan lattice_plan; /* generated */
extern const Layout lattice_layout;

#endif
