/* What a capture has shown of a chip's array. It keeps a few MiB in memory, and the rest in a
 * temporary file. */
#ifndef HOST_CAPTURE_CONTENTS_H
#define HOST_CAPTURE_CONTENTS_H

#include <stdio.h>

#include "host/base/error.h"
#include "sim/shadow/shadow.h"

struct contents;

/* NULL if there is no memory. */
struct contents *contents_new(void);
void contents_free(struct contents *contents);
/* False, with the cause, if the temporary file has ever failed. */
bool contents_check(const struct contents *contents, struct error *error);

/* FFh if it is not known. `written` gets the bits that a program or an erase decided. */
uint8_t contents_recall(struct contents *contents, uint32_t address, uint8_t *written);
void contents_write(struct contents *contents, const struct seen_write *write);
/* The chip gave this byte. True if the writes that were seen do not account for it. */
bool contents_reveal(struct contents *contents, uint32_t address, uint8_t value);

/* The end of the last 4 KiB that anything but an erase of the whole chip touched. */
uint32_t contents_extent(const struct contents *contents);
/* The next run of known bytes below `size`. Start with both values 0. */
bool contents_next_run(struct contents *contents, uint32_t size, uint32_t *address,
                       uint32_t *length);
/* Bytes that are not known come out as FFh. */
void contents_print(struct contents *contents, uint32_t size, FILE *out);

#endif
