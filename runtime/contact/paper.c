/* The law of the paper's appendix: a repulsion that acts while a pair approaches. */
#include <math.h>

#include "contact/guards.h"
#include "contact/laws.h"

static const double SMOOTHING = 1.33; /* spacings, whatever the case's kernel */
static const double ENTERED = 0.75;   /* spacings between two particles that should not meet */

/* -B R / r^2, which is positive. */
static double repulsion(double r, double range) {
    const double q = r / (SMOOTHING * sph_case.spacing), ratio = 1 + r / range;
    if (q >= 2)
        return 0;
    const double b = ratio * (exp(ratio) - 1) / (M_E - 1);
    return b * (1 + 1.5 * q) * (2 - q) * (2 - q) * (2 - q) / (8 * r * r);
}

/* The stiffness of a particle that faces a flat layer at half the range, or at one spacing if that
 * is further. The law has no largest stiffness, since it is singular at r = 0. */
double paper_calibrate(Link *link, double density) {
    const double dx = sph_case.spacing, range = link->contact->range;
    link->reach = fmin(range, 2 * SMOOTHING * dx);
    const double gap = fmin(fmax(dx, link->reach / 2), link->reach), nudge = 1e-4 * gap;
    const int columns = sph_case.dimension > 1 ? 2 : 0, rows = sph_case.dimension > 2 ? 2 : 0;
    double stiffness = 0;
    for (int i = -columns; i <= columns; i++)
        for (int j = -rows; j <= rows; j++) {
            const double aside = dx * sqrt(i * i + j * j), r = hypot(aside, gap);
            if (r <= link->reach)
                stiffness += (repulsion(hypot(aside, gap - nudge), range) * (gap - nudge) -
                              repulsion(r, range) * gap) /
                             nudge;
        }
    return density * cell_volume() * link->contact->stiffness * fabs(stiffness);
}

void paper_force(const Sites *sites, int32_t i, const Run *run, const Step *step, double force[3]) {
    const Site *site = &sites->sites[i];
    const Motion *own = &sites->motions[i];
    const Link *link = link_between(sites->links, site->body, run->body);
    const Contact *contact = link->contact;
    const double strength = contact->stiffness / sph_case.thickness;
    const double entered = fmin(ENTERED * sph_case.spacing, link->reach / 2);
    for (int32_t n = 0; n < run->count; n++) {
        const int32_t j = partner_site(run->partners[n]);
        const Motion *other = &sites->motions[j];
        double apart[3], velocity[3];
        const double r = sqrt(separation(own->x, other->x, apart));
        if (!(r <= link->reach) || r == 0)
            continue;
        if (r < entered && own->stage != STAGE_BROKEN && other->stage != STAGE_BROKEN)
            guards_note(link, site, run->body, step);
        separation(own->v, other->v, velocity);
        if (dot(apart, velocity) > 0)
            continue;
        const double factor =
            site->mass * sites->sites[j].mass * strength * repulsion(r, contact->range);
        for (int k = 0; k < 3; k++)
            if (contact->axes[k])
                force[k] += factor * apart[k];
    }
}
