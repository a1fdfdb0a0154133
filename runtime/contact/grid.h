/* Sites sorted by the cube of space that they are in, for the fine search. Cubes are hashed so that
 * those along x stay side by side; distant cubes may share a bin. */
#ifndef SPH_CONTACT_GRID_H
#define SPH_CONTACT_GRID_H

#include "contact/sites.h"

enum { GRID_SPANS = 9 };

typedef struct {
    double x[3];
    int32_t site, body;
} GridItem;

typedef struct {
    const GridItem *begin, *end;
} Span;

/* Contact within a body has a shorter reach and fewer sites, so it has a grid of its own. */
typedef struct {
    bool within;
    double width; /* 0 if no body has that kind of contact */
    uint32_t mask;
    int32_t *starts; /* [bin] */
    GridItem *items;
} Grid;

Grid grid_build(const Sites *sites, double skin, bool within);

/* Spans that hold all candidates for a site's partners, some perhaps twice. Returns their number.
 */
int grid_around(const Grid *grid, const Sites *sites, int64_t site, Span spans[GRID_SPANS]);

void grid_free(Grid *grid);

#endif
