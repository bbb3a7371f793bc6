/* Runs a script on a session. */
#ifndef HOST_SCRIPT_RUN_H
#define HOST_SCRIPT_RUN_H

#include "host/script/script.h"

struct script_result {
    uint64_t expectations; /* that were checked */
    uint64_t errors;       /* expectations that failed, and error-level reports that none claimed */
    uint64_t warnings;     /* that none claimed */
    uint64_t chip_time;
    bool passed;
};

/* Opens a session for a script, once script_check() has passed it. `config` is what the user asked
 * for, before script_configure(). */
struct session *script_open_session(struct script *script, const struct session_config *config,
                                    struct error *error);

/* Runs the rest of the script. Reads that have no values are printed on `out`, which may be NULL.
 * A failed expectation goes to the session's reporter and into `result`, and the run goes on; false
 * means that it could not. */
bool script_run(struct script *script, struct session *session, FILE *out,
                struct script_result *result, struct error *error);

#endif
