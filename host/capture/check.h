/* `norkit check`: holds a capture against the datasheet, and says what it found. */
#ifndef HOST_CAPTURE_CHECK_H
#define HOST_CAPTURE_CHECK_H

#include "host/capture/capture.h"
#include "host/session/session.h"

/* Any of the pointers but `out` may be NULL. */
struct check_config {
    /* Of this, the part ("generic" too), its variants, the rules, the trace and the inputs count.
     */
    struct session_config session;
    const char *map;
    const char *contents_path;
    bool json;
    bool brief; /* count the commands, but do not list them */
    FILE *out;
};

/* Fails quietly, with EXIT_SAID_NO, if a rule was broken. */
bool check_capture(struct capture *capture, const struct check_config *config, struct error *error);

#endif
