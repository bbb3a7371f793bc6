/* Which channel of a capture is which pin of the chip: as the user says, or by their names. */
#ifndef HOST_CAPTURE_PINOUT_H
#define HOST_CAPTURE_PINOUT_H

#include <norkit/sim.h>

#include "host/capture/capture.h"

/* The lines of a wiring. Those of the two buses overlap. */
enum {
    LINE_IO = 0,
    LINE_SCK = 4,
    LINE_CS = 5,

    LINE_DQ = 0,
    LINE_A = 16,
    ADDRESS_LINES = 27, /* with A-1 */
    LINE_CE = 48,
    LINE_OE,
    LINE_WE,
    LINE_BYTE,
    LINE_RESET, /* on either bus */
    LINE_WP,
    LINE_READY,
    LINE_VCC /* on either bus */
};

#define LINE(line) (UINT64_C(1) << (line))

struct pinout {
    enum norsim_bus bus;
    struct wiring wiring;
    bool guessed_data; /* IO0 and IO1 were found by name */
};

/* `map` is "cs=NAME,sck=NAME,...", or NULL; names settle the pins that it leaves out. `part` may be
 * NULL. The error for a pin that cannot be found lists the channels. */
bool pinout_find(struct pinout *pinout, const struct capture *capture, const char *map,
                 const struct norsim_part *part, struct error *error);
bool pinout_has(const struct pinout *pinout, unsigned line);
/* In the form that `map` takes. */
void pinout_describe(const struct pinout *pinout, const struct capture *capture,
                     struct buffer *text);

#endif
