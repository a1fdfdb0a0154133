/* The spheres of a body that touches itself. A particle that is damaged or breaks gains partners
 * that it may already overlap, and the energy of that overlap would come from nowhere. So it
 * shrinks until it just touches the nearest, and grows back only into free space. */
#ifndef SPH_CONTACT_SPHERES_H
#define SPH_CONTACT_SPHERES_H

#include <math.h>

#include "contact/partners.h"

/* The distance below which two sites repel at full size, or 0 if they do not. `squared` is the
 * square of their distance now. */
static inline double spheres_diameter(const Sites *sites, int32_t i, Partner partner, double reach,
                                      double squared) {
    if (!(squared < reach * reach) || squared == 0)
        return 0;
    const int32_t j = partner_site(partner);
    const Site *a = &sites->sites[i], *b = &sites->sites[j];
    const Stage first = sites->motions[i].stage, second = sites->motions[j].stage;
    if (partner_bonded(partner) && first != STAGE_BROKEN && second != STAGE_BROKEN)
        return 0;
    if ((!a->surface && first == STAGE_SOUND) || (!b->surface && second == STAGE_SOUND))
        return 0;
    double apart[3];
    const double rest = separation(a->point, b->point, apart);
    return rest < reach * reach ? sqrt(rest) : reach;
}

/* Bring the stages and sizes in Particles.contact up to date. Returns how far each site's diameter
 * falls short of the reach, valid until the next call. Collective. */
const real *spheres_resize(Particles *p, Sites *sites, const Partners *partners);

#endif
