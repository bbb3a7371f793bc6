/* What a check has found, and its two forms: a listing for people, and JSON. */
#ifndef HOST_CAPTURE_FINDINGS_H
#define HOST_CAPTURE_FINDINGS_H

#include "host/base/units.h"
#include "host/capture/identify.h"
#include "host/capture/replay.h"
#include "host/session/reporter.h"

enum { MAX_KINDS = 320 };

struct findings {
    struct listener listener;
    const struct replay *replay;
    const char *capture; /* its name */
    const char *map;
    const char *part; /* NULL for generic */
    struct identity identity;
    bool swapped;
    bool has_other_id; /* than the part that the user named */
    uint32_t size;     /* of the chip, or of what was seen of it */
    uint32_t revealed; /* bytes */
    bool passed;
    struct reporter *reporter;
    uint64_t commands;
    struct kind {
        const struct norsim_command *command; /* NULL for an opcode that the part lacks */
        uint8_t opcode;
        uint64_t count;
    } kinds[MAX_KINDS];
    size_t kind_count;
    uint64_t reads, writes; /* parallel cycles */
};

/* Makes it count commands, and pass reports to its reporter. */
void findings_listen(struct findings *findings, struct replay *replay);
/* Puts the commonest kinds first. */
void findings_sort(struct findings *findings);
/* As the capture's own program would show a time. */
int64_t findings_time_ns(const struct findings *findings, uint64_t ps);
/* "1-4-4", with a D after each phase that uses both edges; empty on the parallel bus. */
struct quantity format_lanes(const struct seen_command *seen);

/* Each is a listener that prints commands as they come, and the rest at its end. */
struct printer {
    struct listener listener;
    void (*end)(struct printer *printer); /* it is then for free() */
};

/* NULL if there is no memory. With `brief`, the commands are only counted. */
struct printer *listing_new(const struct findings *findings, FILE *out, bool brief);
struct printer *json_printer_new(const struct findings *findings, FILE *out, bool brief);

#endif
