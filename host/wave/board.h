/* A host wired to a chip's pins: it plays a session's steps as edges that keep the AC tables. */
#ifndef HOST_WAVE_BOARD_H
#define HOST_WAVE_BOARD_H

#include <norkit/sim_bus_pins.h>
#include <norkit/sim_spi_pins.h>

#include "host/session/step.h"

struct serial_wires {
    uint32_t pins;    /* as norsim_spi_pins() takes them */
    uint32_t outputs; /* as it gave them */
    uint32_t shown;   /* the same, but a moment later where a DDR edge samples them too */
    uint8_t levels[NORSIM_PIN_HOLD + 1];
    bool quad_frame, after_ddr;
    uint64_t since_rise_ps;
};

struct parallel_wires {
    unsigned controls;
    uint32_t address;
    uint16_t dq, driven;
    struct norsim_bus_outputs outputs;
};

struct board {
    struct norsim *chip;
    /* Called after each change on the wires. May be NULL. */
    void (*observe)(const struct board *board, void *user);
    void *user;
    bool powered;
    struct serial_wires serial;
    struct parallel_wires parallel;
};

void board_init(struct board *board, struct norsim *chip);
/* Plays a step that a session has done on another chip. What is read goes to `step->rx`, which may
 * be NULL, or to `step->value`. It takes a little longer where the AC tables want that. */
void board_play(struct board *board, struct step *step);

/* For board.c. A step of a kind that the bus has no edges for gives false. */
bool serial_play(struct board *board, struct step *step);
bool parallel_play(struct board *board, struct step *step);
/* Lets time pass with the inputs as they are. */
void serial_hold(struct board *board, uint64_t ps);
void parallel_hold(struct board *board, uint64_t ps);

#endif
