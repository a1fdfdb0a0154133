#include "contact/partners.h"

#include <stdlib.h>
#include <string.h>

#include "contact/cells.h"
#include "memory.h"
#include "model/geometry.h"

enum { SHELF_SITES = 128, SHORT_ROW = 48 };

/* Contact within a body has a shorter reach and fewer sites, so it has a grid of its own. */
typedef struct {
    Cells cells; /* values are sites */
    double width;
    bool within;
} Grid;

/* The chains around the cell that was last asked for. */
typedef struct {
    Cell cell;
    int count;
    int32_t firsts[CELLS_AROUND];
} Vicinity;

static bool locate(const Grid *grid, const Sites *sites, int64_t i, Cell *cell) {
    const Site *site = &sites->sites[i];
    return grid->width > 0 && (!grid->within || site->surface || site->worn) &&
           cell_of(sites->motions[i].x, grid->width, cell);
}

static Grid grid_build(const Sites *sites, double skin, bool within) {
    Grid grid = {.within = within};
    for (int a = 0; a < sph_case.body_count; a++)
        for (int b = 0; b < sph_case.body_count; b++) {
            const double reach = link_between(sites->links, a, b)->reach;
            if ((a == b) == within && reach > 0)
                grid.width = fmax(grid.width, reach + skin);
        }
    for (int64_t i = sites->count - 1; i >= 0; i--) {
        Cell cell;
        if (locate(&grid, sites, i, &cell))
            cells_add(&grid.cells, cell, sites->sites[i].body, (int32_t)i);
    }
    return grid;
}

static bool near_seam(const Site *site) {
    double low[3], high[3];
    for (int k = 0; k < 3; k++) {
        low[k] = site->point[k] - sph_scheme.support;
        high[k] = site->point[k] + sph_scheme.support;
    }
    return geometry_seam_near(sph_case.bodies[site->body].geometry, low, high);
}

static bool bonded(const Site *a, const Site *b, bool seam) {
    double apart[3];
    return separation(a->point, b->point, apart) < sph_scheme.support * sph_scheme.support &&
           !(seam && geometry_seam_cuts(sph_case.bodies[a->body].geometry, a->point, b->point));
}

static void collect(const Grid *grid, const Sites *sites, int64_t i, double skin, Vicinity *around,
                    Shelf *shelf) {
    Cell cell;
    if (!grid->cells.items || !locate(grid, sites, i, &cell))
        return;
    if (!around->count || !cell_equal(cell, around->cell)) {
        around->cell = cell;
        around->count = cells_around(&grid->cells, cell, around->firsts);
    }
    const Site *site = &sites->sites[i];
    const Link *links = link_between(sites->links, site->body, 0);
    const bool seam = grid->within && near_seam(site);
    for (int c = 0; c < around->count; c++)
        for (int32_t at = around->firsts[c]; at >= 0;) {
            const CellItem *item = &grid->cells.items[at];
            const double reach = links[item->body].reach;
            if ((item->body == site->body) != grid->within || reach == 0) {
                at = item->next_body;
                continue;
            }
            at = item->next;
            const int32_t j = item->value;
            double apart[3];
            const double squared = separation(sites->motions[i].x, sites->motions[j].x, apart);
            if (squared > (reach + skin) * (reach + skin) || j == i)
                continue;
            const bool bond = grid->within && bonded(site, &sites->sites[j], seam);
            if (bond && !site->worn && !sites->sites[j].worn)
                continue;
            if (shelf->count == shelf->capacity)
                shelf->partners = memory_grow(shelf->partners, &shelf->capacity, shelf->count + 1,
                                              sizeof(Partner));
            shelf->partners[shelf->count++] = 2 * j + bond;
        }
}

static int compare(const void *a, const void *b) {
    return *(const Partner *)a - *(const Partner *)b;
}

static void sort(Partner *partners, int32_t count) {
    if (count > SHORT_ROW) {
        qsort(partners, count, sizeof *partners, compare);
        return;
    }
    for (int32_t i = 1; i < count; i++) {
        const Partner moved = partners[i];
        int32_t at = i;
        for (; at > 0 && partners[at - 1] > moved; at--)
            partners[at] = partners[at - 1];
        partners[at] = moved;
    }
}

/* Fill a shelf and the rows of its sites. */
static void fill_shelf(Partners *partners, const Sites *sites, const Grid grids[2], int64_t index) {
    Shelf shelf = {0};
    Vicinity around[2] = {0};
    Row *rows = &partners->rows[index * SHELF_SITES];
    const int64_t first = sites->begin + index * SHELF_SITES;
    const int64_t count = sites->end - first < SHELF_SITES ? sites->end - first : SHELF_SITES;
    for (int64_t i = 0; i < count; i++) {
        const int64_t before = shelf.count;
        for (int g = 0; g < 2; g++)
            collect(&grids[g], sites, first + i, partners->skin, &around[g], &shelf);
        rows[i] = (Row){.count = (int32_t)(shelf.count - before), .site = (int32_t)(first + i)};
    }
    Partner *next = shelf.partners;
    for (int64_t i = 0; next && i < count; i++) {
        sort(next, rows[i].count);
        rows[i].partners = next;
        next += rows[i].count;
    }
    partners->shelves[index] = shelf;
}

void partners_find(Partners *partners, const Sites *sites, double skin) {
    const int64_t own = sites->end - sites->begin;
    partners_free(partners);
    partners->skin = skin;
    partners->shelf_count = (own + SHELF_SITES - 1) / SHELF_SITES;
    partners->shelves = memory_zeroed(partners->shelf_count + 1, sizeof(Shelf));
    partners->rows = memory_zeroed(own + 1, sizeof(Row));
    partners->anchors = memory_zeroed(sites->count + 1, sizeof *partners->anchors);
    for (int64_t i = 0; i < sites->count; i++)
        memcpy(partners->anchors[i], sites->motions[i].x, sizeof *partners->anchors);

    Grid grids[2] = {grid_build(sites, skin, false), grid_build(sites, skin, true)};
#pragma omp parallel for schedule(dynamic) if (own > THREADED_SITES)
    for (int64_t index = 0; index < partners->shelf_count; index++)
        fill_shelf(partners, sites, grids, index);
    for (int g = 0; g < 2; g++)
        cells_free(&grids[g].cells);

    for (int64_t i = 0; i < own; i++)
        if (partners->rows[i].count)
            partners->rows[partners->count++] = partners->rows[i];
}

bool partners_stale(const Partners *partners, const Sites *sites) {
    const double allowed = 0.49 * partners->skin;
    int stale = 0;
#pragma omp parallel for schedule(static)                                                          \
    reduction(|                                                                                    \
              : stale) if (sites->count > 8 * THREADED_SITES)
    for (int64_t i = 0; i < sites->count; i++) {
        double moved[3];
        stale |= separation(sites->motions[i].x, partners->anchors[i], moved) > allowed * allowed;
    }
    return stale;
}

void partners_free(Partners *partners) {
    for (int64_t i = 0; i < partners->shelf_count; i++)
        free(partners->shelves[i].partners);
    free(partners->shelves);
    free(partners->rows);
    free(partners->anchors);
    *partners = (Partners){0};
}
