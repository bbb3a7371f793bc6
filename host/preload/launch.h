/* Runs a program with a virtual chip at /dev/spidev0.0. */
#ifndef HOST_PRELOAD_LAUNCH_H
#define HOST_PRELOAD_LAUNCH_H

#include "host/session/session.h"

/* Waits for the program. If that fails, so does this, with its exit status and no text. */
bool launch(char *const *program, const struct session_config *config, uint32_t buffer_size,
            struct error *error);

#endif
