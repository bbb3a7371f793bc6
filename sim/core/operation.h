/* Embedded operations. One is a start and a duration; its cells change when it ends or is torn. */
#ifndef SIM_CORE_OPERATION_H
#define SIM_CORE_OPERATION_H

#include "part.h"

enum { MOST_OPERATION_BYTES = 512 };

struct work {
    const struct norsim_command *command;
    enum norsim_operation kind;
    int tag;          /* the family's own note of what this is */
    uint32_t address; /* a program stays inside one aligned 16 KiB */
    uint32_t length;  /* 0 keeps the chip busy, with no cell, event or wear involved */
    uint32_t unit;    /* an erase of some sectors only: bit N of the data, low bit first, picks the
                         Nth `unit` bytes; else 0 */
    uint64_t ns;
};

struct operation {
    struct work work;
    uint64_t ends_at;     /* while it runs */
    uint64_t suspends_at; /* NEVER unless a suspend is on its way */
    uint64_t runs_since;
    uint64_t left; /* at the last suspend */
    bool suspended, resumed;
    bool failed; /* by an injected fault; known when it ends */
    uint8_t data[MOST_OPERATION_BYTES];
};

/* Begins an operation, on a chip that runs none and has at most one suspended. It counts the wear,
 * and reports `endurance` and `unstable-program`. `data` is NULL for a plain erase. */
void nk_begin(struct norsim *chip, const struct work *work, const uint8_t *data);
/* Reports `program-not-erased` if this data calls for it. */
void nk_check_erased(struct norsim *chip, const struct norsim_command *command, uint32_t address,
                     const uint8_t *data, uint32_t length);
/* The running operation rests after `latency`, unless it ends first. If it was resumed less than
 * `least_run` ago it has made no progress, which is reported. A second call does nothing. */
void nk_suspend(struct norsim *chip, const struct norsim_command *command, uint64_t latency,
                uint64_t least_run);
void nk_resume(struct norsim *chip);
/* A reset: tears every operation, and reports `interrupted` if there was one. `how` is, for
 * example, "RESET# fell". */
void nk_interrupt(struct norsim *chip, const struct norsim_command *command, const char *how,
                  const char *section);
/* Whether the operation changes this cell. */
bool nk_covers(const struct operation *operation, uint32_t address);

/* ---- For the core alone ---- */

/* The running operation has reached ends_at or suspends_at. */
void nk_operation_due(struct norsim *chip);
/* Ends every operation now; the newest is torn in this way. */
void nk_cut_operations(struct norsim *chip, enum norsim_tear tear);
/* Steps through the runs of cells that an operation changes. Start with both values 0. */
bool nk_next_run(const struct operation *operation, uint32_t *address, uint32_t *length);
/* Leaves the cells as a cut does (tear.c). */
void nk_tear(struct norsim *chip, const struct operation *operation, enum norsim_tear tear);
/* Leaves one wrong bit in this range of a completed operation, as a failure does. `before` is what
 * the operation's cells held, unless it is an erase. */
void nk_spoil(struct norsim *chip, const struct operation *operation, const uint8_t *before,
              uint32_t address, uint32_t length);
/* Counts an operation that begins (wear.c). */
void nk_count_wear(struct norsim *chip, const struct operation *operation);

#endif
