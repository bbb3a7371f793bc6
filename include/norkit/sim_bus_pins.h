/* A parallel chip at its pins, for HDL simulators and captures: levels and a time in, levels and
 * output enables out. The decoder and the checker are those behind norsim_bus_read() and
 * norsim_bus_write(), and the rules `pin-timing` and `bus-contention` watch the edges too. */
#ifndef NORKIT_SIM_BUS_PINS_H
#define NORKIT_SIM_BUS_PINS_H

#include "sim.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The bits of `controls`. Each of the first six is set while its pin is high. */
enum {
    NORSIM_BUS_CE_N = 1 << 0,
    NORSIM_BUS_OE_N = 1 << 1,
    NORSIM_BUS_WE_N = 1 << 2,
    NORSIM_BUS_BYTE_N = 1 << 3,
    NORSIM_BUS_RESET_N = 1 << 4,
    NORSIM_BUS_WP_N = 1 << 5,
    NORSIM_BUS_IDLE = (1 << 6) - 1, /* all six high, as on a new chip */
    NORSIM_BUS_WP_VHH = 1 << 6,     /* ACC, whatever NORSIM_BUS_WP_N is */
    NORSIM_BUS_A9_VID = 1 << 7,     /* autoselect by high voltage */
    /* For zero-delay benches: outputs follow at once, and no write pulse is too short to count. */
    NORSIM_BUS_NO_DELAYS = 1 << 8
};

#define NORSIM_BUS_STEADY UINT64_MAX

struct norsim_bus_outputs {
    /* Picoseconds until the outputs may change with no change of input, or NORSIM_BUS_STEADY. */
    uint64_t changes_in;
    uint16_t dq;     /* 0 where it is not driven */
    uint16_t driven; /* the DQ lines that the chip drives */
    bool valid;      /* false while they settle or turn off: `dq` is then noise, for X */
    bool ready;      /* RY/BY#, an open drain: false pulls it low */
};

/* Lets `elapsed_ps` pass with the inputs as they were, and then gives them these levels. Call it
 * when an input changes, and when `changes_in` is up or before you sample the outputs.
 *
 * `address` is A25 to A0. `dq` is what the host puts on the lines that are set in `driven`. With
 * BYTE# low, DQ15 is A-1. Changes at one instant may come in one call or in several.
 *
 * The result belongs to the chip, and the next call changes it. It is NULL for a serial part, or if
 * chip time would pass its limit. norsim_status() tells of a fatal rule. */
NORSIM_API const struct norsim_bus_outputs *norsim_bus_pins(struct norsim *chip,
                                                            uint64_t elapsed_ps, unsigned controls,
                                                            uint32_t address, uint16_t dq,
                                                            uint16_t driven);

#ifdef __cplusplus
}
#endif

#endif
