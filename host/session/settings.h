/* The simulator's options as a script's `set` statement spells them. */
#ifndef HOST_SESSION_SETTINGS_H
#define HOST_SESSION_SETTINGS_H

#include <norkit/sim.h>

#include "host/base/buffer.h"

bool parse_setting(const char *name, const char *text, enum norsim_option *option, int64_t *value,
                   struct error *error);
/* Adds "set NAME VALUE". */
void add_setting(struct buffer *text, enum norsim_option option, int64_t value);

#endif
