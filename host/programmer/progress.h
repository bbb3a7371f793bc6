/* A bar with the rate and the time left, on standard error, if that is a terminal. */
#ifndef HOST_PROGRAMMER_PROGRESS_H
#define HOST_PROGRAMMER_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

struct progress {
    const char *label;
    uint64_t total; /* bytes */
    uint64_t done;
    uint64_t began_at;
    uint64_t drawn_at;
    bool shown;
};

void progress_begin(struct progress *progress, const char *label, uint64_t total);
void progress_add(struct progress *progress, uint64_t bytes);
/* Draws the bar as it stands and ends its line. */
void progress_end(struct progress *progress);

#endif
