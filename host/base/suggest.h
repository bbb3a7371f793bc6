/* Finds what a mistyped name was meant to be. Start from {.typed = name}, offer every candidate,
 * then add the result to an error. */
#ifndef HOST_BASE_SUGGEST_H
#define HOST_BASE_SUGGEST_H

#include <stddef.h>

#include "host/base/error.h"

struct suggestion {
    const char *typed;
    const char *best; /* NULL while nothing is near */
    size_t distance;
};

void suggestion_offer(struct suggestion *suggestion, const char *candidate);
/* Appends "; did you mean PREFIXbest?", or else "; " and `otherwise` unless that is NULL. */
void suggestion_append(const struct suggestion *suggestion, const char *prefix,
                       const char *otherwise, struct error *error);

#endif
