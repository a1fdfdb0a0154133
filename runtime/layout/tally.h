/* What kernels report, lane by lane. A layout books a tally after every fixed group of packets, so
 * that the rounding is the same for any threads and ranks. */
#ifndef SPH_TALLY_H
#define SPH_TALLY_H

#include "layout/layout.h"

typedef struct {
    _Alignas(64) real dissipated[PACKET];
    real speeds[PACKET], fastest[PACKET]; /* the sum and the largest of the squared velocities */
    real strain_energy[PACKET], fracture_energy[PACKET];
    real stiffening[PACKET], stretching[PACKET];
    int64_t inverted; /* one more than the lowest such slot, or 0 */
} Tally;

/* Add to this thread's ledger and findings, the energies times `volume`, and clear the tally. */
void tally_book(Tally *tally, double volume, const Sweep *sweep, int thread);

/* The same, but what no rounding depends on may be left for a later tally_book. */
void tally_book_sums(Tally *tally, double volume, const Sweep *sweep, int thread);

/* The slots from `slot` on whose flag is set are inverted. */
void tally_inverted(Tally *tally, int64_t slot, const real *flags, int count);

/* Set the crack time of those of `count` slots whose next phase is below 0.5 for the first time. */
void crack_note(Particles *p, const Step *step, int64_t slot, int count);

#endif
