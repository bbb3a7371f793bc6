/* What acts on the chip apart from bus cycles: power, the control pins and the end of an
 * operation. */
#include "gl_p.h"

#include <string.h>

static const struct norsim_command *command_at(const struct part *part, size_t index)
{
    (void)part;
    return index < nk_gl_sequence_count ? &nk_gl_sequences[index].info : NULL;
}

static void deliver(struct norsim *chip)
{
    struct gl_p *gl = as_gl_p(chip);
    gl->words = chip->part->info.size / 2;
    gl->cycle_ns = facts_of(gl)->fastest_ns;
    for (unsigned speed = 1; speed < SPEEDS; speed++) {
        gl->cycle_ns += chip_has_variant(chip, FASTEST + speed) ? 10 * speed : 0;
    }
    gl->ready_asked_at = NEVER;
    if (chip_has_variant(chip, FACTORY_LOCKED)) {
        const uint8_t locked = 0xFF ^ SECURED_SILICON_LOCK;
        nk_set_random_cells(chip, CELL(gl, secured_silicon), SERIAL_NUMBER_SIZE);
        nk_set_cells(chip, CELL(gl, lock_register), &locked, 1);
    }
}

static void reset_machine(struct gl_p *gl)
{
    gl->now = (struct machine){.mode = READ, .ppbs_locked = in_password_mode(gl)};
    if (chip_has_variant(&gl->chip, DYBS_SET)) {
        memset(&gl->now.dybs, 0xFF, sizeof gl->now.dybs);
    }
    gl->page = NO_PAGE;
}

static void power_up(struct norsim *chip)
{
    reset_machine(as_gl_p(chip));
    nk_recover(chip, chip_duration(chip, T_POWER_UP), "power-up", "11.7.2");
}

static void power_down(struct norsim *chip)
{
    reset_machine(as_gl_p(chip));
    as_gl_p(chip)->resetting_until = 0;
}

static void reset_falls(struct gl_p *gl)
{
    struct norsim *chip = &gl->chip;
    const uint64_t ns = chip_duration(chip, T_RESET);
    if (shows_status(gl)) {
        gl->resetting_until = chip_now(chip) + ns;
    }
    if (gl->now.window) {
        nk_report(chip, NORSIM_RULE_INTERRUPTED, NULL, "7.9.2",
                  "RESET# fell while a sector erase waited for more sectors\n"
                  "the chip gave the erase up before it began\n"
                  "let it finish first, or give the command again");
        nk_gl_cancel_window(gl);
    }
    nk_interrupt(chip, NULL, "RESET# fell", "7.9.2");
    reset_machine(gl);
    nk_recover(chip, ns, "RESET# fell", "11.7.2");
}

static void reset_rises(struct gl_p *gl)
{
    struct norsim *chip = &gl->chip;
    const uint64_t pulse = chip_now(chip) - gl->reset_fell_at;
    if (pulse < chip_duration(chip, T_RESET)) {
        nk_report(chip, NORSIM_RULE_PIN_TIMING, NULL, "11.7.2",
                  "RESET# was low for %s\n"
                  "the chip reset, which a real one need not do\n"
                  "hold it low for tRP, %s",
                  nk_time_text(pulse).text, nk_time_text(chip_duration(chip, T_RESET)).text);
    }
    nk_recover(chip, chip_duration(chip, T_RESET_HIGH), "RESET# rose", "11.7.2");
}

static void wp_moves(struct gl_p *gl, enum norsim_pin_level before)
{
    const struct machine *now = &gl->now;
    if ((now->matched && !now->may_end_here) || now->loading.take || now->loading.full) {
        nk_report(&gl->chip, NORSIM_RULE_PIN_TIMING, NULL, "8.6.1",
                  "WP#/ACC changed in the middle of a command sequence\n"
                  "the chip will use the level that it has at the last cycle\n"
                  "hold it steady from the first cycle to the last");
    }
    if (before != NORSIM_VHH) {
        return;
    }
    if (chip_busy(&gl->chip) && !now->secured &&
        chip_operation(&gl->chip)->work.tag == JOB_PROGRAM) {
        nk_report(&gl->chip, NORSIM_RULE_HIGH_VOLTAGE, NULL, "7.7.7",
                  "WP#/ACC left VHH during a program\n"
                  "the chip finishes it, which a real one need not do\n"
                  "keep VHH until the program has ended");
    }
    memset(&gl->accelerated, 0, sizeof gl->accelerated);
    if (now->mode == BYPASS) {
        gl->now.mode = READ; /* 7.7.7 */
    }
}

static int pin_changed(struct norsim *chip, enum norsim_pin pin, enum norsim_pin_level before)
{
    struct gl_p *gl = as_gl_p(chip);
    const enum norsim_pin_level level = (enum norsim_pin_level)chip->state.pins[pin];
    if (pin == NORSIM_PIN_IO3 || pin == NORSIM_PIN_HOLD) {
        return NORSIM_ERR_BUS;
    }
    if (level == NORSIM_VHH && pin != NORSIM_PIN_WP && pin != NORSIM_PIN_A9) {
        return NORSIM_ERR_ARGUMENT;
    }
    if (level == before) {
        return NORSIM_OK;
    }
    gl->page = NO_PAGE;
    if (pin == NORSIM_PIN_RESET && level == NORSIM_LOW) {
        gl->reset_fell_at = chip_now(chip);
    }
    if (hearing(gl) == ABSENT || hearing(gl) == UNPOWERED) {
        return NORSIM_OK;
    }
    if (pin == NORSIM_PIN_RESET) {
        (level == NORSIM_LOW ? reset_falls : reset_rises)(gl);
    } else if (pin == NORSIM_PIN_WP) {
        wp_moves(gl, before);
    }
    return NORSIM_OK;
}

static void finished(struct norsim *chip, const struct operation *operation)
{
    struct machine *now = &as_gl_p(chip)->now;
    if (operation->failed) {
        now->error = FAILED;
    } else if (operation->work.tag == JOB_UNLOCK) {
        now->ppbs_locked = false;
    } else {
        now->early_dq7 = now->polled && norsim_get(chip, NORSIM_OPT_EARLY_DQ7);
    }
}

static uint32_t sector_size(struct norsim *chip, uint32_t offset)
{
    (void)chip;
    (void)offset;
    return SECTOR_SIZE;
}

static bool is_protected(struct norsim *chip, uint32_t offset)
{
    return nk_gl_array_guard(as_gl_p(chip), sector_of(offset)) != NULL;
}

const struct family nk_gl_family = {
    .chip_size = sizeof(struct gl_p),
    .command = command_at,
    .read_ordering_code = nk_gl_read_ordering_code,
    .deliver = deliver,
    .power_up = power_up,
    .power_down = power_down,
    .pin_changed = pin_changed,
    .finished = finished,
    .timer = nk_gl_close_window,
    .sector_size = sector_size,
    .is_protected = is_protected,
};
