/* Steps as edges of the parallel bus. CE# stays low from the first cycle on, so that page-mode
 * reads keep their speed. */
#include "host/wave/board.h"

enum {
    CE = NORSIM_BUS_CE_N,
    OE = NORSIM_BUS_OE_N,
    WE = NORSIM_BUS_WE_N,
    /* Table 11.7 and Table 11.3, in ns. */
    WRITE_PULSE = 45,
    OE_HIGH = 20,
    OE_TO_OUTPUT = 25,
    DATA_HOLD = 2 /* none is needed, but a reader of the waveform must see data and edge apart */
};

static void apply(struct board *board, uint64_t ps)
{
    struct parallel_wires *wires = &board->parallel;
    const struct norsim_bus_outputs *outputs =
        norsim_bus_pins(board->chip, ps, wires->controls, wires->address, wires->dq, wires->driven);
    if (outputs) {
        wires->outputs = *outputs;
    }
    if (board->observe) {
        board->observe(board, board->user);
    }
}

void parallel_hold(struct board *board, uint64_t ps)
{
    apply(board, 0);
    for (uint64_t step; ps; ps -= step) {
        const uint64_t change = board->parallel.outputs.changes_in;
        step = change && change < ps ? change : ps;
        apply(board, step);
    }
}

static void strobe(struct board *board, unsigned low, uint64_t ns)
{
    board->parallel.controls = (board->parallel.controls | CE | OE | WE) & ~low;
    parallel_hold(board, ns * 1000);
}

static bool is_word_wide(const struct parallel_wires *wires)
{
    return wires->controls & NORSIM_BUS_BYTE_N;
}

/* With BYTE# low, DQ15 carries the lowest address bit. */
static void put_address(struct parallel_wires *wires, uint32_t address)
{
    wires->address = is_word_wide(wires) ? address : address >> 1;
    wires->dq = is_word_wide(wires) ? 0 : (uint16_t)(address << 15);
    wires->driven = is_word_wide(wires) ? 0 : 0x8000;
}

static void write_cycle(struct board *board, const struct step *step)
{
    struct parallel_wires *wires = &board->parallel;
    const uint16_t lines = is_word_wide(wires) ? 0xFFFF : 0xFF;
    put_address(wires, step->address);
    strobe(board, CE, step->end - step->start - WRITE_PULSE - DATA_HOLD);
    wires->dq |= (uint16_t)step->value & lines;
    wires->driven |= lines;
    strobe(board, CE | WE, WRITE_PULSE);
    strobe(board, CE, DATA_HOLD);
    put_address(wires, step->address);
    apply(board, 0);
}

static uint16_t read_cycle(struct board *board, uint32_t address)
{
    struct parallel_wires *wires = &board->parallel;
    put_address(wires, address);
    strobe(board, CE, OE_HIGH);
    strobe(board, CE | OE, OE_TO_OUTPUT);
    while (wires->outputs.driven && !wires->outputs.valid &&
           wires->outputs.changes_in != NORSIM_BUS_STEADY) {
        apply(board, wires->outputs.changes_in);
    }
    const uint16_t value = wires->outputs.dq;
    strobe(board, CE | OE, DATA_HOLD);
    strobe(board, CE, DATA_HOLD);
    return value;
}

static void set_pin(struct board *board, const struct step *step)
{
    static const unsigned bits[NORSIM_PIN_HOLD + 1][2] = {
        [NORSIM_PIN_WP] = {NORSIM_BUS_WP_N, NORSIM_BUS_WP_N | NORSIM_BUS_WP_VHH},
        [NORSIM_PIN_RESET] = {NORSIM_BUS_RESET_N, 0},
        [NORSIM_PIN_BYTE] = {NORSIM_BUS_BYTE_N, 0},
        [NORSIM_PIN_A9] = {0, NORSIM_BUS_A9_VID}};
    struct parallel_wires *wires = &board->parallel;
    wires->controls &= ~(bits[step->pin][0] | bits[step->pin][1]);
    wires->controls |= step->value == NORSIM_LOW ? 0 : bits[step->pin][step->value == NORSIM_VHH];
    put_address(wires, 0);
    strobe(board, 0, 0);
}

bool parallel_play(struct board *board, struct step *step)
{
    switch (step->kind) {
    case STEP_WRITE:
        write_cycle(board, step);
        return true;
    case STEP_READ:
        step->value = read_cycle(board, step->address);
        return true;
    case STEP_PIN:
        set_pin(board, step);
        return true;
    default:
        return false;
    }
}
