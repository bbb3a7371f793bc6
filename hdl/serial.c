/* The wires of norkit_serial_flash, to and from norsim_spi_pins(). */
#include <norkit/sim_spi_pins.h>

#include "hdl/flash.h"

/* The module's `pins`. The others lie where the pin API has them. */
enum {
    IO = NORSIM_SPI_IO,
    SCK = NORSIM_SPI_SCK,
    CS_N = NORSIM_SPI_CS_N,
    RESET_N = NORSIM_SPI_RESET_N,
    VCC = 1 << 11,
    OPCODE_CLOCKS = 8
};

static const struct pin_group pin_groups[] = {
    {CS_N, "CS#"}, {SCK, "SCK"}, {RESET_N, "RESET#"}, {VCC, "VCC"}, {0}};

/* The chip judges the IO lines itself, since only it knows when it samples them. A pin that has
 * never had a level is waiting for the bench's reset, unless a command is being clocked in. */
static uint64_t pins_that_matter(const struct flash *flash)
{
    const struct wires wires = flash->wires;
    const bool selected = !((wires.level | wires.unknown) & CS_N);
    const uint64_t controls = CS_N | (x_bits(wires) & (RESET_N | VCC));
    const bool in_use = selected || flash->serial.clocks >= OPCODE_CLOCKS;
    return (in_use ? controls : controls & flash->ever_known) | (selected ? SCK : 0);
}

/* An unknown SCK stays as it was, and the other controls count as high. A line that the chip drives
 * is the host's too only if the wire shows a fight. */
static uint32_t host_pins(const struct flash *flash, struct wires wires)
{
    const uint32_t unknown = (uint32_t)wires.unknown;
    const uint32_t levels = ((uint32_t)wires.level & ~unknown) | (unknown & (CS_N | RESET_N)) |
                            (unknown & flash->serial.host & SCK);
    const unsigned ours = flash->drive.driven | NORSIM_SPI_DRIVEN(flash->serial.outputs);
    const unsigned free_lines = IO & ~ours & ~unknown;
    const unsigned fought = fought_lines(flash, wires);
    const uint64_t at_x = flash->switches & CHECK_UNKNOWN ? x_bits(wires) & IO & ~ours : 0;
    return (levels & (SCK | CS_N | RESET_N | free_lines)) | (fought & ~flash->drive.level) |
           NORSIM_SPI_DRIVES(free_lines | fought) | NORSIM_SPI_UNKNOWN(at_x) |
           ((flash->switches & (CHECK_TIMING | OUTPUT_DELAYS)) ? 0 : NORSIM_SPI_NO_DELAYS);
}

static uint64_t after(const struct flash *flash, uint32_t ps)
{
    return flash->now +
           (flash->ps_per_tick > 1 ? ps / (uint32_t)flash->ps_per_tick : ps * flash->ticks_per_ps);
}

/* A line that changes keeps its level for the hold time, and is then X until it is valid. */
static inline void follow_outputs(struct flash *flash)
{
    struct drive *drive = &flash->drive;
    const uint32_t driven = NORSIM_SPI_DRIVEN(flash->serial.outputs);
    const uint32_t level = flash->serial.outputs & driven;
    if (flash->now >= flash->serial.valid_at) {
        *drive = (struct drive){.level = level, .driven = driven};
        flash->wake_at = NO_WAKE;
    } else if (flash->now >= flash->serial.hold_until) {
        drive->unsure |= (drive->level ^ level) | (drive->driven ^ driven);
        drive->driven |= driven;
        flash->wake_at = flash->serial.valid_at;
    } else { /* Without X, the hold time ends unseen. */
        flash->wake_at = flash->four_state ? flash->serial.hold_until : flash->serial.valid_at;
    }
}

static inline void show_chip(struct flash *flash, uint64_t elapsed_ps, uint32_t host)
{
    const uint32_t before = flash->serial.outputs;
    const uint32_t outputs = norsim_spi_pins(flash->chip, elapsed_ps, host);
    flash->serial.host = host;
    flash->serial.outputs = outputs;
    if ((flash->switches & OUTPUT_DELAYS) && outputs != before) {
        flash->serial.hold_until = after(flash, NORSIM_SPI_HOLD_PS(outputs));
        flash->serial.valid_at = after(flash, NORSIM_SPI_VALID_PS(outputs));
    }
}

/* What a pull-up holds looks like the host's, until the chip takes the line. */
static inline void move_pins(struct flash *flash, uint64_t now, uint32_t host)
{
    const uint32_t before = flash->serial.outputs;
    show_chip(flash, flash_advance(flash, now), host);
    const unsigned taken = NORSIM_SPI_DRIVEN(flash->serial.outputs & ~before);
    if (taken) {
        show_chip(flash, 0, host & ~(taken | NORSIM_SPI_DRIVES(taken)));
    }
}

/* Without Z, an IO3 that nobody drives reads low, and would hold the chip without a word. */
static void explain_silence(struct flash *flash)
{
    if (!flash->four_state && flash->powered && !(flash->serial.ever_high & NORSIM_SPI_IO3) &&
        flash->serial.clocks >= OPCODE_CLOCKS && !norsim_spi_command(flash->chip) &&
        !norsim_last_report(flash->chip)) {
        flash->serial.ever_high |= NORSIM_SPI_IO3;
        reporter_advise(flash->reporter,
                        "the chip heard no command, and HOLD#/IO3 has never been high\n"
                        "  in Verilator, a line that nobody drives is low: make the net a tri1");
    }
}

__attribute__((noinline)) static void take_wires(struct flash *flash, uint64_t now,
                                                 struct wires wires)
{
    if (now != flash->now && (flash->wires.unknown | flash->told_unknown) > IO) {
        flash_judge_unknown(flash, pins_that_matter(flash), pin_groups);
    }
    flash->ever_known |= ~wires.unknown;
    flash->serial.ever_high |= (uint32_t)wires.level;
    flash->wires = wires;

    const uint32_t before = flash->serial.host;
    const uint32_t host = host_pins(flash, wires);
    const unsigned fought = fought_lines(flash, wires);
    if (fought & ~NORSIM_SPI_DRIVEN(before)) { /* It may have begun unseen, under the chip's X. */
        show_chip(flash, 0, (before & ~fought) | (host & fought) | NORSIM_SPI_DRIVES(fought));
    }
    if (host & ~before & CS_N) {
        explain_silence(flash);
        flash->serial.clocks = 0;
    }
    flash->serial.clocks += (host & ~before & SCK) != 0;
    move_pins(flash, now, host);
    const bool powered = (wires.level | wires.unknown) & VCC;
    if (powered != flash->powered) {
        flash_set_power(flash, powered);
        show_chip(flash, 0, flash->serial.host);
    }
    if ((host ^ before) & CS_N) {
        flash_check_health(flash);
    }
    follow_outputs(flash);
    if (wires.unknown > IO) {
        flash_await_unknown(flash, pins_that_matter(flash));
    }
    const bool is_calm = (wires.unknown | flash->told_unknown) <= IO && !fought;
    flash->serial.calm_lines = is_calm ? flash->drive.driven : 0;
}

/* While the chip answers, nothing moves but SCK and the chip's own lines. */
void serial_step(struct flash *flash, uint64_t now, struct wires wires)
{
    const uint32_t ours = flash->drive.driven;
    const uint64_t moved = (wires.level ^ flash->wires.level) & ~(uint64_t)SCK;
    if (!ours || ours != flash->serial.calm_lines || fought_lines(flash, wires) ||
        ((moved | (wires.unknown ^ flash->wires.unknown)) & ~(uint64_t)ours)) {
        take_wires(flash, now, wires);
        return;
    }
    const uint32_t host = (flash->serial.host & ~(uint32_t)SCK) | ((uint32_t)wires.level & SCK);
    if (host != flash->serial.host) {
        move_pins(flash, now, host);
    } else {
        flash->now = now; /* An alarm is no news to the chip, whose time may lag. */
    }
    follow_outputs(flash);
}
