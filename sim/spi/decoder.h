/* The one serial decoder. It counts clocks through opcode, address, mode bits, dummy cycles and
 * data, as the chip does. A beat is one look at the lines: a rising edge, or either edge in a DDR
 * phase. Callers whose bytes line up with the phase may hand them over whole. It moves no time. */
#ifndef SIM_SPI_DECODER_H
#define SIM_SPI_DECODER_H

#include "spi.h"

#include <string.h>

enum {
    LANE_COUNT = 7, /* the bits of an `io` that count lanes */
    ALL_LINES = 0xF,
    DRIVEN_SHIFT = 4, /* lines are given as levels, with the mask of those driven above them */
    PATTERN_BEATS = 8
};

/* What the host does in a clock, ORed with its `io`. With neither, it idles. */
enum { HOST_SENDS = 0x10, HOST_READS = 0x20 };

static inline unsigned lane_mask(unsigned io)
{
    return (1U << (io & LANE_COUNT)) - 1;
}

static inline unsigned byte_clocks(unsigned io)
{
    return 8U >> ((io & LANE_COUNT) / 2 + io / NORSIM_DDR);
}

/* The lines that carry output: SO is IO1. */
static inline unsigned output_mask(unsigned io)
{
    return (io & LANE_COUNT) == 1 ? 2 : lane_mask(io);
}

/* ---- The checker's view of the bus (judge.c) ---- */

/* Judges one clock before the chip takes it. `ones` is set if the host sends nothing but 1s. */
void nk_spi_judge_clock(struct spi_chip *spi, unsigned host, bool ones);
RARE void nk_spi_tell_too_fast(struct spi_chip *spi, uint64_t hz);
RARE void nk_spi_tell_beyond(struct spi_chip *spi);
RARE void nk_spi_tell_contention(struct spi_chip *spi);

static inline void judge_rate(struct spi_chip *spi)
{
    const uint64_t hz = (uint64_t)spi->chip.state.options[NORSIM_OPT_SCK_HZ];
    if (hz > MHZ(spi->frame.mhz) && !spi->frame.by_pins) {
        nk_spi_tell_too_fast(spi, hz);
    }
}

/* ---- Reads of the array (array.c) ---- */

/* What the host gets from these cells, and the reports that taking it calls for. */
void nk_spi_sense_array(struct spi_chip *spi, uint32_t address, uint8_t *out, uint32_t length);
void nk_spi_judge_array(struct spi_chip *spi, uint32_t address, uint32_t length);
/* Points chip->view at the bytes from the read address on that need neither, if there are any. */
void nk_spi_open_view(struct spi_chip *spi);

static inline bool array_is_plain(const struct spi_chip *spi)
{
    return !spi->chip.flaws && !spi->chip.state.depth;
}

static inline uint32_t read_address(const struct frame *frame)
{
    return (frame->address & ~frame->wrap) |
           ((frame->address + (uint32_t)frame->count) & frame->wrap);
}

/* The bytes from `address` that lie in a row, in the chip and in the store. */
static inline uint32_t read_run(const struct frame *frame, uint32_t address)
{
    const uint32_t last = frame->wrap & (BLOCK_SIZE - 1);
    return last + 1 - (address & last);
}

/* ---- From phase to phase ---- */

static inline void enter_data(struct spi_chip *spi)
{
    struct frame *frame = &spi->frame;
    frame->io = frame->command->info.data_io;
    if (spi->setup.qpi) {
        frame->io = (frame->io & NORSIM_DDR) | NORSIM_X4;
    }
    frame->left = (uint16_t)(frame->io & NORSIM_DDR ? 2 * frame->latency : frame->latency);
    if (frame->command->outputs) {
        frame->phase = frame->left ? PHASE_DUMMY : PHASE_OUTPUT;
    } else {
        frame->phase = frame->command->run ? PHASE_INPUT : PHASE_IGNORED;
    }
}

static inline void end_address(struct spi_chip *spi)
{
    struct frame *frame = &spi->frame;
    const unsigned flags = frame->command->flags;
    if (flags & ARRAY) {
        const uint32_t last = spi->chip.part->info.size - 1;
        if (frame->address > last) {
            nk_spi_tell_beyond(spi);
            frame->address &= last;
        }
        frame->wrap = (flags & WRAP) && spi->setup.burst ? spi->setup.burst - 1U : last;
    }
    if (flags & MODE) {
        frame->phase = PHASE_MODE;
    } else {
        enter_data(spi);
    }
}

static inline void take_command(struct spi_chip *spi)
{
    struct frame *frame = &spi->frame;
    const struct spi_command *command = frame->command;
    struct latency latency = {command->latency, command->mhz};
    if (command->latency >= L_FIRST) {
        latency = spi->setup.latencies[command->latency - L_FIRST];
    }
    frame->taken = true;
    frame->latency = latency.cycles;
    frame->mhz = latency.mhz;
    if (command->address == A0) {
        enter_data(spi);
        return;
    }
    frame->phase = PHASE_ADDRESS;
    frame->left = command->address == A34 && spi->setup.long_addresses ? A4 : command->address & 7;
    frame->io = command->info.address_io;
    if (spi->setup.qpi) {
        frame->io = (frame->io & NORSIM_DDR) | NORSIM_X4;
    }
}

/* The states that the chip is in, and the needs that it cannot meet. */
static inline unsigned obstacles(struct spi_chip *spi)
{
    unsigned found = 0;
    if (spi->chip.state.depth) {
        chip_settle(&spi->chip);
        const unsigned resting = suspended_kinds(spi);
        found = (chip_busy(&spi->chip) ? BUSY : 0U) | (resting & PSUS ? PSUS : resting);
    }
    if (spi->frame.deaf || spi->asleep || spi->errors) {
        found |=
            (spi->frame.deaf ? DEAF : 0U) | (spi->asleep ? SLEEP : 0U) | (spi->errors ? ERR : 0U);
    }
    return found | (spi->write_enabled ? 0U : WEL) | (spi->setup.quad ? 0U : QUAD) |
           (spi->setup.qpi ? NO_QPI : 0U);
}

static inline void take_opcode(struct spi_chip *spi, uint8_t opcode)
{
    struct frame *frame = &spi->frame;
    const struct spi_command *command = &spi->family->commands[opcode];
    const unsigned against = obstacles(spi) & ~(command->flags ^ (unsigned)NEEDS);
    frame->opcode = opcode;
    frame->heard = true;
    frame->command = command->info.name ? command : NULL;
    if (against || !frame->command || frame->phase != PHASE_OPCODE) {
        frame->phase = PHASE_IGNORED;
        nk_spi_refuse(spi, against);
        return;
    }
    take_command(spi);
    judge_rate(spi);
}

static inline uint32_t buffer_start(const struct spi_chip *spi)
{
    return spi->frame.command->flags & PAGE ? spi->frame.address : 0;
}

/* A later byte replaces an earlier one in the buffer. */
static inline void take_input(struct spi_chip *spi, const uint8_t *bytes, size_t length)
{
    const size_t page = spi->setup.page_size;
    size_t at = (buffer_start(spi) + (size_t)spi->frame.count) & (page - 1);
    spi->frame.count += length;
    for (size_t step; length; bytes += step, length -= step, at = 0) {
        step = length < page - at ? length : page - at;
        memcpy(spi->buffer + at, bytes, step);
    }
}

/* For the phases from PHASE_OPCODE to PHASE_INPUT. */
static inline void take_byte(struct spi_chip *spi, uint8_t byte)
{
    struct frame *frame = &spi->frame;
    if (frame->phase == PHASE_ADDRESS) {
        frame->address = frame->address << 8 | byte;
        if (--frame->left == 0) {
            end_address(spi);
        }
    } else if (frame->phase == PHASE_OPCODE) {
        take_opcode(spi, byte);
    } else if (frame->phase == PHASE_MODE) {
        /* Axh continues a read; in DDR, nibbles that are each other's complement do. */
        frame->continues = byte >> 4 == (frame->io & NORSIM_DDR ? ~byte & 0xF : 0xA);
        enter_data(spi);
    } else {
        spi->buffer[(buffer_start(spi) + frame->count++) & (spi->setup.page_size - 1U)] = byte;
    }
}

static inline void take_dummy_beats(struct frame *frame, unsigned beats)
{
    frame->left = (uint16_t)(frame->left - beats);
    if (!frame->left) {
        frame->phase = PHASE_OUTPUT;
    }
}

static inline bool drives_pattern(const struct spi_chip *spi)
{
    return spi->setup.pattern && (spi->frame.io & NORSIM_DDR) && spi->frame.left <= PATTERN_BEATS;
}

/* The levels of the output byte's next beat. */
static inline unsigned output_levels(const struct frame *frame)
{
    const unsigned lanes = frame->io & LANE_COUNT;
    return (unsigned)(uint8_t)(frame->shift << frame->bits) >> (8 - lanes) << (lanes & 1);
}

/* A byte counts as read from its first beat: the chip may fetch one that the host never clocks. */
static inline void shift_output(struct frame *frame)
{
    frame->count += !frame->bits;
    frame->bits = (frame->bits + (frame->io & LANE_COUNT)) & 7;
    frame->loaded = frame->bits != 0;
}

/* ---- Beats and CS# (decoder.c) ---- */

/* What the chip drives for the next beat. Asking again changes nothing. */
unsigned nk_spi_drive(struct spi_chip *spi);
/* The chip takes a beat, with these levels on the lines. */
void nk_spi_beat(struct spi_chip *spi, unsigned levels);
RARE void nk_spi_begin_unusually(struct spi_chip *spi);
RARE void nk_spi_announce(struct spi_chip *spi, bool ok);

static inline void begin_frame(struct spi_chip *spi)
{
    struct norsim *chip = &spi->chip;
    chip_settle(chip);
    spi->frame = (struct frame){.phase = PHASE_OPCODE,
                                .io = spi->setup.qpi ? NORSIM_X4 : NORSIM_X1,
                                .began = chip->state.now};
    if (chip->state.now < chip->state.recovered_at || spi->continuous || spi->reset_low ||
        !chip->state.powered || chip->state.pins[NORSIM_PIN_HOLD] == NORSIM_LOW ||
        chip->state.options[NORSIM_OPT_ABSENT]) {
        nk_spi_begin_unusually(spi);
    }
}

static inline bool has_whole_input(const struct frame *frame)
{
    const struct spi_command *command = frame->command;
    return frame->phase == PHASE_INPUT && !frame->bits && frame->count >= command->least &&
           (frame->count <= command->most || command->most == ANY_LENGTH);
}

/* CS# rises. Gives the time in ns for which it must stay high. */
static inline unsigned end_frame(struct spi_chip *spi)
{
    struct norsim *chip = &spi->chip;
    struct frame *frame = &spi->frame;
    const struct spi_command *command = frame->command;
    bool ok = frame->taken;
    chip_drop_view(chip);
    chip->state.load_ns[LOAD_BUS] += chip_now(chip) - frame->began;
    if (ok) {
        judge_rate(spi);
        const bool again = frame->continues || (frame->continued && (command->flags & BOOT) &&
                                                frame->count <= (frame->bits ? 1U : 0U));
        spi->continuous = again ? command : NULL;
    }
    if (frame->contended) {
        nk_spi_tell_contention(spi);
    }
    if (ok && command->run) {
        chip_settle(chip);
        ok = command->outputs ? frame->phase != PHASE_HELD : has_whole_input(frame);
        if (!ok) {
            nk_spi_refuse_length(spi);
        }
        ok = ok && frame->taken && command->run(spi);
    }
    frame->phase = PHASE_DESELECTED;
    spi->previous = ok ? command : NULL;
    if (spi->setup.io3_resets) {
        nk_spi_watch_pins(spi);
    }
    if ((chip->watched & NORSIM_EVENT_COMMAND) && frame->heard) {
        nk_spi_announce(spi, ok);
    }
    return command && command->outputs ? spi->setup.read_deselect_ns : spi->setup.deselect_ns;
}

#endif
