/* A capture of the serial bus at the chip's pins. The decoder says what each beat is for, and the
 * levels on the wires say what the real chip answered in it. */
#include "../spi/decoder.h"
#include "state.h"

enum { RATE_CLOCKS = COUNT_OF(((struct serial_side *)0)->rises) };

static bool is_selected(uint32_t pins)
{
    return !(pins & NORSIM_SPI_CS_N);
}

bool nk_shadow_began_in_quad(const struct shadow *shadow)
{
    return shadow->serial.began_in_quad;
}

/* ---- The clock's rate ---- */

/* The least rate at which this many periods fit in this time, on an analyser with a poor clock. */
static uint64_t least_rate(const struct shadow *shadow, uint64_t periods, uint64_t ps)
{
    return (uint64_t)((double)periods * 0.999e12 / (double)(ps + shadow->resolution_ps));
}

static void time_rise(struct shadow *shadow)
{
    struct serial_side *side = &shadow->serial;
    const uint64_t clocks = side->seen.clocks++;
    if (clocks == 0) {
        side->first_rise = side->ps;
    } else if (clocks % RATE_CLOCKS == RATE_CLOCKS - 1) {
        const uint64_t hz = least_rate(shadow, RATE_CLOCKS - 1, side->ps - side->rises[0]);
        side->seen.hz = hz > side->seen.hz ? hz : side->seen.hz;
    }
    side->rises[clocks % RATE_CLOCKS] = side->ps;
}

static void judge_frame_rate(struct shadow *shadow)
{
    struct spi_chip *spi = (struct spi_chip *)shadow->chip;
    struct serial_side *side = &shadow->serial;
    if (side->seen.clocks < 2) {
        return;
    }
    const uint64_t periods = side->seen.clocks - 1;
    const uint64_t hz =
        least_rate(shadow, periods, side->rises[periods % RATE_CLOCKS] - side->first_rise);
    side->seen.hz = hz > side->seen.hz ? hz : side->seen.hz;
    if (!spi->frame.taken) {
        return;
    }
    if (spi->frame.command->latency >= L_FIRST && !(shadow->knows & KNOWS_LATENCY) &&
        !(spi->frame.command->flags & BOOT)) {
        spi->frame.mhz = spi->frame.command->mhz;
    }
    if (side->seen.hz > MHZ(spi->frame.mhz)) {
        nk_spi_tell_too_fast(spi, side->seen.hz);
    }
}

/* ---- Bytes ---- */

static bool is_unreadable(const struct norsim *chip, uint32_t address)
{
    for (unsigned i = 0; i < chip->state.depth; i++) {
        const struct work *work = &chip->state.operations[i].work;
        const uint32_t page = as_spi(chip)->setup.page_size;
        if (work->length &&
            address - (work->address & ~(page - 1)) < (work->length > page ? work->length : page)) {
            return true;
        }
    }
    return false;
}

static void take_answer(struct shadow *shadow, struct seen_byte *byte)
{
    struct serial_side *side = &shadow->serial;
    struct frame frame = as_spi(shadow->chip)->frame;
    const struct spi_command *command = frame.command;
    if (!command->read) {
        frame.count--;
        byte->address = read_address(&frame);
        if (frame.count == 0 && nk_shadow_finds_quad_off(shadow)) {
            side->garbled = true;
        }
        byte->from_array =
            byte->known && !side->garbled && !is_unreadable(shadow->chip, byte->address);
        byte->foreseen = byte->from_array ? 0xFF : 0;
        if (byte->from_array && !side->told_mismatch) {
            side->told_mismatch =
                nk_shadow_check_read(shadow, &command->info, byte->address, byte->value);
        }
        return;
    }
    const bool was_busy = chip_busy(shadow->chip);
    const bool is_register = byte->known && nk_shadow_adopt(shadow, byte->value);
    byte->foreseen =
        shadow->generic && !is_register ? 0xFF : (uint8_t) ~(byte->value ^ frame.shift);
    if (chip_busy(shadow->chip) || !byte->known) {
        byte->foreseen = 0;
    } else if (was_busy) {
        byte->foreseen = frame.count == 1 ? 1 : 0;
    }
    if (!byte->known && was_busy && (command->flags & BUSY)) {
        running_doubts(shadow)->polled_unseen = true;
    }
    side->asked_at = side->byte_began;
    side->byte_began = norsim_time(shadow->chip);
}

/* Makers differ, but these mode bits continue a read on all that have the mode. */
static bool continues_anywhere(uint8_t mode)
{
    return (mode & 0x30) == 0x20 || mode == 0x5A;
}

static void end_byte(struct shadow *shadow, enum phase phase)
{
    struct serial_side *side = &shadow->serial;
    struct seen_command *seen = &side->seen;
    struct frame *frame = &((struct spi_chip *)shadow->chip)->frame;
    struct seen_byte byte = {.value = side->shift, .known = !side->unknown_bits};
    side->unknown_bits = 0;
    if (phase == PHASE_OPCODE) {
        side->asked_at = side->byte_began = frame->began;
    } else if (phase == PHASE_ADDRESS) {
        seen->address = seen->address << 8 | byte.value;
        seen->address_bytes++;
        seen->has_address = frame->phase != PHASE_ADDRESS && !side->garbled;
    } else if (phase == PHASE_MODE) {
        seen->mode = byte.value;
        seen->has_mode = true;
        if (shadow->generic || side->garbled) {
            frame->continues = continues_anywhere(byte.value);
        }
    } else {
        if (phase == PHASE_OUTPUT) {
            take_answer(shadow, &byte);
        }
        seen->length++;
        shadow->owner.byte(shadow->owner.user, &byte);
    }
    if (phase <= PHASE_MODE && (frame->phase == PHASE_DUMMY || frame->phase == PHASE_OUTPUT)) {
        nk_shadow_find_latency(shadow);
    }
}

/* The decoder has taken a beat in this phase, on these lanes. */
static void note_beat(struct shadow *shadow, enum phase phase, unsigned io, unsigned missing)
{
    struct serial_side *side = &shadow->serial;
    struct seen_command *seen = &side->seen;
    const unsigned lanes = io & LANE_COUNT;
    const unsigned first_lane = phase == PHASE_OUTPUT && lanes == 1 ? 1 : 0;
    if (phase >= PHASE_INPUT) {
        seen->data_io = (uint8_t)io;
        seen->outputs = phase == PHASE_OUTPUT || phase == PHASE_DUMMY;
    } else if (phase != PHASE_OPCODE) {
        seen->address_io = (uint8_t)io;
    }
    if (phase == PHASE_DUMMY) {
        seen->dummy_clocks += (side->pins & NORSIM_SPI_SCK) == 0;
        return;
    }
    side->garbled |= phase <= PHASE_INPUT && (missing & lane_mask(lanes));
    side->unknown_bits |= (uint8_t)(side->unknown >> first_lane & lane_mask(lanes));
    side->shift =
        (uint8_t)((unsigned)side->shift << lanes | (side->pins >> first_lane & lane_mask(lanes)));
    side->bits = (side->bits + lanes) & 7;
    if (!side->bits) {
        end_byte(shadow, phase);
    }
}

/* ---- Edges ---- */

static void apply(struct shadow *shadow, uint64_t elapsed_ps, uint32_t pins)
{
    norsim_spi_pins(shadow->chip, elapsed_ps, pins | NORSIM_SPI_WIRES);
}

static void set_lines(struct shadow *shadow, uint64_t *elapsed_ps, uint32_t pins, unsigned unknown)
{
    shadow->serial.unknown = unknown;
    if (pins != shadow->serial.pins) {
        apply(shadow, *elapsed_ps, pins);
        shadow->serial.pins = pins;
        *elapsed_ps = 0;
    }
}

static void begin_command(struct shadow *shadow, uint64_t elapsed_ps)
{
    struct serial_side *side = &shadow->serial;
    struct spi_chip *spi = (struct spi_chip *)shadow->chip;
    spi->wires.slack_ps = (uint32_t)shadow->resolution_ps;
    apply(shadow, elapsed_ps, side->pins);
    nk_shadow_tidy(shadow);
    nk_shadow_prepare(shadow);
    /* A wait that falls short by less than a sample may have been long enough. */
    if (spi->chip.state.recovered_at <= chip_now(&spi->chip) + shadow->resolution_ps / 1000 + 1) {
        spi->chip.state.recovered_at = 0;
    }
    side->seen = (struct seen_command){.opcode_io = spi->setup.qpi ? NORSIM_X4 : NORSIM_X1};
    side->bits = side->unknown_bits = 0;
    side->garbled = side->ddr_cycle = side->told_mismatch = false;
    side->pins &= ~(uint32_t)NORSIM_SPI_CS_N;
    apply(shadow, 0, side->pins);
}

/* A command that a generic chip lacks may be anything that its maker thought of. */
static void doubt_everything(struct shadow *shadow)
{
    if (as_spi(shadow->chip)->write_enabled || !(shadow->knows & KNOWS_WEL) ||
        shadow->serial.seen.length == 0) {
        nk_shadow_forget(shadow, 0, 0);
    }
    if (chip_busy(shadow->chip)) {
        running_doubts(shadow)->disturbed = true;
    }
    shadow->knows &= ~(unsigned)KNOWS_WEL;
}

static void end_command(struct shadow *shadow, uint64_t elapsed_ps, uint32_t pins)
{
    struct serial_side *side = &shadow->serial;
    struct seen_command *seen = &side->seen;
    const struct spi_chip *spi = as_spi(shadow->chip);
    const struct frame *frame = &spi->frame;
    const bool was_busy = chip_busy(shadow->chip);
    judge_frame_rate(shadow);
    if (frame->taken && strcmp(frame->command->info.name, "PASSU") == 0) {
        nk_shadow_assume_password(shadow, spi->buffer);
    }
    shadow->may_hold = spi->family->has_error_bits && !(shadow->knows & KNOWS_CONFIGURATION);
    set_lines(shadow, &elapsed_ps, pins, side->unknown);
    shadow->may_hold = false;
    if (!spi->errors) {
        nk_shadow_release_report(shadow); /* the chip will have no word on it */
    }
    seen->command = frame->command ? &frame->command->info : NULL;
    seen->opcode = frame->opcode;
    seen->heard = frame->heard;
    seen->continued = frame->continued;
    seen->ok = spi->previous != NULL || shadow->holding;
    seen->spare = side->shift;
    seen->spare_bits = side->bits;
    if (side->garbled && !was_busy && chip_busy(shadow->chip)) {
        running_doubts(shadow)->disturbed = true;
    }
    if (spi->previous) {
        nk_shadow_learn(shadow);
    } else if (shadow->generic && frame->heard && !frame->command && frame->opcode) {
        doubt_everything(shadow);
    }
    shadow->owner.command(shadow->owner.user, seen);
}

/* Data that changes in the same sample as an SDR edge had settled before it. In DDR, it is the
 * edge that changed the data. */
static void clock_edge(struct shadow *shadow, uint64_t *elapsed_ps, uint32_t pins, unsigned unknown,
                       unsigned missing)
{
    struct serial_side *side = &shadow->serial;
    const struct frame *frame = &as_spi(shadow->chip)->frame;
    const bool rising = pins & NORSIM_SPI_SCK;
    if (rising && !(frame->io & NORSIM_DDR)) {
        set_lines(shadow, elapsed_ps, pins & ~(uint32_t)NORSIM_SPI_SCK, unknown);
    }
    const enum phase phase = (enum phase)frame->phase;
    const unsigned io = frame->io;
    side->ddr_cycle = rising ? (io & NORSIM_DDR) != 0 : side->ddr_cycle;
    apply(shadow, *elapsed_ps, pins);
    *elapsed_ps = 0;
    if (rising && phase != PHASE_HELD) {
        time_rise(shadow);
    }
    if ((rising || side->ddr_cycle) && phase != PHASE_HELD) {
        note_beat(shadow, phase, io, missing);
    }
    side->pins = pins;
    side->unknown = unknown;
}

void nk_shadow_spi(struct shadow *shadow, uint64_t elapsed_ps, uint32_t pins, unsigned unknown,
                   unsigned missing)
{
    struct serial_side *side = &shadow->serial;
    const bool was_selected = is_selected(side->pins);
    const uint32_t selected_pins = pins & ~(uint32_t)NORSIM_SPI_CS_N;
    side->ps += elapsed_ps;
    unknown |= missing;
    if (!was_selected && is_selected(pins)) {
        begin_command(shadow, elapsed_ps);
        elapsed_ps = 0;
    }
    /* A clock that rises with CS# is the last of its frame only if one is wanting. */
    const bool is_late_rise =
        !is_selected(pins) && (pins & NORSIM_SPI_SCK) && side->seen.clocks % 2 == 0;
    if (is_selected(side->pins) && ((pins ^ side->pins) & NORSIM_SPI_SCK) && !is_late_rise) {
        clock_edge(shadow, &elapsed_ps, selected_pins, unknown, missing);
    }
    if (was_selected && !is_selected(pins)) {
        end_command(shadow, elapsed_ps, side->pins | NORSIM_SPI_CS_N);
        elapsed_ps = 0;
    }
    set_lines(shadow, &elapsed_ps, pins, unknown);
    if (elapsed_ps) {
        apply(shadow, elapsed_ps, pins);
    }
    if (as_spi(shadow->chip)->reset_low) {
        nk_shadow_before_reset(shadow);
    }
}
