/* Colour, only where a person is looking. */
#ifndef HOST_BASE_TERMINAL_H
#define HOST_BASE_TERMINAL_H

#include <stdio.h>

/* Escape sequences; all empty for a file or a pipe, with NO_COLOR set, or with TERM=dumb. */
struct palette {
    const char *bold;
    const char *red;
    const char *yellow;
    const char *green;
    const char *cyan;
    const char *reset;
};

const struct palette *terminal_palette(FILE *stream);

#endif
