/* The pins that a capture may have, and the names that people give them. */
#ifndef HOST_CAPTURE_PINS_H
#define HOST_CAPTURE_PINS_H

#include "host/capture/pinout.h"

struct pin {
    const char *key;   /* in --map; a group's members add their number */
    const char *names; /* the best first, between spaces; "#" stands for an active-low mark */
    unsigned line, count;
    unsigned needed; /* how many of its lines a check cannot do without */
    bool is_alias;   /* one line of another pin, under a name of its own */
};

/* Ends with one of zeros. */
const struct pin *pins_of(enum norsim_bus bus);

enum { NO_MATCH = -1, NO_NUMBER = -1, STRANGE_WORD = 100 };

/* How well a channel's name fits the pin: least is best, or NO_MATCH. Each word of prefix that it
 * does not share with `select`, the chip select's name or "", costs STRANGE_WORD. `number` gets the
 * number that it ends in, for a member of a group, or NO_NUMBER. */
int pin_match(const struct pin *pin, const char *name, const char *select, int *number);

#endif
