/* A host wired to a parallel chip's pins. */
#ifndef TESTS_PARALLEL_BOARD_H
#define TESTS_PARALLEL_BOARD_H

#include <norkit/sim_bus_pins.h>

#include "unit.h"

enum { CE = NORSIM_BUS_CE_N, OE = NORSIM_BUS_OE_N, WE = NORSIM_BUS_WE_N };

struct board {
    struct norsim *chip;
    unsigned controls;
    uint32_t address; /* with A-1, in x8 */
    uint16_t data;
    bool drives;
    bool strobes_ce; /* whole cycles are CE#-controlled; else CE# stays low */
    struct norsim_bus_outputs out;
};

struct board board_of(struct norsim *chip);
/* Puts the board's levels on the pins, and holds them for this long. */
void board_hold_ps(struct board *board, uint64_t ps);
void board_hold(struct board *board, unsigned ns);
/* The same, after these lines of CE, OE and WE have gone low and the others high. */
void board_strobe(struct board *board, unsigned low, unsigned ns);
/* Whole cycles, within every limit. A write takes `cycle_ns`, and a read as long as it must. */
void board_write(struct board *board, uint32_t address, uint16_t data, unsigned cycle_ns);
uint16_t board_read(struct board *board, uint32_t address);

/* That the reports since the last call are of this rule alone, and the latest holds these words. */
void expect_report(struct norsim *chip, enum norsim_rule rule, const char *words);
void expect_silence(const struct norsim *chip);

#endif
