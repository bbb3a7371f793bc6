/* The lines after a sidecar's checksum. Appending one is cheap enough for every operation, so a
 * process that is killed leaves its wear and the operations that were under way. */
#ifndef HOST_CHIPFILE_JOURNAL_H
#define HOST_CHIPFILE_JOURNAL_H

#include "host/chipfile/marks.h"

enum { MAX_PENDING = 4 };

/* The `begin` lines of the operations under way, the oldest first. Start from {0}. */
struct pending {
    struct buffer lines;
    size_t starts[MAX_PENDING];
    size_t depth;
};

/* Each adds whole lines to `text`. */
void journal_wear(struct buffer *text, const struct norsim *chip, uint32_t offset, uint32_t length);
void journal_begin(struct buffer *text, struct pending *pending, const struct norsim *chip,
                   const struct norsim_event *event);
void journal_end(struct buffer *text, struct pending *pending);

/* Whether a line is the start of one that was never finished. */
bool journal_line_is_cut_short(const char *line);
/* Plays one line. At the end, journal_tear() marks the cells of what is still pending. */
bool journal_replay(struct pending *pending, struct norsim *chip, char *line, struct error *error);
bool journal_tear(struct pending *pending, struct norsim *chip, struct error *error);

#endif
