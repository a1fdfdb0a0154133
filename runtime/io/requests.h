/* Whoever started the run: their signals, and the progress that they are shown. Not collective. */
#ifndef SPH_IO_REQUESTS_H
#define SPH_IO_REQUESTS_H

#include <stdint.h>

#include "io/options.h"

typedef enum { REQUEST_NONE, REQUEST_CHECKPOINT, REQUEST_STOP } Request;

/* SIGUSR1 asks for a checkpoint; SIGINT, SIGTERM, SIGUSR2 and a closed stdout ask for a stop. */
void requests_listen(void);
Request requests_take(void);

/* What a static run shows in place of its steps, from now on. */
void progress_note(int64_t increment, double load, double residual);

/* May be called at every step; prints from rank 0 at a modest pace, at a stop and at the end. */
void progress_show(const Options *options, int64_t step, int64_t steps, double time, double rate);

#endif
