/* Bounding boxes of packets and bodies, which rule most particles out of contact. */
#ifndef SPH_CONTACT_BOUNDS_H
#define SPH_CONTACT_BOUNDS_H

#include "contact/links.h"

typedef struct {
    double low[3], high[3];
} Bounds;

/* Whether two boxes come within `gap` along every axis. An empty box is near nothing. */
static inline bool bounds_near(const Bounds *a, const Bounds *b, double gap) {
    for (int k = 0; k < 3; k++)
        if (!(a->low[k] - gap <= b->high[k] && b->low[k] - gap <= a->high[k]))
            return false;
    return true;
}

/* Set lanes[owned packet] to its live lanes if it is within `gap` of the box of another body that
 * it is linked to, else to 0. A NULL state is the reference state. Returns the box of each
 * [rank][body], to be freed. Collective. */
Bounds *bounds_cull(const Particles *p, const real *state, const Link *links, double gap,
                    uint16_t *lanes);

#endif
