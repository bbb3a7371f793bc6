/* libnorsweep over a script, with another program as the check. */
#ifndef HOST_SWEEP_SWEEP_H
#define HOST_SWEEP_SWEEP_H

#include <norkit/sweep.h>

#include "host/session/session.h"

struct sweep_request {
    const char *script_path;
    struct session_config session;
    /* The options alone, from `seed` to `only`. Without `has_seed`, the chip's seed serves. */
    struct norsweep_config sweep;
    bool has_seed;
    char **command;      /* ends in NULL */
    uint64_t timeout_ns; /* 0 for none */
    const char *keep_folder;
    uint64_t keep_limit; /* bytes of images */
    const char *junit_path;
    const char *call; /* "norkit sweep ...", up to where --cut would stand */
};

/* Prints the failures and a summary on standard output. */
bool sweep_script(const struct sweep_request *request, struct error *error);

#endif
