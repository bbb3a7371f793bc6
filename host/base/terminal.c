#include "host/base/terminal.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

const struct palette *terminal_palette(FILE *stream)
{
    static const struct palette plain = {"", "", "", "", "", ""};
    static const struct palette coloured = {"\033[1m",    "\033[1;31m", "\033[1;33m",
                                            "\033[1;32m", "\033[1;36m", "\033[0m"};
    const char *no_colour = getenv("NO_COLOR");
    const char *terminal = getenv("TERM");
    bool refused = (no_colour && *no_colour) || (terminal && strcmp(terminal, "dumb") == 0);
    return !refused && isatty(fileno(stream)) ? &coloured : &plain;
}
