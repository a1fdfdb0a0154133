/* What instrumented kernels add to as they run, on one thread; printed when the solver ends. */
#include <stdio.h>

/* Operations, instructions, and room to save a register. */
unsigned long long sph_counters[3] __asm__("sph_counters");

__attribute__((destructor)) static void counters_print(void) {
    fprintf(stderr, "counted %llu %llu\n", sph_counters[0], sph_counters[1]);
}
