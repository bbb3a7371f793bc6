/* A sweep's results as JUnit XML, one test case a cut. */
#ifndef HOST_SWEEP_JUNIT_H
#define HOST_SWEEP_JUNIT_H

#include <stdint.h>

#include "host/base/output.h"

/* Start from {0}, on which the calls after junit_open() do nothing. */
struct junit {
    struct output output;
    FILE *cases; /* they wait here, because the counts stand before them */
    const char *suite;
    uint64_t tests, failures;
};

bool junit_open(struct junit *junit, const char *path, const char *const *inputs, const char *suite,
                struct error *error);
/* `failure` is NULL for a case that passed. */
void junit_add(struct junit *junit, const char *name, const char *failure, const char *details);
bool junit_commit(struct junit *junit, uint64_t ns, struct error *error);
/* Drops the file, unless it was committed. */
void junit_close(struct junit *junit);

#endif
