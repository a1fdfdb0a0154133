/* A sparse cell list: items of several bodies, hashed by the cube of space that they are in. */
#ifndef SPH_CONTACT_CELLS_H
#define SPH_CONTACT_CELLS_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

enum { CELLS_AROUND = 27 };

typedef struct {
    int32_t at[3];
} Cell;

/* Items are numbered as they are added. A cell's chain starts with its latest and ends with -1. */
typedef struct {
    int32_t body, value;
    int32_t next;
} CellItem;

typedef struct {
    Cell cell;
    int32_t after; /* one more than its first item; 0 if the bucket is empty */
} CellBucket;

/* All zero bytes is the empty list. */
typedef struct {
    CellBucket *buckets;
    CellItem *items;
    int64_t bucket_count, occupied, count, capacity;
} Cells;

/* False for a point that is not finite or absurdly far away, which touches nothing. */
static inline bool cell_of(const double x[3], double width, Cell *cell) {
    const double per_width = 1 / width;
    for (int k = 0; k < 3; k++) {
        const double at = x[k] * per_width;
        if (!(fabs(at) < 2e9))
            return false;
        cell->at[k] = (int32_t)at - (at < (int32_t)at);
    }
    return true;
}

static inline bool cell_equal(Cell a, Cell b) {
    return a.at[0] == b.at[0] && a.at[1] == b.at[1] && a.at[2] == b.at[2];
}

void cells_add(Cells *cells, Cell cell, int32_t body, int32_t value);

/* The start of a cell's chain, or -1. */
int32_t cells_first(const Cells *cells, Cell cell);

/* The starts of the chains of a cell and of those around it. Returns their number. */
int cells_around(const Cells *cells, Cell cell, int32_t firsts[CELLS_AROUND]);

void cells_free(Cells *cells);

#endif
