/* The wires of norkit_parallel_flash, to and from norsim_bus_pins(). */
#include <norkit/sim_bus_pins.h>

#include "hdl/flash.h"

/* The module's `pins`: DQ, then A, then the pin API's controls, then VCC. */
enum { A_SHIFT = 16, CONTROL_SHIFT = 42, VCC_SHIFT = 50 };
enum { DQ = 0xFFFF, LOW_BYTE = 0xFF, A_MINUS_1 = 1 << 15, CONTROLS = 0xFF };
#define CONTROL(name) ((uint64_t)NORSIM_BUS_##name << CONTROL_SHIFT)
#define A ((UINT64_C(1) << CONTROL_SHIFT) - (1 << A_SHIFT))
#define VCC (UINT64_C(1) << VCC_SHIFT)

enum { LONGEST_DELAY = INT32_MAX / 2 }; /* in ticks: Verilator 5.006 cuts a longer one short */
enum { T_PACC_PS = 25000 };             /* 11.7.1: no read is shorter */

static const struct pin_group pin_groups[] = {{CONTROL(CE_N), "CE#"},
                                              {CONTROL(OE_N), "OE#"},
                                              {CONTROL(WE_N), "WE#"},
                                              {CONTROL(BYTE_N), "BYTE#"},
                                              {CONTROL(RESET_N), "RESET#"},
                                              {CONTROL(WP_N), "WP#/ACC"},
                                              {A, "an address line"},
                                              {DQ, "a DQ line"},
                                              {VCC, "VCC"},
                                              {0}};

/* A control that is unknown counts as high. */
static bool are_low(struct wires wires, uint64_t bits)
{
    return !((wires.level | wires.unknown) & bits);
}

static bool writes(struct wires wires)
{
    return are_low(wires, CONTROL(CE_N) | CONTROL(WE_N));
}

/* A smaller part lacks the highest lines. */
static uint64_t address_bits(const struct flash *flash, struct wires wires)
{
    const uint64_t words = norsim_part_of(flash->chip)->size / 2;
    return (words - 1) << A_SHIFT | (are_low(wires, CONTROL(BYTE_N)) ? A_MINUS_1 : 0);
}

/* Of the standing wires, if `next` follows them. A pin that has never had a level is waiting for
 * the bench's reset, unless another shows that the bus is in use. */
static uint64_t pins_that_matter(const struct flash *flash, struct wires next, uint64_t elapsed_ps)
{
    const struct wires wires = flash->wires;
    const bool reads = are_low(wires, CONTROL(OE_N));
    const uint64_t always = CONTROL(CE_N) | (x_bits(wires) & (CONTROL(RESET_N) | VCC));
    const bool in_use = reads || are_low(wires, CONTROL(WE_N));
    uint64_t matter = always;
    if (are_low(wires, CONTROL(CE_N))) {
        matter |= CONTROL(OE_N) | CONTROL(WE_N) | (in_use ? CONTROL(BYTE_N) : 0);
    }
    matter &= in_use ? UINT64_MAX : flash->ever_known;
    if (writes(wires)) {
        const uint64_t data = are_low(wires, CONTROL(BYTE_N)) ? LOW_BYTE : DQ;
        matter |= x_bits(wires) & CONTROL(WP_N);
        matter |= flash->parallel.write_began == flash->now ? address_bits(flash, wires) : 0;
        matter |= writes(next) ? 0 : data;
    } else if (reads && are_low(wires, CONTROL(CE_N))) {
        const uint64_t lost_ps = flash->now_ps + elapsed_ps - flash->parallel.address_lost_ps;
        matter |= lost_ps >= T_PACC_PS ? address_bits(flash, wires) : 0;
    }
    return are_low(wires, CONTROL(RESET_N)) ? 0 : matter;
}

/* The lines that the host drives. Unknown data in a write is reported here, so the chip need not.
 */
static uint16_t host_lines(const struct flash *flash, struct wires wires)
{
    const uint64_t left = writes(wires) ? 0 : wires.unknown & ~wires.level;
    return (uint16_t)(~(left | flash->drive.driven) | fought_lines(flash, wires));
}

static const struct norsim_bus_outputs *show_chip(struct flash *flash, uint64_t elapsed_ps,
                                                  uint16_t driven)
{
    const struct wires wires = flash->wires;
    const unsigned controls = ((wires.level | wires.unknown) >> CONTROL_SHIFT & NORSIM_BUS_IDLE) |
                              ((wires.level & ~wires.unknown) >> CONTROL_SHIFT & CONTROLS) |
                              (flash->switches & OUTPUT_DELAYS ? 0 : NORSIM_BUS_NO_DELAYS);
    return norsim_bus_pins(flash->chip, elapsed_ps, controls, flash->parallel.address,
                           (uint16_t)(wires.level | wires.unknown), driven);
}

/* An address line that turns unknown has changed, as far as hold and access times go. */
static void take_wires(struct flash *flash, struct wires wires)
{
    const struct wires before = flash->wires;
    const uint64_t lines = address_bits(flash, wires);
    const uint64_t last = (uint64_t)flash->parallel.address << A_SHIFT;
    const uint64_t guess = (last ^ ~before.unknown) & wires.unknown;
    flash->parallel.address =
        (uint32_t)((((wires.level & ~wires.unknown) | guess) & lines) >> A_SHIFT);
    if (!(before.unknown & lines) || !are_low(before, CONTROL(CE_N) | CONTROL(OE_N))) {
        flash->parallel.address_lost_ps = flash->now_ps;
    }
    if (!writes(before)) {
        flash->parallel.write_began = flash->now;
    }
    flash->ever_known |= ~wires.unknown;
    flash->wires = wires;
}

static void take_outputs(struct flash *flash, const struct norsim_bus_outputs *outputs)
{
    const bool valid =
        outputs->valid && !(flash->wires.unknown & address_bits(flash, flash->wires));
    flash->drive = (struct drive){.level = outputs->dq,
                                  .driven = outputs->driven,
                                  .unsure = valid ? 0 : outputs->driven,
                                  .busy = !outputs->ready};
    flash->wake_at = NO_WAKE;
    if (outputs->changes_in != NORSIM_BUS_STEADY) {
        const uint64_t ticks =
            (outputs->changes_in * flash->ticks_per_ps - 1) / flash->ps_per_tick + 1;
        flash->wake_at =
            ticks <= LONGEST_DELAY ? flash->now + ticks : ((flash->now + 1) | LONGEST_DELAY);
    }
}

void parallel_step(struct flash *flash, uint64_t now, struct wires wires)
{
    if (now != flash->now && (flash->wires.unknown | flash->told_unknown)) {
        const uint64_t stood_ps = (now - flash->now) * flash->ps_per_tick / flash->ticks_per_ps;
        flash_judge_unknown(flash, pins_that_matter(flash, wires, stood_ps), pin_groups);
    }
    const uint64_t elapsed_ps = flash_advance(flash, now);
    take_wires(flash, wires);

    const uint16_t driven = host_lines(flash, wires);
    const struct norsim_bus_outputs *outputs = show_chip(flash, elapsed_ps, driven);
    if (!outputs) {
        flash_fail(flash, "chip time has passed its limit of 292 years: is a `timescale missing?");
        return;
    }
    if (flash->powered == are_low(wires, VCC)) {
        flash_set_power(flash, !flash->powered);
        outputs = show_chip(flash, 0, driven);
    }
    /* What a pull-up holds looks like the host's, until the chip takes the line. */
    const unsigned taken = outputs->driven & ~flash->drive.driven;
    if (taken & driven) {
        outputs = show_chip(flash, 0, (uint16_t)(driven & ~taken));
    }
    take_outputs(flash, outputs);
    if (wires.unknown) {
        flash_await_unknown(flash, pins_that_matter(flash, wires, 0));
    }
    flash_check_health(flash);
}
