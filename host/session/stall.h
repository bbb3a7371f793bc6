/* Notices a host that keeps polling a chip that will never become ready, and tells the user. */
#ifndef HOST_SESSION_STALL_H
#define HOST_SESSION_STALL_H

#include "host/session/reporter.h"
#include "host/session/step.h"

/* NULL if there is no memory. */
struct tap *stall_tap_new(struct norsim *chip, struct reporter *reporter);

#endif
