/* The figures behind a report: each sector's state, and the life that a workload leaves. */
#ifndef HOST_REPORT_SURVEY_H
#define HOST_REPORT_SURVEY_H

#include <norkit/sim_faults.h>

#include "host/base/error.h"

struct sector {
    uint32_t offset, size;
    uint32_t erases; /* of its most worn 4 KiB */
    uint32_t workload_erases;
    uint64_t programs;
    uint32_t used;  /* bytes that are not FFh */
    unsigned flaws; /* a bit for each enum norsim_flaw_kind */
    bool is_protected;
};

/* How often the workload can run again before the first sector or register reaches its rating. */
struct life {
    bool is_limited; /* false if the workload wears nothing */
    bool is_over;    /* something has reached its rating already */
    double runs;
    const char *field; /* what sets the limit; NULL for the sector at `offset` */
    uint32_t offset;
    double levelled_runs; /* if the erases were spread over the whole array; 0 without any */
};

struct survey {
    struct norsim *chip;
    struct sector *sectors;
    uint32_t count;
    uint32_t least_erases, most_erases; /* among the sectors that have any */
    uint32_t erased_count, used_count, protected_count, torn_count, faulty_count;
    uint64_t erases, programs, used, protected_bytes;
    struct life life;
};

enum { TORN_FLAWS = 1 << NORSIM_FLAW_TORN | 1 << NORSIM_FLAW_WEAK };

/* The workload is what `chip` has been through since it was `before`; for NULL, its whole life. */
bool survey_chip(struct survey *survey, struct norsim *chip, const struct norsim *before,
                 struct error *error);
void survey_free(struct survey *survey);

#endif
