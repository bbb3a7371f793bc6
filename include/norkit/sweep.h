/* libnorsweep: runs a workload once, then gives a check the chip as each power cut would leave it.
 *
 * Processes. Checks run in forked workers, so what a check writes to memory never reaches the
 *            caller. Sweep while the program has one thread.
 * Globals.   They are the firmware's RAM. Each check, and the caller afterwards, finds them as they
 *            were when norsweep_run() was called. The heap is left alone.
 * Growth.    struct norsweep_cut gains members at the end; the other structs keep their size. */
#ifndef NORKIT_SWEEP_H
#define NORKIT_SWEEP_H

#include "sim_faults.h"

#ifdef __cplusplus
extern "C" {
#endif

struct norsweep;

struct norsweep_cut {
    /* Both count from 1: through the workload, or for a second cut through that one recovery. */
    uint64_t number;
    uint64_t operation;
    const struct norsim_event *event; /* how that operation began; it has no `data` */
    enum norsim_tear tear;            /* never NORSIM_TEAR_ANY */
    uint64_t commits;                 /* calls of norsweep_commit() before the cut */
    const struct norsweep_cut *first; /* of a second cut: the one that was being recovered from */
    unsigned job;                     /* the worker that tries it, from 0 */
    /* For `on_result` only. */
    int result;          /* what the check returned; 1 if it crashed or hung */
    const char *failure; /* why it failed; NULL if it passed */
};

enum norsweep_flag {
    NORSWEEP_NO_TEARS = 1 << 0,     /* cut only between operations */
    NORSWEEP_NO_WEAK_BITS = 1 << 1, /* torn cells keep what they read, and are not marked */
    NORSWEEP_KEEP_GLOBALS = 1 << 2, /* never reset them */
    NORSWEEP_FORK_EACH = 1 << 3,    /* a new process for each first cut: slow, but a clean heap */
    NORSWEEP_QUIET = 1 << 4         /* print only why a sweep could not run */
};

/* Start from zeros, which are the defaults, and set at least the first three. */
struct norsweep_config {
    struct norsim *chip; /* in its starting state; it ends as the workload leaves it */
    /* Each returns 0 if all is well. A check's chip is that same pointer, powered up and ready.
     * With no check, the cuts are only counted. */
    int (*workload)(struct norsweep *sweep, struct norsim *chip, void *user);
    int (*check)(struct norsweep *sweep, struct norsim *chip, const struct norsweep_cut *cut,
                 void *user);
    void *user;
    size_t user_size; /* these bytes at `user` are never reset, even if they are a global */
    const char *name; /* tells a program's sweeps apart; by default "sweep" */
    uint64_t seed;
    unsigned flags;        /* enum norsweep_flag */
    unsigned depth;        /* 2 cuts again in each operation of each check; by default 1 */
    int random_tears;      /* for each operation, besides the fixed ones; by default 4; -1: none */
    unsigned jobs;         /* workers, up to 256; by default 1 */
    int timeout_ms;        /* after which a check has hung; by default 5000; -1: never */
    unsigned max_failures; /* stops after this many */
    unsigned shard;        /* tries only share `shard`, from 1, of `shards` */
    unsigned shards;
    const char *only; /* "57" or "57.3": just that cut, with no fork; as NORSWEEP_CUT does */
    /* Called in the caller's process, in order, for each first cut and each second cut that failed.
     * After a failed first cut `chip` is a copy of what the check was given; else it is NULL.
     * Anything but 0 stops the sweep. */
    int (*on_result)(struct norsim *chip, const struct norsweep_cut *cut, void *user);
    uint64_t reserved[8];
};

struct norsweep_totals {
    uint64_t operations; /* of the workload */
    uint64_t cuts;       /* first cuts, in all shards */
    uint64_t trials;     /* checks that were run, second cuts included */
    uint64_t failures;
    uint64_t reserved[4];
};

enum norsweep_outcome {
    NORSWEEP_PASSED = 0,
    NORSWEEP_FAILED = 1, /* a check failed, crashed or hung */
    NORSWEEP_NOT_RUN = 2 /* a wrong call, a workload that failed or wrote nothing, or no memory */
};

/* Prints some of the failures and a summary on standard error. `totals` may be NULL. */
NORSIM_API enum norsweep_outcome norsweep_run(const struct norsweep_config *config,
                                              struct norsweep_totals *totals);

/* ---- From a workload or a check ---- */

/* A commit mark: what was written so far is now acknowledged, and no later cut may lose it. */
NORSIM_API void norsweep_commit(struct norsweep *sweep);
/* Fails the check or the workload with a reason, as printf() takes it, and returns 1. */
NORSIM_API int norsweep_fail(struct norsweep *sweep, const char *format, ...)
#ifdef __GNUC__
    __attribute__((format(printf, 2, 3)))
#endif
    ;
/* Cycles the chip's power and resets the globals. */
NORSIM_API void norsweep_reboot(struct norsweep *sweep);
/* In a check: the recovery is over, so the operations from here on get no second cut. */
NORSIM_API void norsweep_recovered(struct norsweep *sweep);

/* Which operation was cut and how, in one line. Returns what snprintf() does. */
NORSIM_API int norsweep_describe(const struct norsweep_cut *cut, char *text, size_t size);

#ifdef __cplusplus
}
#endif

#endif
