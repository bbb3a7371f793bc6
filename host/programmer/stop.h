/* Turns Ctrl-C, SIGTERM and SIGHUP into a request, which is met where it is safe to stop. The same
 * signal a second time ends the process at once. */
#ifndef HOST_PROGRAMMER_STOP_H
#define HOST_PROGRAMMER_STOP_H

#include "host/base/error.h"

void stop_catch_signals(void);
/* False once a stop has been asked for. */
bool stop_check(struct error *error);
/* Dies of the signal, if there was one, so that a calling script stops too. */
void stop_now_if_asked(void);

#endif
