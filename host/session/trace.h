/* Records a session as a script that replays exactly: the same waits, answers and reports. */
#ifndef HOST_SESSION_TRACE_H
#define HOST_SESSION_TRACE_H

#include "host/session/session.h"

/* `chip` must not have had any traffic yet. The trace goes to config->trace_path. */
struct tap *trace_tap_new(struct norsim *chip, const struct session_config *config,
                          struct error *error);

#endif
