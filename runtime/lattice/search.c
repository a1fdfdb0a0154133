/* The neighbour search of the lattice: which bonds each packet has, and the table of shapes. */
#include <stdlib.h>
#include <string.h>

#include "grid.h"
#include "memory.h"
#include "model/geometry.h"

enum { ALL_LANES = (1 << PACKET) - 1 };

static int64_t shape_count, shape_capacity;
static int32_t *buckets; /* one more than a shape's number, by its hash */
static int64_t bucket_count;

static size_t bonds_size(void) { return (size_t)lattice_plan.bond_count * sizeof(uint16_t); }

static Shape *shape_new(void) {
    return memory_zeroed(1, (sizeof(Shape) + bonds_size() + 63) / 64 * 64);
}

/* Everything that follows from `alive` and `bonds`. */
static void shape_complete(Shape *shape) {
    double full_weight = 0;
    for (int b = 0; b < lattice_plan.bond_count; b++)
        full_weight += lattice_plan.bonds[b].weight;
    for (int lane = 0; lane < PACKET; lane++) {
        if (!(shape->alive >> lane & 1))
            continue;
        SupportSums sums = {0};
        for (int b = 0; b < lattice_plan.bond_count; b++) {
            const int *offset = lattice_plan.bonds[b].offset;
            const double dx = sph_case.spacing;
            const double bond[3] = {offset[0] * dx, offset[1] * dx, offset[2] * dx};
            if (shape->bonds[b] >> lane & 1) {
                support_add(&sums, lattice_plan.bonds[b].weight, bond);
                continue;
            }
            shape->faces[lane] |= FACE_INCOMPLETE;
            for (int k = 0; k < 3 && abs(offset[0]) + abs(offset[1]) + abs(offset[2]) == 1; k++)
                if (offset[k])
                    shape->faces[lane] |= FACE(k, offset[k] > 0);
        }
        if (!support_store(&sums, full_weight, shape->support, lane))
            shape->refused |= 1u << lane;
    }
}

static int32_t *bucket_of(const Shape *shape) {
    uint64_t hash = shape->alive;
    for (int b = 0; b < lattice_plan.bond_count; b++)
        hash = (hash ^ shape->bonds[b]) * 0x9e3779b97f4a7c15u + (hash >> 31);
    for (int64_t at = (int64_t)(hash >> 20) % bucket_count;; at = (at + 1) % bucket_count) {
        const Shape *known = buckets[at] ? grid.shapes[buckets[at] - 1] : NULL;
        if (!known || (known->alive == shape->alive && known->bondwise == shape->bondwise &&
                       !memcmp(known->bonds, shape->bonds, bonds_size())))
            return &buckets[at];
    }
}

/* The number of a shape, of which only `alive`, `bondwise` and `bonds` are read. */
static int32_t shape_number(const Shape *wanted) {
    if (2 * shape_count >= bucket_count) {
        free(buckets);
        bucket_count = 4 * shape_count + 1021;
        buckets = memory_zeroed(bucket_count, sizeof *buckets);
        for (int32_t number = 0; number < shape_count; number++)
            *bucket_of(grid.shapes[number]) = number + 1;
    }
    int32_t *bucket = bucket_of(wanted);
    if (!*bucket) {
        Shape *shape = shape_new();
        shape->alive = wanted->alive;
        shape->bondwise = wanted->bondwise;
        memcpy(shape->bonds, wanted->bonds, bonds_size());
        shape_complete(shape);
        grid.shapes = memory_grow(grid.shapes, &shape_capacity, shape_count + 1, sizeof(Shape *));
        grid.shapes[shape_count] = shape;
        *bucket = (int32_t)++shape_count;
    }
    return *bucket - 1;
}

/* The live lanes of a tile and of the packets within reach of it, as [plane][row][position]. */
typedef struct {
    uint16_t *alive;
    int rows, positions;
} Block;

static uint16_t *block_at(const Block *block, int plane, int row, int position) {
    const int *reach = lattice_plan.reach;
    const int line = (plane + reach[2]) * block->rows + row + reach[1];
    return block->alive + (ptrdiff_t)line * block->positions + position + 1;
}

static void block_fill(const Block *block, const Tile *tile) {
    const int *reach = lattice_plan.reach;
    const int rows = lattice_plan.rows, packets = tile_packets();
    for (int plane = -reach[2]; plane <= reach[2]; plane++) {
        for (int row = -reach[1]; row < rows + reach[1]; row++) {
            const int across = (row + rows) / rows - 1;
            for (int n = -1; n <= packets; n++) {
                const int along = n < 0 ? -1 : n == packets;
                const int64_t index = tile_index(tile->body, tile->at[0] + along,
                                                 tile->at[1] + across, tile->at[2] + plane);
                *block_at(block, plane, row, n) =
                    index < 0 ? 0 : tile_alive(index, row - across * rows)[n - along * packets];
            }
        }
    }
}

/* Returns whether the support is full. */
static bool find_bonds(const Block *block, int row, int position, Shape *shape) {
    const int *axes = lattice_plan.axes;
    unsigned common = shape->alive = *block_at(block, 0, row, position);
    for (int b = 0; b < lattice_plan.bond_count; b++) {
        const int *offset = lattice_plan.bonds[b].offset;
        const uint16_t *at = block_at(block, offset[axes[2]], row + offset[axes[1]], position);
        const uint64_t window = at[-1] | (uint64_t)at[0] << PACKET | (uint64_t)at[1] << 2 * PACKET;
        shape->bonds[b] = (uint16_t)(window >> (PACKET + offset[axes[0]]) & shape->alive);
        common &= shape->bonds[b];
    }
    return common == ALL_LANES;
}

/* Returns whether a seam has cut any. */
static bool cut_bonds(const Particles *p, int64_t packet, Shape *shape) {
    const Geometry *geometry = sph_case.bodies[p->places[packet].body].geometry;
    double low[3], high[3];
    particle_point(p, packet * PACKET, low);
    particle_point(p, packet * PACKET + PACKET - 1, high);
    for (int k = 0; k < 3; k++) {
        const double reach = k < sph_case.dimension ? sph_scheme.support : 0;
        low[k] -= reach, high[k] += reach;
    }
    if (!geometry_seam_near(geometry, low, high))
        return false;

    bool cut = false;
    for (int lane = 0; lane < PACKET; lane++) {
        double from[3];
        particle_point(p, packet * PACKET + lane, from);
        for (int b = 0; b < lattice_plan.bond_count; b++) {
            double to[3] = {0};
            for (int k = 0; k < sph_case.dimension; k++) {
                const int step = lattice_plan.bonds[b].offset[k] + (k == p->lane_axis ? lane : 0);
                to[k] = (p->places[packet].cell[k] + step + 0.5) * sph_case.spacing;
            }
            if (shape->bonds[b] >> lane & 1 && geometry_seam_cuts(geometry, from, to)) {
                shape->bonds[b] &= ~(1u << lane);
                cut = true;
            }
        }
    }
    return cut;
}

static void assign_tile(Particles *p, int64_t index, const Block *block, Shape *shape) {
    block_fill(block, &grid.tiles[index]);
    for (int row = 0; row < lattice_plan.rows; row++) {
        int64_t packet = tile_rows(index)[row].first;
        for (uint64_t left = tile_rows(index)[row].stored; left; left &= left - 1, packet++) {
            const bool full = find_bonds(block, row, __builtin_ctzll(left), shape);
            const bool cut = cut_bonds(p, packet, shape);
            if (full && !cut)
                continue;
            shape->bondwise = cut || sph_case.paper_momentum;
#pragma omp critical(shapes)
            p->lanes[packet].shape = shape_number(shape);
        }
    }
}

void shapes_assign(Particles *p) {
    Shape *full = shape_new();
    full->alive = ALL_LANES;
    for (int b = 0; b < lattice_plan.bond_count; b++)
        full->bonds[b] = ALL_LANES;
    shape_number(full);
    free(full);

#pragma omp parallel
    {
        Block block = {NULL, lattice_plan.rows + 2 * lattice_plan.reach[1], tile_packets() + 2};
        const int64_t planes = 2 * lattice_plan.reach[2] + 1;
        block.alive = memory_zeroed(planes * block.rows * block.positions, sizeof *block.alive);
        Shape *shape = shape_new();
#pragma omp for schedule(dynamic, 16)
        for (int64_t index = 0; index < grid.count; index++)
            assign_tile(p, index, &block, shape);
        free(shape);
        free(block.alive);
    }

    for (int64_t packet = 0; packet < p->owned; packet++) {
        const Shape *shape = grid.shapes[p->lanes[packet].shape];
        memcpy(p->faces + packet * PACKET, shape->faces, PACKET);
        if (shape->refused && sph_case.bodies[p->places[packet].body].material >= 0)
            support_refuse(p, packet * PACKET + __builtin_ctz(shape->refused));
    }
}
