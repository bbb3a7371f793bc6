/* What the user gets from a sweep: progress, failures, their images, JUnit XML and a summary. */
#ifndef HOST_SWEEP_RESULTS_H
#define HOST_SWEEP_RESULTS_H

#include "host/sweep/junit.h"
#include "host/sweep/sweep.h"

struct results {
    const struct sweep_request *request;
    const char *script_name;
    FILE *out;
    struct junit junit;
    uint64_t planned, done, failed, kept;
    uint64_t began_at, shown_at;
    bool on_terminal, has_bar;
};

/* One trial that has ended. The last two are for a failure. */
struct outcome {
    const struct norsweep_cut *cut;
    uint64_t line;
    struct norsim *chip;
    const char *output; /* the end of what the command printed */
};

/* Call results_close() either way. */
bool results_open(struct results *results, const struct sweep_request *request,
                  const char *script_name, const struct norsweep_totals *plan, struct error *error);
bool results_add(struct results *results, const struct outcome *outcome, struct error *error);
/* False, with EXIT_SAID_NO, if a cut failed. */
bool results_finish(struct results *results, struct error *error);
void results_close(struct results *results);

#endif
