#ifndef HOST_SESSION_STEP_TEXT_H
#define HOST_SESSION_STEP_TEXT_H

#include "host/session/step.h"

/* Adds the statement that repeats a step taken with CS# high, without a newline. False for serial
 * clocks, which then only take time. */
bool add_statement(struct buffer *text, const struct step *step, bool byte_bus);

#endif
