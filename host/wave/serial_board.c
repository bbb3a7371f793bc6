/* Steps as edges of the serial bus, in mode 0. */
#include "host/wave/board.h"

enum {
    SELECT_HOLD_PS = 5000, /* tCSH of FL-L, the one part that can clock faster than that allows */
    LANES = NORSIM_X1 | NORSIM_X2 | NORSIM_X4,
    KEPT = NORSIM_SPI_SCK | NORSIM_SPI_CS_N | NORSIM_SPI_RESET_N
};

static void change(struct board *board, uint64_t ps, uint32_t pins, bool shows_later)
{
    struct serial_wires *wires = &board->serial;
    wires->pins = pins;
    wires->outputs = norsim_spi_pins(board->chip, ps, pins);
    wires->shown = shows_later ? wires->shown : wires->outputs;
    wires->since_rise_ps += ps;
    if (board->observe) {
        board->observe(board, board->user);
    }
}

void serial_hold(struct board *board, uint64_t ps)
{
    change(board, ps, board->serial.pins, false);
}

/* WP# and HOLD# or RESET#, for as long as IO2 and IO3 carry no data. */
static uint32_t control_lines(const struct serial_wires *wires, uint32_t pins)
{
    const enum norsim_pin io3 = pins & NORSIM_SPI_CS_N ? NORSIM_PIN_IO3 : NORSIM_PIN_HOLD;
    const unsigned low = (wires->levels[NORSIM_PIN_WP] == NORSIM_LOW ? NORSIM_SPI_IO2 : 0U) |
                         (wires->levels[io3] == NORSIM_LOW ? NORSIM_SPI_IO3 : 0U);
    return wires->quad_frame ? pins : pins | NORSIM_SPI_DRIVES(low);
}

static unsigned read_lines(const struct board *board, unsigned io)
{
    const uint32_t outputs = board->serial.outputs;
    const unsigned driven = NORSIM_SPI_DRIVEN(outputs);
    const unsigned floating = norsim_get(board->chip, NORSIM_OPT_FLOAT_LEVEL) ? NORSIM_SPI_IO : 0;
    const unsigned levels = (outputs & driven) | (floating & ~driven);
    return (io & LANES) == 1 ? levels >> 1 & 1 : levels & ((1U << (io & LANES)) - 1);
}

/* One SCK cycle, from low to low. `bits` and the result hold one beat, or two for DDR. */
static unsigned cycle(struct board *board, uint32_t intent, unsigned io, bool sends, unsigned bits)
{
    struct serial_wires *wires = &board->serial;
    const uint64_t hz = (uint64_t)norsim_get(board->chip, NORSIM_OPT_SCK_HZ);
    const uint64_t period = (UINT64_C(1000000000000) + hz / 2) / hz;
    const unsigned lanes = io & LANES;
    const unsigned mask = (1U << lanes) - 1;
    const bool ddr = io & NORSIM_DDR;
    wires->quad_frame |= lanes == NORSIM_X4;
    const uint32_t idle = control_lines(wires, wires->pins & KEPT) | intent;
    const uint32_t base = sends ? idle | NORSIM_SPI_DRIVES(mask) : idle;
    const uint32_t first = sends ? base | ((ddr ? bits >> lanes : bits) & mask) : base;
    const uint32_t second = sends ? base | (bits & mask) : base;

    /* Data changes on the falling edge, or midway between the edges if both sample it. */
    const uint64_t lead = ddr || wires->after_ddr ? period / 4 : 0;
    change(board, lead, first, false);
    unsigned got = read_lines(board, io);
    change(board, period / 2 - lead, first | NORSIM_SPI_SCK, true);
    wires->since_rise_ps = 0;
    if (ddr || wires->shown != wires->outputs) {
        change(board, period / 4, second | NORSIM_SPI_SCK, false);
    }
    got = ddr ? got << lanes | read_lines(board, io) : got;
    change(board, period - period / 2 - wires->since_rise_ps, second, ddr);
    wires->after_ddr = ddr;
    return got;
}

static void transfer(struct board *board, const struct step *step)
{
    const bool sends = step->kind != STEP_RECEIVE;
    const uint32_t intent = (sends ? NORSIM_SPI_SENDING(step->io) : 0) |
                            (step->kind != STEP_SEND ? NORSIM_SPI_READING(step->io) : 0);
    const unsigned width = step->io & NORSIM_DDR ? 2 * (step->io & LANES) : step->io;
    for (size_t i = 0; i < step->length; i++) {
        const unsigned sent = sends ? step->tx[i] : 0;
        unsigned got = 0;
        for (unsigned left = 8; left; left -= width) {
            got = got << width | cycle(board, intent, step->io, sends, sent >> (left - width));
        }
        if (step->rx) {
            step->rx[i] = (uint8_t)got;
        }
    }
}

static void deselect(struct board *board, const struct step *step)
{
    struct serial_wires *wires = &board->serial;
    const uint64_t held = wires->since_rise_ps;
    const uint64_t more = held < SELECT_HOLD_PS ? SELECT_HOLD_PS - held : 0;
    wires->quad_frame = false;
    change(board, wires->after_ddr && more < 2000 ? 2000 : more,
           control_lines(wires, (wires->pins & KEPT) | NORSIM_SPI_CS_N), false);
    wires->after_ddr = false;
    serial_hold(board, (step->end - step->start) * 1000);
}

static void set_pin(struct board *board, const struct step *step)
{
    struct serial_wires *wires = &board->serial;
    wires->levels[step->pin] = (uint8_t)step->value;
    uint32_t pins = wires->pins & (NORSIM_SPI_SCK | NORSIM_SPI_CS_N);
    pins |= wires->levels[NORSIM_PIN_RESET] == NORSIM_LOW ? 0U : NORSIM_SPI_RESET_N;
    change(board, 0, control_lines(wires, pins), false);
}

bool serial_play(struct board *board, struct step *step)
{
    struct serial_wires *wires = &board->serial;
    switch (step->kind) {
    case STEP_SELECT:
        change(board, 0, control_lines(wires, wires->pins & NORSIM_SPI_RESET_N), false);
        return true;
    case STEP_DESELECT:
        deselect(board, step);
        return true;
    case STEP_SEND:
    case STEP_RECEIVE:
    case STEP_EXCHANGE:
        transfer(board, step);
        return true;
    case STEP_DUMMY:
        for (size_t i = 0; i < step->length; i++) {
            cycle(board, NORSIM_SPI_IDLING, NORSIM_X1, false, 0);
        }
        return true;
    case STEP_BITS:
        for (size_t i = step->length; i-- > 0;) {
            cycle(board, NORSIM_SPI_SENDING(NORSIM_X1), NORSIM_X1, true, step->value >> i & 1);
        }
        return true;
    case STEP_PIN:
        set_pin(board, step);
        return true;
    default:
        return false;
    }
}
