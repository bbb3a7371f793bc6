/* Settles what is not known about a serial chip by a look at the frames to come. Where they allow
 * a state in which the host is right, the chip was in that state. */
#include "../spi/decoder.h"
#include "state.h"

#include <stdio.h>

enum {
    READ_STATUS = 0x05,
    WRITE_ENABLE = 0x06,
    ERASE_4K = 0x20,
    ENABLE_RESET = 0x66,
    SUSPEND = 0x75,
    RESUME = 0x7A,
    SUSPEND_PROGRAM = 0x85,
    RESUME_PROGRAM = 0x8A,
    RESET = 0x99,
    LEGACY_RESET = 0xF0,
    DUAL_IO_READ = 0xBB,
    QUAD_IO_READ = 0xEB,
    FRAMES_AHEAD = 64
};

static unsigned opcode_lanes(const struct spi_chip *spi)
{
    return spi->setup.qpi ? 4 : 1;
}

static const struct spi_command *row(const struct spi_chip *spi, int opcode)
{
    return opcode >= 0 && spi->family->commands[opcode].info.name ? &spi->family->commands[opcode]
                                                                  : NULL;
}

static const struct spi_command *command_in(const struct spi_chip *spi, const struct glimpse *frame)
{
    return row(spi, nk_glimpse_byte(frame, 0, opcode_lanes(spi), false));
}

/* What the chip answers, if this is a status poll; else -1. */
static int status_in(const struct spi_chip *spi, const struct glimpse *frame)
{
    const unsigned lanes = opcode_lanes(spi);
    const int status = nk_glimpse_byte(frame, 8 / lanes, lanes, true);
    return nk_glimpse_byte(frame, 0, lanes, false) == READ_STATUS && status != 0xFF ? status : -1;
}

static void assume_quad(struct shadow *shadow)
{
    const struct register_ways *ways = nk_shadow_ways(shadow);
    if (ways->assume_quad && !as_spi(shadow->chip)->setup.quad &&
        !(shadow->knows & KNOWS_CONFIGURATION)) {
        ways->assume_quad(shadow, true);
        shadow->serial.began_in_quad = true;
    }
}

/* ---- QPI and continuous read ---- */

static bool continues(const struct shadow *shadow, int mode)
{
    return mode >= 0 && (shadow->generic ? (mode & 0x30) == 0x20 : mode >> 4 == 0xA);
}

/* A continued quad read has its mode bits after 6 clocks, or after 8 with a long address. */
static const struct spi_command *continued_read(const struct shadow *shadow,
                                                const struct glimpse *frame)
{
    const int opcode = nk_glimpse_byte(frame, 0, 4, false);
    if (frame->clocks < 14 || (opcode >= QUAD_IO_READ && opcode <= QUAD_IO_READ + 3)) {
        return NULL;
    }
    for (unsigned longer = 0; longer < 2; longer++) {
        const int mode = nk_glimpse_byte(frame, 6 + 2 * longer, 4, false);
        if (mode == 0x20 ? continues(shadow, mode) : mode >> 4 == 0xA) {
            return row(as_spi(shadow->chip), (int)(QUAD_IO_READ + longer));
        }
    }
    return NULL;
}

/* Its address moves IO1, which is idle in the opcode of any other command. */
static bool is_continued_dual_read(const struct shadow *shadow, const struct glimpse *frame)
{
    const int on_io1 = nk_glimpse_byte(frame, 0, 1, true);
    return on_io1 > 0 && on_io1 < 0xFF && frame->clocks >= 20 &&
           continues(shadow, nk_glimpse_byte(frame, 12, 2, false));
}

/* An address may look like an opcode, and a floating SO may move, but not time after time. */
static bool are_next_dual_too(const struct shadow *shadow)
{
    struct glimpse frame;
    return shadow_look(shadow, 1, &frame) && is_continued_dual_read(shadow, &frame) &&
           shadow_look(shadow, 2, &frame) && is_continued_dual_read(shadow, &frame);
}

static void settle_interface(struct shadow *shadow, const struct glimpse *frame)
{
    struct spi_chip *spi = (struct spi_chip *)shadow->chip;
    const struct register_ways *ways = nk_shadow_ways(shadow);
    /* HOLD# is not low for a whole command. */
    const bool quad =
        nk_glimpse_is_quad(frame) || (frame->clocks < 8 && !(frame->lines[0] & NORSIM_SPI_IO3));
    const struct spi_command *read = quad ? continued_read(shadow, frame) : NULL;
    if (read) {
        assume_quad(shadow);
        spi->continuous = read;
    } else if (quad && ways->assume_qpi && row(spi, nk_glimpse_byte(frame, 0, 4, false))) {
        ways->assume_qpi(shadow);
    } else if (is_continued_dual_read(shadow, frame) &&
               (!command_in(spi, frame) || are_next_dual_too(shadow))) {
        spi->continuous = row(spi, DUAL_IO_READ);
    }
    if (spi->continuous || command_in(spi, frame)) {
        shadow->knows |= KNOWS_INTERFACE;
    }
}

/* ---- Three address bytes or four ---- */

/* An erase tells by its length, and so does the program of a whole page. 0 if this frame does not.
 */
static unsigned address_length_in(const struct spi_chip *spi, const struct glimpse *frame)
{
    const struct spi_command *command = command_in(spi, frame);
    const unsigned clocks = 8 / opcode_lanes(spi);
    if (!command || command->address != A34 || (~command->flags & (WEL | ARRAY))) {
        return 0;
    }
    const unsigned data_clocks = spi->setup.qpi ? 2 : 8U / command->info.data_io;
    const uint32_t data = command->flags & PAGE ? spi->setup.page_size * data_clocks : 0;
    for (unsigned bytes = A3; bytes <= A4; bytes++) {
        if (frame->clocks == (1 + bytes) * clocks + data &&
            (!data || nk_glimpse_byte(frame, bytes * clocks, 8 / clocks, false) == 0)) {
            return bytes;
        }
    }
    return 0;
}

static void settle_address_length(struct shadow *shadow)
{
    const struct spi_chip *spi = as_spi(shadow->chip);
    const struct register_ways *ways = nk_shadow_ways(shadow);
    const unsigned frames = shadow->serial.looked_for_address_length ? 1 : FRAMES_AHEAD;
    struct glimpse frame;
    unsigned bytes = 0;
    shadow->serial.looked_for_address_length = true;
    for (unsigned i = 0; !bytes && i < frames && shadow_look(shadow, i, &frame); i++) {
        const struct spi_command *command = command_in(spi, &frame);
        if (!command || (!command->outputs && !(command->flags & ARRAY) &&
                         command->info.opcode != WRITE_ENABLE)) {
            break; /* it may change the mode */
        }
        bytes = address_length_in(spi, &frame);
        /* A chip that found the address too long is idle, with WEL still set. */
        if (bytes == A4 && shadow_look(shadow, i + 1, &frame) &&
            (status_in(spi, &frame) & 3) == 2) {
            bytes = A3;
        }
    }
    if (bytes == A4 && ways->assume_long_addresses && spi->chip.part->info.size > MIB(16)) {
        ways->assume_long_addresses(shadow);
    }
    shadow->knows |= bytes ? KNOWS_ADDRESS_LENGTH : 0U;
}

/* ---- Busy or not ---- */

bool nk_shadow_is_answered(const struct spi_chip *spi, const struct spi_command *command,
                           const struct glimpse *frame)
{
    const unsigned address_lanes = spi->setup.qpi ? 4 : command->info.address_io & LANE_COUNT;
    const unsigned bytes =
        command->address == A34 && spi->setup.long_addresses ? A4 : command->address & 7U;
    const unsigned first =
        8 / opcode_lanes(spi) + (bytes + (command->flags & MODE ? 1 : 0)) * 8 / address_lanes;
    return command->outputs && nk_glimpse_moves(frame, first, GLIMPSE_CLOCKS, NORSIM_SPI_IO1);
}

/* The next status that the chip gives, unless a frame before it may begin an operation; else -1. */
static int next_status(const struct shadow *shadow)
{
    const struct spi_chip *spi = as_spi(shadow->chip);
    struct glimpse frame;
    for (unsigned i = 0; i < FRAMES_AHEAD && shadow_look(shadow, i, &frame); i++) {
        const struct spi_command *command = command_in(spi, &frame);
        if (command && command->info.opcode == READ_STATUS) {
            return status_in(spi, &frame);
        }
        if (!command || (!command->outputs && command->info.opcode != WRITE_ENABLE)) {
            break;
        }
    }
    return -1;
}

static void settle_busy(struct shadow *shadow, const struct spi_command *command,
                        const struct glimpse *frame)
{
    const struct spi_chip *spi = as_spi(shadow->chip);
    const int status = next_status(shadow);
    const bool enabled = command->info.opcode == WRITE_ENABLE && status >= 0 && (status & 3) == 2;
    const bool still_busy = status >= 0 && (status & 1);
    if (!still_busy &&
        (enabled || nk_shadow_is_answered(spi, command, frame) || !nk_shadow_is_too_soon(shadow))) {
        nk_shadow_says_ready(shadow);
        return;
    }
    if (command->info.opcode == RESET) {
        return; /* the chip itself tells of a reset that it ignores */
    }
    char what[48];
    (void)snprintf(what, sizeof what, "%.30s (%02Xh)", command->info.name, command->info.opcode);
    nk_shadow_tell_busy(shadow, &command->info, what, "poll the status until WIP is 0");
    shadow->muted = NORSIM_RULE_BUSY + 1; /* the chip's own words would tell of an end */
}

/* A busy chip hears resets, suspends and resumes, but does not take every one. */
static void settle_operation(struct shadow *shadow, const struct spi_command *command,
                             const struct glimpse *frame)
{
    const struct spi_chip *spi = as_spi(shadow->chip);
    struct operation *operation = chip_operation(shadow->chip);
    const uint8_t opcode = command->info.opcode;
    const bool resets = opcode == RESET || opcode == LEGACY_RESET;
    const bool suspends = opcode == SUSPEND || opcode == SUSPEND_PROGRAM;
    const bool resumes = opcode == RESUME || opcode == RESUME_PROGRAM;
    const int tag = operation->work.tag;
    if (!(command->flags & BUSY) ||
        (resumes && (spi->chip.state.depth > 1 || operation->suspends_at != NEVER))) {
        settle_busy(shadow, command, frame);
    } else if (resets) {
        nk_shadow_before_reset(shadow);
    } else if (suspends && !operation->work.length) {
        operation->work.kind = opcode == SUSPEND ? NORSIM_ERASE : NORSIM_PROGRAM;
    } else if (suspends && !shadow->generic &&
               (tag == TAG_SUSPENDABLE ? nk_shadow_is_overdue(shadow, chip_now(shadow->chip))
                                       : !nk_shadow_is_too_soon(shadow))) {
        nk_shadow_says_ready(shadow);
    }
}

/* ---- All of it ---- */

static void settle_sectors(struct shadow *shadow, const struct glimpse *frame)
{
    const struct register_ways *ways = nk_shadow_ways(shadow);
    if (ways->assume_small_sector && frame->clocks >= 32) {
        const int high = nk_glimpse_byte(frame, frame->clocks - 24, 1, false);
        ways->assume_small_sector(shadow, high < 0 ? 0 : (uint32_t)high << 16);
    }
}

static void settle_needs(struct shadow *shadow, const struct spi_command *command,
                         const struct glimpse *frame)
{
    struct spi_chip *spi = (struct spi_chip *)shadow->chip;
    if (!(shadow->knows & KNOWS_WEL) && command->run && !command->outputs) {
        spi->write_enabled = true;
    }
    if ((command->flags & QUAD) || !(frame->lines[0] & NORSIM_SPI_IO3)) {
        assume_quad(shadow);
    }
    if (!(shadow->knows & KNOWS_ADDRESS_LENGTH) && command->address == A34) {
        settle_address_length(shadow);
    }
    if (!(shadow->knows & KNOWS_CONFIGURATION) && (command->info.opcode & ~1) == ERASE_4K) {
        settle_sectors(shadow, frame);
    }
    if (shadow->generic && spi->asleep && nk_shadow_is_answered(spi, command, frame)) {
        spi->asleep = false;
    }
}

void nk_shadow_prepare(struct shadow *shadow)
{
    struct spi_chip *spi = (struct spi_chip *)shadow->chip;
    struct glimpse frame;
    shadow->muted = 0;
    if (spi->continuous || !shadow_look(shadow, 0, &frame) || frame.clocks < 2) {
        return;
    }
    /* The end of a register write may be the start of QPI, or its end. */
    if (chip_busy(&spi->chip) && chip_operation(&spi->chip)->work.kind == NORSIM_REWRITE &&
        (!command_in(spi, &frame) || nk_glimpse_is_quad(&frame) != spi->setup.qpi) &&
        status_in(spi, &frame) < 0 && !nk_shadow_is_too_soon(shadow)) {
        nk_shadow_says_ready(shadow);
    }
    if (!(shadow->knows & KNOWS_INTERFACE)) {
        settle_interface(shadow, &frame);
    }
    if (!shadow->serial.frames++) {
        spi->previous = row(spi, ENABLE_RESET);
    }
    const struct spi_command *command = spi->continuous ? NULL : command_in(spi, &frame);
    if (!command) {
        return;
    }
    if (!command->outputs || !(command->flags & ERR)) {
        nk_shadow_release_report(shadow);
    }
    if (chip_busy(&spi->chip)) {
        settle_operation(shadow, command, &frame);
    }
    settle_needs(shadow, command, &frame);
}
