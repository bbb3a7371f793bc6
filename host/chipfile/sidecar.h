/* The text that holds a chip's identity and its non-volatile state outside the array. */
#ifndef HOST_CHIPFILE_SIDECAR_H
#define HOST_CHIPFILE_SIDECAR_H

#include "host/base/lines.h"
#include "host/chipfile/spec.h"

enum { SIDECAR_MAX_LINE = 64 * 1024 };

/* Replaces the contents of `text`, which shows a lack of memory. */
void sidecar_format(struct buffer *text, struct norsim *chip);
/* A new chip in the state that a sidecar and its journal describe, with a blank array. */
struct norsim *sidecar_parse(struct lines *lines, struct error *error);
/* Adds the last line, the checksum of all that `text` holds. */
void sidecar_seal(struct buffer *text);

#endif
