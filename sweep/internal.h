/* How a sweep works. While the workload runs, the chip is snapshotted as each operation begins
 * (recording.c). A trial restores one snapshot, cuts it and calls the check (trial.c), so its cost
 * does not depend on what came before. Long-lived workers run the trials (workers.c), and put the
 * program's globals back between them (globals.c).
 * Names that cross files start with nks_. The library has no globals of its own. */
#ifndef SWEEP_INTERNAL_H
#define SWEEP_INTERNAL_H

#include <norkit/sweep.h>

#include "globals.h"

enum { MOST_JOBS = 256, REASON_SIZE = 240 };

struct operation {
    struct norsim_event event;
    uint64_t first_cut, cut_count;
    /* The most marks that a cut before, inside or after it can have passed. */
    uint64_t commits_before, commits_inside, commits_after;
};

struct recording {
    struct norsim_history *history; /* the chip as each operation began */
    struct operation *list;
    size_t count, capacity;
    uint64_t cuts, commits; /* so far */
    /* How the chip stands to the newest snapshot; PAST once no cut of that gives its state. */
    enum { PAST, INSIDE, AFTER } moment;
};

/* Plain data, so that it can pass between processes; nks_cut_of() sets its pointers. */
struct trial {
    struct norsweep_cut cuts[2];
    struct norsim_event events[2];
    unsigned depth;
    int result; /* 0 if it passed */
    char reason[REASON_SIZE];
};

struct cut_number {
    uint64_t first, second; /* 0 for none */
};

struct norsweep {
    struct norsweep_config config; /* with the defaults filled in */
    struct cut_number only;
    struct globals globals;
    struct recording workload, recovery;
    struct recording *recording; /* which of them takes the chip's operations; NULL for neither */
    struct norsweep_totals totals;
    uint64_t failures_by_tear[NORSIM_TEAR_ZEROED_END + 1];
    unsigned failures_shown;
    char reason[REASON_SIZE]; /* from norsweep_fail() */
    bool stopped;             /* no more trials are wanted */
    bool broken;              /* it could not run, and has said why */
};

/* ---- recording.c ---- */

void nks_on_event(const struct norsim_event *event, void *user);
void nks_free_recording(struct recording *recording);
/* The operation that this cut falls in; NULL if the recording has none. */
const struct operation *nks_find(const struct recording *recording, uint64_t cut);

/* ---- trial.c ---- */

uint64_t nks_cut_count(const struct norsweep_config *config, enum norsim_operation kind);
/* Makes `trial` the first cut `number`, or with a `depth` of 2 adds the second cut `number`. */
void nks_plan(const struct norsweep *sweep, struct trial *trial, unsigned depth, uint64_t number);
/* The latest cut of the trial. */
struct norsweep_cut *nks_cut_of(struct trial *trial);
/* The chip as the operation of that cut began, valid until the next call; NULL without memory. */
const struct norsim_snapshot *nks_snapshot_of(const struct norsweep *sweep,
                                              const struct trial *trial);
/* Leaves `chip` as that cut does, and powers it up. False if there is no memory. */
bool nks_cut_chip(const struct norsweep *sweep, struct trial *trial, struct norsim *chip);
/* Runs the check, and true if it passed. A first cut of a deep sweep fills sweep->recovery. */
bool nks_try(struct norsweep *sweep, struct trial *trial);

/* ---- workers.c ---- */

/* Tries this shard's cuts of the workload. */
void nks_run_workers(struct norsweep *sweep);

/* ---- results.c ---- */

/* Counts a failure, prints it, and calls on_result. Call it in the order of the cuts. */
void nks_tell(struct norsweep *sweep, struct trial *trial);
void nks_summarize(const struct norsweep *sweep);
/* Prints why the sweep cannot go on, and stops it. Returns false. */
bool nks_give_up(struct norsweep *sweep, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
