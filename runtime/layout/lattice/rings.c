/* Rolls a thread's rings through stacks of tiles. The stress on a stack's margin is computed again
 * by the same code, so threads and ranks share nothing but the step's source. */
#include <omp.h>
#include <string.h>

#include "base/comm.h"
#include "base/memory.h"
#include "layout/lattice/grid.h"

enum { POSITIONS = 64, HUGE_PAGES = (4 << 20) / sizeof(real) };

typedef struct {
    int depth, rows; /* planes; rows of a plane, the margins included */
    int margin;      /* rows before a tile's own */
    int fields;
    real *values;      /* [field][plane][row][line] */
    uint64_t *present; /* [plane][row]: positions that are not all zeros */
    real **lines;      /* [row][plane], with the planes three times over */
    int newest;        /* the plane that is being loaded, modulo the depth */
} Ring;

typedef struct {
    Tally tally;
    Ring input, stress;
    int32_t *packets; /* [plane][row][position] of the input ring */
    bool *rare_rows;  /* [plane][row], likewise: it may have a rare shape */
    Shape *rare;      /* [position] */
    real *scratch;
    Run run;
    const Tile *stack;   /* the first tile */
    int length, loading; /* planes count from that tile */
    const LatticeKernels *kernels;
} Worker;

static Worker **workers;

static Ring ring_new(int depth, int margin, int fields, real **space) {
    Ring ring = {depth, lattice_plan.rows + 2 * margin, margin, fields, NULL, NULL, NULL, 0};
    const int64_t rows = (int64_t)depth * ring.rows;
    ring.values = *space;
    *space += (ptrdiff_t)fields * lattice_plan.field;
    ring.present = memory_zeroed(rows, sizeof *ring.present);
    ring.lines = memory_zeroed(3 * rows, sizeof *ring.lines);
    for (int64_t n = 0; n < 3 * rows; n++)
        ring.lines[n] = ring.values + (n % depth * ring.rows + n / depth / 3) * lattice_plan.line;
    return ring;
}

void rings_prepare(void) {
    const LatticePlan *plan = &lattice_plan;
    workers = memory_zeroed(omp_get_max_threads(), sizeof(Worker *));
#pragma omp parallel
    {
        Worker *w = memory_zeroed(1, sizeof *w);
        const int64_t reals =
            (int64_t)(plan->input_fields + plan->stress_fields + plan->sum_fields) * plan->field;
        /* On huge pages a ring spreads evenly over the cache, and needs few page walks. */
        real *space = memory_untouched(reals + HUGE_PAGES, sizeof(real));
        w->scratch = memset(space, 0, (size_t)reals * sizeof(real));
        space += (ptrdiff_t)plan->sum_fields * plan->field;
        w->input = ring_new(2 * plan->reach[2] + 2, 2 * plan->reach[1], plan->input_fields, &space);
        w->stress = ring_new(2 * plan->reach[2] + 1, plan->reach[1], plan->stress_fields, &space);
        w->packets =
            memory_zeroed((int64_t)w->input.depth * w->input.rows, POSITIONS * sizeof(int32_t));
        w->rare_rows = memory_zeroed((int64_t)w->input.depth * w->input.rows, sizeof(bool));
        w->rare = memory_zeroed(POSITIONS, sizeof *w->rare);
        workers[omp_get_thread_num()] = w;
    }
}

/* The place of the plane that lies at most the ring's depth `back` from the newest. */
static int ring_slot(const Ring *ring, int back) {
    return ring->newest - back + (ring->newest < back ? ring->depth : 0);
}

/* Rows count from a tile's first. */
static ptrdiff_t ring_index(const Ring *ring, int back, int row) {
    return (ptrdiff_t)ring_slot(ring, back) * ring->rows + row + ring->margin;
}

/* A row's lines in the planes around one. */
static real *const *ring_lines(const Ring *ring, int back, int row) {
    return ring->lines + (ptrdiff_t)(3 * (row + ring->margin) + 1) * ring->depth +
           ring_slot(ring, back);
}

static void ring_turn(Ring *ring) { ring->newest = ring_slot(ring, ring->depth - 1); }

/* Zero what an earlier plane left where this one has no packet. */
static void ring_claim(Ring *ring, ptrdiff_t index, uint64_t present) {
    for (uint64_t stale = ring->present[index] & ~present; stale; stale &= stale - 1) {
        real *at =
            ring->values + index * lattice_plan.line + (ptrdiff_t)__builtin_ctzll(stale) * PACKET;
        for (ptrdiff_t field = 0; field < ring->fields; field++)
            memset(at + field * lattice_plan.field, 0, PACKET * sizeof(real));
    }
    ring->present[index] = present;
}

static void next_row(Worker *w) {
    w->run.scratch += lattice_plan.line;
    w->run.input += (ptrdiff_t)3 * w->input.depth;
    w->run.stress += (ptrdiff_t)3 * w->stress.depth;
}

/* The positions of a tile's packets and of those within `cells` of it. */
static uint64_t window(int cells) {
    const int margin = (cells + PACKET - 1) / PACKET;
    return ((1ull << (tile_packets() + 2 * margin)) - 1) << (lattice_plan.pad - margin);
}

static uint64_t without_first_run(uint64_t bits) { return bits & (bits + (bits & -bits)); }

/* Call a kernel for each run of set bits. */
static inline void call(Worker *w, void (*kernel)(const Run *), uint64_t present, uint64_t own) {
    while (present) {
        const uint64_t rest = without_first_run(present);
        const uint64_t run = present ^ rest, mine = run & own;
        w->run.first = __builtin_ctzll(run);
        w->run.last = 64 - __builtin_clzll(run);
        w->run.first_own = mine ? __builtin_ctzll(mine) : 0;
        w->run.last_own = mine ? 64 - __builtin_clzll(mine) : 0;
        kernel(&w->run);
        present = rest;
    }
}

/* A side tile's packets lie far from the stack's own. Ask for their like in the next plane.
 * gcc drops a call to a function that only prefetches. */
static inline __attribute__((always_inline)) void
prefetch_side(const Run *run, int64_t tile, int row, int32_t packet, int count) {
    if (tile + 1 >= grid.count)
        return;
    const int64_t next =
        (int64_t)packet + tile_rows(tile + 1)[row].first - tile_rows(tile)[row].first;
    if (next < 0 || next + count > run->particles->packets)
        return;
    const int64_t fields = sph_scheme.fields.shared;
    __builtin_prefetch(run->particles->lanes + next, 0, 2);
    for (int64_t line = next * fields; line < (next + count) * fields; line++)
        __builtin_prefetch(run->step->source + line * PACKET, 0, 2);
}

/* List the packets of a row of three tiles side by side; returns their positions. */
static uint64_t gather_row(const Run *run, const int64_t tiles[3], int row, uint64_t wanted,
                           int32_t *packets, bool *rare) {
    const int size = tile_packets(), pad = lattice_plan.pad;
    uint64_t present = 0;
    *rare = false;
    for (int along = 0; along < 3; along++) {
        if (tiles[along] < 0)
            continue;
        const Row source = tile_rows(tiles[along])[row];
        const int shift = pad + (along - 1) * size;
        const uint64_t here =
            (shift < 0 ? source.stored >> -shift : source.stored << shift) & wanted;
        if (!here)
            continue;
        int32_t packet = along ? source.first : row_packet(source, __builtin_ctzll(here) - shift);
        for (uint64_t left = here; left;) {
            const uint64_t rest = without_first_run(left);
            const int first = __builtin_ctzll(left),
                      count = 64 - __builtin_clzll(left ^ rest) - first;
#pragma omp simd
            for (int n = 0; n < count; n++)
                packets[first + n] = packet + n;
            if (along != 1)
                prefetch_side(run, tiles[along], row, packet, count);
            packet += count;
            left = rest;
        }
        present |= here;
        *rare |= source.rare;
    }
    return present;
}

static void load_plane(Worker *w) {
    const Tile *stack = w->stack;
    const int rows = lattice_plan.rows, margin = w->input.margin;
    const uint64_t wanted = window(2 * lattice_plan.reach[0]);
    ptrdiff_t index = ring_index(&w->input, 0, -margin);
    for (int across = margin ? -1 : 0; across <= (margin ? 1 : 0); across++) {
        int64_t tiles[3];
        for (int along = 0; along < 3; along++)
            tiles[along] = tile_index(stack->domain, stack->at[0] + along - 1,
                                      stack->at[1] + across, stack->at[2] + w->loading);
        const int last = across > 0 ? margin : rows;
        for (int row = across < 0 ? rows - margin : 0; row < last; row++, index++) {
            w->run.packets = w->packets + index * POSITIONS;
            const uint64_t present = gather_row(
                &w->run, tiles, row, wanted, w->packets + index * POSITIONS, w->rare_rows + index);
            ring_claim(&w->input, index, present);
            w->run.input = ring_lines(&w->input, 0, across * rows + row);
            call(w, w->kernels->load, present, 0);
        }
    }
}

/* Where the next load_plane will find a row, for the kernel to prefetch. */
static int64_t coming_row(const Worker *w, int row) {
    const Tile *stack = w->stack;
    const int rows = lattice_plan.rows, across = row < 0 ? -1 : row >= rows;
    const int64_t tile = tile_index(stack->domain, stack->at[0], stack->at[1] + across,
                                    stack->at[2] + w->loading + 1);
    const int64_t first = tile < 0 ? 0 : tile_rows(tile)[row - across * rows].first;
    return first > lattice_plan.pad ? first - lattice_plan.pad : 0;
}

/* The rows of a plane from the first with a packet in `wanted` to the last, and their positions. */
typedef struct {
    int first, last;
    uint64_t present;
} Extent;

/* Also aims the run at the first row. */
static inline Extent extent_of(Worker *w, int back, int margin, uint64_t wanted) {
    const uint64_t *present = w->input.present + ring_index(&w->input, back, 0);
    Extent extent = {0};
    for (int row = -margin; row < lattice_plan.rows + margin; row++) {
        if (!(present[row] & wanted))
            continue;
        extent.first = extent.present ? extent.first : row;
        extent.last = row + 1;
        extent.present |= present[row] & wanted;
    }
    w->run.input = ring_lines(&w->input, back, extent.first);
    w->run.stress = ring_lines(&w->stress, back, extent.first);
    w->run.scratch = w->scratch;
    w->run.rows = extent.last - extent.first;
    return extent;
}

/* Sums overwrite up to two packets before their run, so runs one packet apart are joined. */
static uint64_t joined(uint64_t present) { return present | (present << 1 & present >> 1); }

/* Give the run a row of the input ring: its packets, and the rare shapes at `positions`. */
static void enter_row(Worker *w, ptrdiff_t index, uint64_t positions) {
    w->run.packets = w->packets + index * POSITIONS;
    for (uint64_t left = w->rare_rows[index] ? positions : 0; left; left &= left - 1) {
        const int n = __builtin_ctzll(left);
        shapes_find(w->run.particles->lanes[w->run.packets[n]].shape, w->rare + n);
    }
}

static void stress_plane(Worker *w) {
    const int back = lattice_plan.reach[2], plane = w->loading - back;
    const int rows = lattice_plan.rows, margin = w->stress.margin;
    const uint64_t wanted = window(lattice_plan.reach[0]);
    const uint64_t own = plane >= 0 && plane < w->length ? window(0) : 0;
    const ptrdiff_t from = ring_index(&w->input, back, 0), to = ring_index(&w->stress, back, 0);
    for (int row = -margin; row < rows + margin; row++)
        ring_claim(&w->stress, to + row, w->input.present[from + row] & wanted);

    const Extent extent = extent_of(w, back, margin, wanted);
    w->run.first_own_row = extent.first < 0 ? -extent.first : 0;
    w->run.last_own_row = (extent.last < rows ? extent.last : rows) - extent.first;
    call(w, w->kernels->strain_sums, joined(extent.present), own);
    for (int row = extent.first; row < extent.last; row++, next_row(w)) {
        enter_row(w, from + row, w->stress.present[to + row]);
        w->run.coming = coming_row(w, row);
        call(w, w->kernels->stress, w->stress.present[to + row], row >= 0 && row < rows ? own : 0);
    }
}

static void force_plane(Worker *w) {
    const int back = 2 * lattice_plan.reach[2];
    const uint64_t own = window(0);
    const ptrdiff_t from = ring_index(&w->input, back, 0);
    const Extent extent = extent_of(w, back, 0, own);
    call(w, w->kernels->force_sums, joined(extent.present), own);
    for (int row = extent.first; row < extent.last; row++, next_row(w)) {
        const uint64_t present = w->input.present[from + row] & own;
        enter_row(w, from + row, present);
        call(w, w->kernels->force, present, own);
    }
}

static void sweep_stack(Worker *w, const Sweep *sweep, int thread) {
    const int reach = lattice_plan.reach[2];
    const double volume = lattice_volume();
    w->run.blank = w->stack->at[0] == 0 ? (ptrdiff_t)lattice_plan.pad * PACKET : 0;
    w->kernels = lattice_plan.kernels[material_index(sph_case.domains[w->stack->domain].material)];
    for (w->loading = -2 * reach; w->loading < w->length + 2 * reach; w->loading++) {
        if (thread == 0)
            comm_progress(); /* MPI moves a long message only while it is being called */
        ring_turn(&w->input);
        ring_turn(&w->stress);
        load_plane(w);
        if (w->loading >= 0) {
            stress_plane(w);
            tally_book_sums(&w->tally, volume, sweep, thread);
        }
        if (w->loading >= 2 * reach) {
            force_plane(w);
            tally_book_sums(&w->tally, volume, sweep, thread);
        }
    }
    tally_book(&w->tally, volume, sweep, thread);
}

void rings_sweep(Particles *p, const Sweep *sweep, Share share, int thread) {
    Worker *w = workers[thread];
    w->run = (Run){.particles = p,
                   .step = sweep->step,
                   .tasks = sweep->tasks,
                   .shapes = grid.shapes,
                   .rare = w->rare,
                   .first_fitted = grid.first_fitted,
                   .tally = &w->tally};
    for (const int32_t *first = share.first; first < share.last; first += w->length) {
        w->stack = &grid.tiles[*first];
        for (w->length = 1; first + w->length < share.last; w->length++) {
            const Tile *tile = &grid.tiles[first[w->length]];
            if (tile->number != w->stack->number + w->length ||
                tile->at[2] != w->stack->at[2] + w->length)
                break;
        }
        sweep_stack(w, sweep, thread);
    }
}
