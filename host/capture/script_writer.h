/* Writes a capture as a script: its commands, its waits and the real chip's answers. What the array
 * held is loaded just before it is read, and what depends on the real chip's speed is masked. */
#ifndef HOST_CAPTURE_SCRIPT_WRITER_H
#define HOST_CAPTURE_SCRIPT_WRITER_H

#include "host/capture/replay.h"

/* `part` is NULL for a generic chip. Gives NULL, with an error, if there is no memory or no
 * temporary file. */
struct listener *script_writer_new(const struct replay *replay, const char *part,
                                   struct error *error);

bool script_writer_print(struct listener *listener, const char *part, const char *variants,
                         FILE *out, struct error *error);
void script_writer_free(struct listener *listener);

#endif
