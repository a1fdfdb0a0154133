#include "io/requests.h"

#include <errno.h>
#include <math.h>
#include <omp.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>

#include "base/comm.h"

static const double json_seconds = 0.2, plain_seconds = 5;

static atomic_int stop_wanted, checkpoint_wanted;
static double due = -INFINITY; /* the next line of progress */

static void on_signal(int number) {
    atomic_store(number == SIGUSR1 ? &checkpoint_wanted : &stop_wanted, 1);
}

void requests_listen(void) {
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART}, hangup;
    sigemptyset(&action.sa_mask);
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGUSR1, &action, NULL);
    sigaction(SIGUSR2, &action, NULL);
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN) /* nohup */
        sigaction(SIGHUP, &action, NULL);
    signal(SIGPIPE, SIG_IGN);
}

Request requests_take(void) {
    const bool checkpoint = atomic_exchange(&checkpoint_wanted, 0);
    if (atomic_exchange(&stop_wanted, 0)) {
        due = -INFINITY;
        return REQUEST_STOP;
    }
    return checkpoint ? REQUEST_CHECKPOINT : REQUEST_NONE;
}

static struct {
    long long increment;
    double load, residual;
} noted = {.increment = -1};

void progress_note(int64_t increment, double load, double residual) {
    noted.increment = increment;
    noted.load = isfinite(load) ? load : 0;
    noted.residual = fmin(residual, 1);
}

static int print_plain(int64_t step, int64_t steps, double time, double rate) {
    const double percent = steps > 0 ? floor(100 * (double)step / (double)steps) : 100;
    if (noted.increment >= 0)
        return printf("increment %lld (%.0f%%), t = %.6g s, load %.4g N, residual %.1e\n",
                      noted.increment, percent, time, noted.load, noted.residual);
    return printf("step %lld of %lld (%.0f%%), t = %.6g s, %.3g million particle-steps/s\n",
                  (long long)step, (long long)steps, percent, time, rate / 1e6);
}

static int print_json(int64_t step, int64_t steps, double time, double rate) {
    char statics[96] = "";
    if (noted.increment >= 0)
        snprintf(statics, sizeof statics,
                 ", \"increment\": %lld, \"load\": %.6g, \"residual\": %.3g", noted.increment,
                 noted.load, noted.residual);
    return printf("{\"step\": %lld, \"steps\": %lld, \"time\": %.17g, \"rate\": %.6g%s}\n",
                  (long long)step, (long long)steps, time, rate, statics);
}

void progress_show(const Options *options, int64_t step, int64_t steps, double time, double rate) {
    static int64_t shown = -1;
    if (comm_rank() > 0 || (step == shown && noted.increment < 0))
        return;
    const double now = omp_get_wtime();
    if (now < due && step < steps)
        return;
    shown = step;
    due = now + (options->json_progress ? json_seconds : plain_seconds);
    const int written = (options->json_progress ? print_json : print_plain)(
        step, steps, time, isfinite(rate) ? rate : 0);
    if ((written < 0 || fflush(stdout) != 0) && errno == EPIPE)
        atomic_store(&stop_wanted, 1);
}
