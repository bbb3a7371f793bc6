/* The text that holds a chip's identity and its non-volatile state outside the array. */
#ifndef HOST_CHIPFILE_SIDECAR_H
#define HOST_CHIPFILE_SIDECAR_H

#include "host/base/lines.h"
#include "host/chipfile/spec.h"

enum { SIDECAR_MAX_LINE = 4096 };

/* Replaces the contents of `text`. */
bool sidecar_format(struct buffer *text, struct norsim *chip, struct error *error);
/* A new chip in the state that a sidecar describes, with a blank array. */
struct norsim *sidecar_parse(struct lines *lines, struct error *error);
/* Adds the last line, the checksum of all that `text` holds. */
void sidecar_seal(struct buffer *text);

#endif
