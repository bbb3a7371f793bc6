#include "host/wave/waveform.h"

#include <stdlib.h>

#include "host/base/output.h"
#include "host/wave/board.h"
#include "host/wave/vcd.h"

/* Idle time at each end, so that the first and last edges show. */
enum { MARGIN_NS = 100 };

static const struct signal serial_signals[] = {
    {"cs_n", 1},    {"sck", 1}, {"io0", 1},  {"io1", 1},     {"io2", 1}, {"io3", 1},
    {"reset_n", 1}, {"vcc", 1}, {"busy", 1}, {"command", 8}, {0}};
static const struct signal parallel_signals[] = {
    {"ce_n", 1}, {"oe_n", 1},    {"we_n", 1}, {"byte_n", 1}, {"reset_n", 1},
    {"wp_n", 1}, {"ry_by_n", 1}, {"vcc", 1},  {"busy", 1},   {"dq", 16},
    {"a", 26},   {"command", 8}, {0}};

struct waveform {
    struct tap tap;
    struct output output;
    struct vcd vcd;
    struct board board;
    uint64_t began;
    uint8_t parallel_command;
    bool live;
};

/* Adds the next signals, in the order of the lists above. */
static void add(struct levels *levels, unsigned *count, unsigned width, uint64_t high,
                uint64_t unknown)
{
    const uint64_t mask = (UINT64_C(1) << width) - 1;
    levels->high |= (high & mask) << *count;
    levels->unknown |= (unknown & mask) << *count;
    *count += width;
}

static uint32_t floating(const struct board *board)
{
    return norsim_get(board->chip, NORSIM_OPT_FLOAT_LEVEL) ? UINT32_MAX : 0;
}

static struct levels serial_levels(const struct board *board)
{
    const uint32_t pins = board->serial.pins;
    const uint32_t outputs = board->serial.shown;
    const unsigned by_host = NORSIM_SPI_DRIVEN(pins);
    const unsigned by_chip = NORSIM_SPI_DRIVEN(outputs);
    const unsigned idle =
        (floating(board) | NORSIM_SPI_IO2 | NORSIM_SPI_IO3) & ~(by_host | by_chip);
    const struct norsim_command *command = norsim_spi_command(board->chip);
    struct levels levels = {0};
    unsigned count = 0;
    add(&levels, &count, 1, (pins & NORSIM_SPI_CS_N) != 0, 0);
    add(&levels, &count, 1, (pins & NORSIM_SPI_SCK) != 0, 0);
    add(&levels, &count, 4, (pins & by_host) | (outputs & by_chip) | idle,
        (pins ^ outputs) & by_host & by_chip);
    add(&levels, &count, 1, (pins & NORSIM_SPI_RESET_N) != 0, 0);
    add(&levels, &count, 1, board->powered, 0);
    add(&levels, &count, 1, norsim_is_busy(board->chip), 0);
    add(&levels, &count, 8, command ? command->opcode : 0, 0);
    return levels;
}

static struct levels parallel_levels(const struct waveform *waveform)
{
    const struct board *board = &waveform->board;
    const struct parallel_wires *wires = &board->parallel;
    const struct norsim_bus_outputs *outputs = &wires->outputs;
    const uint32_t idle = floating(board) & ~(uint32_t)(wires->driven | outputs->driven);
    struct levels levels = {0};
    unsigned count = 0;
    add(&levels, &count, 6, wires->controls, 0);
    add(&levels, &count, 1, outputs->ready, 0);
    add(&levels, &count, 1, board->powered, 0);
    add(&levels, &count, 1, norsim_is_busy(board->chip), 0);
    add(&levels, &count, 16, (wires->dq & wires->driven) | outputs->dq | idle,
        outputs->valid ? 0 : outputs->driven);
    add(&levels, &count, 26, wires->address, 0);
    add(&levels, &count, 8, waveform->parallel_command, 0);
    return levels;
}

static bool is_serial(const struct waveform *waveform)
{
    return norsim_part_of(waveform->board.chip)->bus == NORSIM_BUS_SPI;
}

static struct levels levels_of(const struct waveform *waveform)
{
    return is_serial(waveform) ? serial_levels(&waveform->board) : parallel_levels(waveform);
}

static uint64_t time_of(const struct waveform *waveform)
{
    return norsim_time(waveform->board.chip) - waveform->began + MARGIN_NS;
}

static void observe(const struct board *board, void *user)
{
    struct waveform *waveform = user;
    (void)board;
    vcd_change(&waveform->vcd, time_of(waveform), levels_of(waveform));
}

static void note_command(const struct norsim_event *event, void *user)
{
    ((struct waveform *)user)->parallel_command = event->command ? event->command->opcode : 0;
}

static bool on_step(struct tap *tap, const struct step *step, struct error *error)
{
    struct waveform *waveform = (struct waveform *)tap;
    struct step again = *step;
    again.rx = NULL;
    board_play(&waveform->board, &again);
    if (norsim_status(waveform->board.chip) == NORSIM_ERR_MEMORY) {
        return FAIL_MEMORY(error);
    }
    const bool must_flush =
        ferror_unlocked(waveform->output.stream) || (waveform->live && step->kind == STEP_DESELECT);
    return !must_flush || output_flush(&waveform->output, error);
}

static bool on_close(struct tap *tap, struct error *error)
{
    struct waveform *waveform = (struct waveform *)tap;
    vcd_end(&waveform->vcd, time_of(waveform) + MARGIN_NS);
    const bool ok = tap->is_spoiled || output_commit(&waveform->output, error);
    output_abandon(&waveform->output);
    norsim_free(waveform->board.chip);
    free(waveform);
    return ok;
}

struct tap *waveform_tap_new(const struct norsim *chip, const struct session_config *config,
                             struct error *error)
{
    struct waveform *waveform = calloc(1, sizeof *waveform);
    struct norsim *twin = norsim_clone(chip);
    if (!(waveform && twin ? (config->live ? output_open_log : output_open)(
                                 &waveform->output, config->vcd_path, config->inputs, error)
                           : FAIL_MEMORY(error))) {
        norsim_free(twin);
        free(waveform);
        return NULL;
    }
    norsim_set_rule(twin, NORSIM_RULE_ALL, NORSIM_LEVEL_OFF);
    norsim_watch(twin, NORSIM_EVENT_COMMAND, note_command, waveform);
    board_init(&waveform->board, twin);
    waveform->board.observe = observe;
    waveform->board.user = waveform;
    waveform->tap = (struct tap){.step = on_step, .close = on_close};
    waveform->began = norsim_time(twin);
    waveform->live = config->live;
    vcd_begin(&waveform->vcd, waveform->output.stream, norsim_part_of(twin)->name,
              is_serial(waveform) ? serial_signals : parallel_signals, levels_of(waveform));
    return &waveform->tap;
}
