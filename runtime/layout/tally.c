#include "layout/tally.h"

#include <math.h>
#include <string.h>

static double total(const real lanes[PACKET]) {
    real half[PACKET / 2];
    for (int lane = 0; lane < PACKET / 2; lane++)
        half[lane] = lanes[lane] + lanes[lane + PACKET / 2];
    double even = 0, odd = 0;
#pragma GCC unroll 4
    for (int lane = 0; lane < PACKET / 2; lane += 2)
        even += half[lane], odd += half[lane + 1];
    return even + odd;
}

static double largest(const real lanes[PACKET], double most) {
    for (int lane = 0; lane < PACKET; lane++)
        most = lanes[lane] > most ? lanes[lane] : most;
    return most;
}

void tally_book(Tally *tally, double volume, const Sweep *sweep, int thread) {
    Ledger *ledger = &sweep->ledgers[thread];
    Findings *findings = &sweep->findings[thread];
    if (!isfinite(total(tally->speeds)))
        findings->finite = false;
    if (sweep->tasks & SWEEP_EVOLVE) {
        sum_add(&ledger->dissipated, volume * total(tally->dissipated));
        ledger->fastest = largest(tally->fastest, ledger->fastest);
    }
    if (sweep->tasks & SWEEP_MEASURE) {
        sum_add(&findings->strain_energy, volume * total(tally->strain_energy));
        sum_add(&findings->fracture_energy, volume * total(tally->fracture_energy));
    }
    if (sweep->tasks & SWEEP_INSPECT) {
        findings->stiffening = largest(tally->stiffening, findings->stiffening);
        findings->stretching = largest(tally->stretching, findings->stretching);
        const int64_t slot = tally->inverted - 1;
        if (slot >= 0 && (findings->inverted < 0 || slot < findings->inverted))
            findings->inverted = slot;
    }
    memset(tally, 0, sizeof *tally);
}

void tally_book_sums(Tally *tally, double volume, const Sweep *sweep, int thread) {
    if (sweep->tasks != SWEEP_EVOLVE) {
        tally_book(tally, volume, sweep, thread);
        return;
    }
    sum_add(&sweep->ledgers[thread].dissipated, volume * total(tally->dissipated));
    memset(tally->dissipated, 0, sizeof tally->dissipated);
}

void tally_inverted(Tally *tally, int64_t slot, const real *flags, int count) {
    for (int lane = 0; lane < count && !tally->inverted; lane++)
        if (flags[lane] != 0)
            tally->inverted = slot + lane + 1;
}

void crack_note(Particles *p, const Step *step, int64_t slot, int count) {
    for (int64_t at = slot; at < slot + count; at++)
        if (p->crack_time[at] < 0 && particle_phase(p->next, at) < 0.5)
            p->crack_time[at] = (float)(step->start + step->dt);
}
