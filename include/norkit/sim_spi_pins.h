/* A serial chip at its pins, for HDL simulators and captures: levels and a time in, levels and
 * output enables out. The decoder and the checker are those behind norsim_spi(), and the rules
 * `pin-timing` and `bus-contention` watch the edges too. SPI modes 0 and 3 both work. */
#ifndef NORKIT_SIM_SPI_PINS_H
#define NORKIT_SIM_SPI_PINS_H

#include "sim.h"

#ifdef __cplusplus
extern "C" {
#endif

enum {
    /* Levels, in and out. IO0 is SI, IO1 is SO, IO2 is WP#, and IO3 is HOLD# or RESET#. */
    NORSIM_SPI_IO0 = 1 << 0,
    NORSIM_SPI_IO1 = 1 << 1,
    NORSIM_SPI_IO2 = 1 << 2,
    NORSIM_SPI_IO3 = 1 << 3,
    NORSIM_SPI_IO = 0xF,
    /* Inputs only, each set while its pin is high. */
    NORSIM_SPI_SCK = 1 << 8,
    NORSIM_SPI_CS_N = 1 << 9,
    NORSIM_SPI_RESET_N = 1 << 10,
    NORSIM_SPI_IDLE = NORSIM_SPI_CS_N | NORSIM_SPI_RESET_N, /* as on a new chip */
    /* For zero-delay benches: outputs follow at once, and no edge or clock is too fast. */
    NORSIM_SPI_NO_DELAYS = 1 << 11,
    /* The levels are those on the wires, and who drives them is not known. */
    NORSIM_SPI_WIRES = 1 << 12
};

/* Output enables, in and out: the IO lines that the host, or the chip, drives. A line that the
 * host leaves is high if it is IO2 or IO3, which have pull-ups, and otherwise floats. */
#define NORSIM_SPI_DRIVES(lines) ((uint32_t)(lines) << 4)
#define NORSIM_SPI_DRIVEN(pins) ((pins) >> 4 & 0xFU)
/* Undriven IO lines that are at X. One that serves as WP#, HOLD# or RESET# is then reported. */
#define NORSIM_SPI_UNKNOWN(lines) ((uint32_t)(lines) << 24)

/* Levels do not show when a host reads. One that knows may OR in what it means by this clock, with
 * `io` as for norsim_spi_send(). The checker then judges its latency and lanes too. */
#define NORSIM_SPI_SENDING(io) (((uint32_t)(io) | 0x10U) << 16)
#define NORSIM_SPI_READING(io) (((uint32_t)(io) | 0x20U) << 16)
#define NORSIM_SPI_IDLING (1UL << 16)

/* After their latest change, the old outputs stay for HOLD_PS and the new are there by VALID_PS. */
#define NORSIM_SPI_HOLD_PS(outputs) (((outputs) >> 8 & 0xFFU) * 100U)
#define NORSIM_SPI_VALID_PS(outputs) ((outputs) >> 16)

/* Lets `elapsed_ps` pass with the inputs as they were, gives them the levels in `pins`, and returns
 * the outputs that follow. Call it whenever an input changes. An edge of SCK samples the data lines
 * as they were before the call.
 *
 * A parallel part drives nothing. norsim_status() tells of a fatal rule. */
NORSIM_API uint32_t norsim_spi_pins(struct norsim *chip, uint64_t elapsed_ps, uint32_t pins);
/* The command on the bus, from its last opcode bit until CS# rises; else NULL. */
NORSIM_API const struct norsim_command *norsim_spi_command(const struct norsim *chip);

#ifdef __cplusplus
}
#endif

#endif
