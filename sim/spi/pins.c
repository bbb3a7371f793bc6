/* The serial bus for hosts that work in edges. */
#include "decoder.h"
#include "edges.h"

#include <norkit/sim_spi_pins.h>

enum { INTENT_SHIFT = 16, LINES_AND_ENABLES = 0xFF, PULLED_UP = NORSIM_SPI_IO2 | NORSIM_SPI_IO3 };

static unsigned host_lines(uint32_t pins)
{
    return pins & NORSIM_SPI_WIRES ? ALL_LINES : NORSIM_SPI_DRIVEN(pins);
}

/* What the host says that it is doing; 0 if it does not, or names lanes that do not exist. */
static unsigned intent_of(uint32_t pins)
{
    const unsigned intent = pins >> INTENT_SHIFT & 0xFF;
    const unsigned lanes = intent & LANE_COUNT;
    return lanes == NORSIM_X1 || lanes == NORSIM_X2 || lanes == NORSIM_X4 ? intent : 0;
}

static unsigned line_levels(const struct spi_chip *spi, uint32_t pins)
{
    const unsigned driven = host_lines(pins);
    return (pins & driven) | ((floating_byte(spi) | PULLED_UP) & ALL_LINES & ~driven);
}

static void set_outputs(struct spi_chip *spi, unsigned lines, uint32_t hold_ps, uint32_t valid_ps)
{
    struct wires *wires = &spi->wires;
    if (lines != (wires->outputs & LINES_AND_ENABLES)) {
        const bool at_once = wires->pins & NORSIM_SPI_NO_DELAYS;
        wires->outputs = at_once ? lines : lines | hold_ps / 100 << 8 | valid_ps << 16;
    }
}

static void drive(struct spi_chip *spi)
{
    const struct spi_timing *timing = &spi->family->timing;
    set_outputs(spi, nk_spi_drive(spi), timing->output_hold, timing->output_valid);
}

/* The lines whose level counts in this beat. The second nibble of SDR mode bits does not, and
 * nor does most of what SBL takes. */
static unsigned sampled_lines(const struct frame *frame)
{
    if (frame->phase < PHASE_OPCODE || frame->phase > PHASE_INPUT ||
        (frame->phase == PHASE_MODE && frame->bits >= 4 && !(frame->io & NORSIM_DDR)) ||
        (frame->phase == PHASE_INPUT && frame->command->info.data_io != NORSIM_X1 &&
         !(frame->command->flags & PAGE))) {
        return 0;
    }
    return lane_mask(frame->io);
}

/* For a host that has not said what it means: only the enables tell. */
static void judge_enables(struct spi_chip *spi, uint32_t pins)
{
    struct frame *frame = &spi->frame;
    const unsigned missing = sampled_lines(frame) & ~host_lines(pins);
    const bool ones = (pins & host_lines(pins) & NORSIM_SPI_IO0) != 0;
    if (frame->phase == PHASE_ADDRESS) {
        frame->may_be_mbr = ones && frame->continued && (frame->may_be_mbr || !frame->started);
        frame->started = true;
    }
    if (!(pins & NORSIM_SPI_WIRES)) {
        frame->contended |= NORSIM_SPI_DRIVEN(pins & spi->wires.outputs) != 0;
    }
    const bool is_mbr = frame->may_be_mbr || (ones && frame->phase == PHASE_OPCODE);
    if (missing && !(frame->blamed || frame->deaf || is_mbr)) {
        unsigned line = 0;
        while (!(missing >> line & 1)) {
            line++;
        }
        frame->blamed = true;
        nk_report(&spi->chip, NORSIM_RULE_WRONG_LANES,
                  frame->command ? &frame->command->info : NULL, spi->family->sections.protocol,
                  "IO%u was undriven or unknown (Z or X) when the chip sampled it\n"
                  "the chip took it as floating, so the command may be another\n"
                  "drive every lane that the chip is reading",
                  line);
    }
}

static void tell_unknown(struct spi_chip *spi, const char *pin)
{
    nk_report(&spi->chip, NORSIM_RULE_WRONG_LANES, NULL, spi->family->sections.protocol,
              "%s was unknown (X) when the chip needed a level\n"
              "the chip took it as high\n"
              "drive it high or low",
              pin);
}

/* An X on IO2 or IO3 is harmless unless the line is a control pin just now. */
static void judge_unknown(struct spi_chip *spi, uint32_t before)
{
    const uint32_t pins = spi->wires.pins;
    const bool selected = !(pins & NORSIM_SPI_CS_N);
    const bool cs_moved = (pins ^ before) & NORSIM_SPI_CS_N;
    const bool resets = spi->setup.io3_resets && !(selected && spi->setup.quad);
    if ((pins & (cs_moved ? pins : ~before) & NORSIM_SPI_UNKNOWN(NORSIM_SPI_IO3)) &&
        (resets || (selected && spi->setup.holds))) {
        tell_unknown(spi, resets ? "IO3/RESET#" : "HOLD#");
    }
    if (cs_moved && !selected && spi->wires.wp_matters &&
        (before & NORSIM_SPI_UNKNOWN(NORSIM_SPI_IO2))) {
        tell_unknown(spi, "WP#");
    }
}

static void beat(struct spi_chip *spi, uint32_t pins, bool rising)
{
    const unsigned levels = line_levels(spi, pins);
    const unsigned intent = intent_of(pins);
    if (!intent) {
        judge_enables(spi, pins);
    } else if (rising) {
        nk_spi_judge_clock(spi, intent, (levels & lane_mask(intent)) == lane_mask(intent));
    }
    nk_spi_time_sample(spi, sampled_lines(&spi->frame));
    nk_spi_beat(spi, levels);
    nk_spi_time_period(spi);
}

/* `before` is the pins as the edge found them. */
static void clock_edge(struct spi_chip *spi, uint32_t before, bool rising)
{
    struct wires *wires = &spi->wires;
    nk_spi_time_clock(spi, rising);
    if (rising) {
        wires->ddr_cycle = (spi->frame.io & NORSIM_DDR) && spi->frame.phase != PHASE_HELD;
    }
    if (rising || wires->ddr_cycle) {
        beat(spi, before, rising);
    }
    if (!rising || wires->ddr_cycle) {
        drive(spi);
    }
}

static void select_chip(struct spi_chip *spi)
{
    nk_spi_time_select(spi);
    begin_frame(spi);
    spi->frame.by_pins = true;
    spi->wires.ddr_cycle = false;
    if (!(spi->wires.pins & NORSIM_SPI_SCK)) {
        drive(spi);
    }
}

static void deselect_chip(struct spi_chip *spi)
{
    nk_spi_time_deselect(spi);
    spi->wires.least_deselect_ps = 1000 * end_frame(spi);
}

static void set_pin(struct spi_chip *spi, enum norsim_pin pin, bool high)
{
    spi->chip.state.pins[pin] = high ? NORSIM_HIGH : NORSIM_LOW;
}

/* A hold begins and ends only while SCK is low. */
static void follow_hold(struct spi_chip *spi, unsigned levels)
{
    const bool high = levels & NORSIM_SPI_IO3;
    const bool was_held = spi->frame.phase == PHASE_HELD;
    if (spi->wires.hold_is_due && (!(spi->wires.pins & NORSIM_SPI_SCK) || !spi->setup.holds ||
                                   spi->frame.phase == PHASE_DESELECTED)) {
        spi->wires.hold_is_due = false;
        set_pin(spi, NORSIM_PIN_HOLD, high);
        nk_spi_watch_pins(spi);
    }
    if (was_held != (spi->frame.phase == PHASE_HELD)) {
        set_outputs(spi, nk_spi_drive(spi), 0, spi->family->timing.hold_to_output);
    }
}

static void follow_lines(struct spi_chip *spi, uint32_t before)
{
    const uint32_t pins = spi->wires.pins;
    const unsigned levels = line_levels(spi, pins);
    const unsigned changed = levels ^ line_levels(spi, before);
    if (changed) {
        nk_spi_time_lines(spi, changed);
    }
    if (changed & NORSIM_SPI_IO2) {
        set_pin(spi, NORSIM_PIN_WP, levels & NORSIM_SPI_IO2);
    }
    if (changed & NORSIM_SPI_IO3) {
        set_pin(spi, NORSIM_PIN_IO3, levels & NORSIM_SPI_IO3);
        spi->wires.hold_is_due = true;
    }
    follow_hold(spi, levels);
    if ((pins ^ before) & NORSIM_SPI_RESET_N) {
        /* A package with no such pin refuses, which is as good as not hearing it. */
        norsim_set_pin(&spi->chip, NORSIM_PIN_RESET,
                       pins & NORSIM_SPI_RESET_N ? NORSIM_HIGH : NORSIM_LOW);
    }
}

/* In the middle of a plain read of the array, an edge of SCK only moves the data on. */
static void start_streaming(struct spi_chip *spi)
{
    const struct frame *frame = &spi->frame;
    struct wires *wires = &spi->wires;
    const unsigned intent = intent_of(wires->pins);
    const bool judged = intent ? intent == (frame->io | (unsigned)HOST_READS) && frame->reading
                               : (wires->pins & NORSIM_SPI_WIRES) ||
                                     !(NORSIM_SPI_DRIVEN(wires->pins) & output_mask(frame->io));
    if (frame->phase != PHASE_OUTPUT || frame->loaded || !frame->count || frame->command->read ||
        (frame->io & NORSIM_DDR) || !judged || wires->hold_is_due || spi->reset_low ||
        !(wires->pins & NORSIM_SPI_SCK)) {
        return;
    }
    nk_spi_open_view(spi);
    const struct spi_timing *timing = &spi->family->timing;
    const unsigned unheeded = spi->setup.quad ? ALL_LINES : ALL_LINES & ~(unsigned)PULLED_UP;
    wires->stream_mask = ~unheeded;
    wires->stream_pins = wires->pins;
    wires->safe_ps = nk_spi_safe_half_period(spi);
    wires->stream_outputs = NORSIM_SPI_DRIVES(output_mask(frame->io));
    if (!(wires->pins & NORSIM_SPI_NO_DELAYS)) {
        wires->stream_outputs |= timing->output_hold / 100 << 8 | timing->output_valid << 16;
    }
}

NOT_INLINE static uint32_t change_pins(struct norsim *chip, uint64_t elapsed_ps, uint32_t pins)
{
    struct spi_chip *spi = (struct spi_chip *)chip;
    if (chip->part->info.bus != NORSIM_BUS_SPI) {
        return 0;
    }
    struct wires *wires = &spi->wires;
    chip_drop_view(chip);
    if (chip->state.now + elapsed_ps / 1000 < LAST_TIME) {
        chip_pass(chip, elapsed_ps / 1000);
        chip->state.ps += elapsed_ps % 1000;
    }
    chip_settle(chip);
    /* Streaming does not note the levels that nothing heeds, so only SCK is taken from it. */
    uint32_t before = wires->in_use ? wires->pins : NORSIM_SPI_IDLE;
    if (wires->stream_mask) {
        before = (before & ~(uint32_t)NORSIM_SPI_SCK) | (wires->stream_pins & NORSIM_SPI_SCK);
    }
    wires->stream_mask = 0;
    wires->in_use = true;
    wires->pins = pins;
    if (before & ~pins & NORSIM_SPI_CS_N) {
        select_chip(spi);
    }
    if (((before ^ pins) & NORSIM_SPI_SCK) && spi->frame.phase != PHASE_DESELECTED) {
        clock_edge(spi, before, pins & NORSIM_SPI_SCK);
    }
    if ((pins & NORSIM_SPI_CS_N) && spi->frame.phase != PHASE_DESELECTED) {
        deselect_chip(spi);
    }
    follow_lines(spi, before);
    if ((pins | before) & NORSIM_SPI_UNKNOWN(PULLED_UP)) {
        judge_unknown(spi, before);
    }
    if (spi->frame.phase == PHASE_DESELECTED || spi->frame.phase == PHASE_IGNORED) {
        set_outputs(spi, 0, 0, spi->family->timing.output_disable);
    }
    start_streaming(spi);
    return wires->outputs;
}

uint32_t norsim_spi_pins(struct norsim *chip, uint64_t elapsed_ps, uint32_t pins)
{
    struct spi_chip *spi = (struct spi_chip *)chip;
    struct wires *wires = &spi->wires;
    struct frame *frame = &spi->frame;
    if (!chip_has_view(chip) ||
        ((pins ^ wires->stream_pins) & wires->stream_mask) != NORSIM_SPI_SCK ||
        elapsed_ps - wires->safe_ps > UINT32_MAX) {
        return change_pins(chip, elapsed_ps, pins);
    }
    wires->stream_pins = pins;
    chip->state.ps += elapsed_ps;
    if (pins & NORSIM_SPI_SCK) {
        wires->edges[1] = pin_time(spi);
        shift_output(frame);
        return wires->outputs;
    }
    wires->edges[0] = pin_time(spi);
    if (!frame->loaded) {
        frame->shift = *chip->view++;
        frame->loaded = true;
    }
    return wires->outputs = wires->stream_outputs | output_levels(frame);
}

const struct norsim_command *norsim_spi_command(const struct norsim *chip)
{
    if (chip->part->info.bus != NORSIM_BUS_SPI) {
        return NULL;
    }
    const struct frame *frame = &as_spi(chip)->frame;
    return frame->phase != PHASE_DESELECTED && frame->command ? &frame->command->info : NULL;
}
