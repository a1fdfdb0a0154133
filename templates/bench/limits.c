/* The two limits of a roofline, on all OpenMP threads, in the vocabulary of SIMD_HEADER.
 *
 *     limits flops SECONDS     operations per second in independent chains of multiply-adds
 *     limits bytes SECONDS     bytes per second, read plus written, from one array to another
 *
 * Each prints the best of the passes that fit into that time. */
#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include SIMD_HEADER

/* Enough chains to hide the latency, and few enough to stay in registers. */
#ifdef __aarch64__
enum { CHAINS = 24 };
#else
enum { CHAINS = 12 };
#endif
enum { ROUNDS = 1 << 21, STREAMS = 4 };

static volatile real half = (real)0.5;

static double multiply_add(void) {
    double operations = 0;
#pragma omp parallel reduction(+ : operations)
    {
        const vec factor = vec_set(half), term = vec_set(half);
        vec chain[CHAINS];
#pragma GCC unroll 32
        for (int k = 0; k < CHAINS; k++)
            chain[k] = vec_set(half * (real)k);
        for (int round = 0; round < ROUNDS; round++) {
#pragma GCC unroll 32
            for (int k = 0; k < CHAINS; k++)
                chain[k] = vec_fma(chain[k], factor, term);
        }
        vec sum = vec_set(0);
#pragma GCC unroll 32
        for (int k = 0; k < CHAINS; k++)
            sum = sum + chain[k];
        if (mask_all(vec_gt(sum, vec_set(0)))) /* always, but the compiler cannot know */
            operations = 2.0 * CHAINS * LANES * ROUNDS;
    }
    return operations;
}

static real *from, *to;
static size_t length; /* of a stream, in reals */

/* Each thread first touches what it streams later. */
static bool allocate(void) {
    const int threads = omp_get_max_threads();
    const size_t bytes = (size_t)(threads > 16 ? threads : 16) << 25;
    length = bytes / sizeof(real) / STREAMS - 64 * 1031; /* off each other's cache sets */
    from = aligned_alloc(64, bytes);
    to = aligned_alloc(64, bytes);
    if (!from || !to)
        return false;
#pragma omp parallel for schedule(static)
    for (size_t i = 0; i < length; i++)
        for (size_t k = 0; k < STREAMS; k++)
            from[k * length + i] = to[k * length + i] = half;
    return true;
}

/* Several streams at once keep more requests in flight than one does. */
static double stream(void) {
    const real *const source = from;
    real *const target = to;
    const size_t size = length;
    const vec factor = vec_set(half);
#pragma omp parallel for schedule(static)
    for (size_t i = 0; i < size; i += LANES) {
#pragma GCC unroll 32
        for (size_t k = 0; k < STREAMS; k++)
            vec_store(target + k * size + i, factor * vec_load(source + k * size + i));
    }
    return 2.0 * STREAMS * (double)size * sizeof(real);
}

int main(int argc, char **argv) {
    if (argc != 3) {
        fputs("usage: limits flops|bytes SECONDS\n", stderr);
        return 2;
    }
    const bool bytes = strcmp(argv[1], "bytes") == 0;
    if (bytes && !allocate()) {
        fputs("out of memory\n", stderr);
        return 1;
    }
    const double end = omp_get_wtime() + strtod(argv[2], NULL);
    double best = 0;
    do {
        const double start = omp_get_wtime();
        const double amount = bytes ? stream() : multiply_add();
        best = fmax(best, amount / (omp_get_wtime() - start));
    } while (omp_get_wtime() < end);
    printf("%g\n", best);
    return 0;
}
