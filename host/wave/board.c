#include "host/wave/board.h"

#include <string.h>

void board_init(struct board *board, struct norsim *chip)
{
    *board = (struct board){
        .chip = chip,
        .powered = true,
        .serial = {.pins = NORSIM_SPI_IDLE},
        .parallel = {.controls = NORSIM_BUS_IDLE, .outputs = {NORSIM_BUS_STEADY, .ready = true}}};
    memset(board->serial.levels, NORSIM_HIGH, sizeof board->serial.levels);
}

static bool is_serial(const struct board *board)
{
    return norsim_part_of(board->chip)->bus == NORSIM_BUS_SPI;
}

static void hold(struct board *board, uint64_t ps)
{
    (is_serial(board) ? serial_hold : parallel_hold)(board, ps);
}

/* It stops at each thing that ends by itself, so that an observer sees when. */
static void wait(struct board *board, uint64_t ns)
{
    const uint64_t longest = UINT64_MAX / 1000 / 2;
    for (uint64_t step; ns; ns -= step) {
        step = norsim_time_to_ready(board->chip);
        step = step && step < ns ? step : ns;
        step = step < longest ? step : longest;
        hold(board, step * 1000);
    }
}

void board_play(struct board *board, struct step *step)
{
    if (step->kind == STEP_WAIT) {
        wait(board, step->value);
    } else if (step->kind == STEP_WAIT_READY) {
        for (uint64_t ns; (ns = norsim_time_to_ready(board->chip)) != 0;) {
            wait(board, ns);
        }
    } else if (!(is_serial(board) ? serial_play : parallel_play)(board, step)) {
        step_apply(step, board->chip);
        if (step->kind == STEP_POWER || step->kind == STEP_CUT) {
            board->powered = step->kind == STEP_POWER && step->value;
        }
        hold(board, 0);
    }
}
