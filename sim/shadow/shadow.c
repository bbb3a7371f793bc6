/* Making a shadow, and what it reports on either bus. */
#include "state.h"

#include <stdlib.h>

/* A generic parallel chip decodes as the largest part does. */
static const char largest_parallel_part[] = "S29GL01GP";

static void hold_report(struct shadow *shadow, const struct norsim_report *report)
{
    const struct checker *checker = &shadow->chip->checker;
    struct checker *held = &shadow->held;
    *held = *checker;
    held->last.host = held->sentences;
    held->last.chip = held->sentences + (report->chip - checker->sentences);
    held->last.fix = held->sentences + (report->fix - checker->sentences);
    held->last.text = held->text;
    shadow->holding = true;
}

void nk_shadow_release_report(struct shadow *shadow)
{
    if (shadow->holding) {
        shadow->holding = false;
        shadow->owner.report(&shadow->held.last, shadow->owner.user);
    }
}

static void on_report(const struct norsim_report *report, void *user)
{
    struct shadow *shadow = user;
    if (shadow->muted == (unsigned)report->rule + 1) {
        return;
    }
    if (shadow->may_hold && report->rule == NORSIM_RULE_PROTECTED) {
        hold_report(shadow, report);
    } else {
        shadow->owner.report(report, shadow->owner.user);
    }
}

static void turn_rules_off(struct shadow *shadow)
{
    /* Wires show neither who drives them nor what the non-volatile registers hold. */
    static const enum norsim_rule unseen[] = {NORSIM_RULE_BUS_CONTENTION,
                                              NORSIM_RULE_NEEDLESS_WRITE};
    static const enum norsim_rule of_a_part[] = {
        NORSIM_RULE_PIN_TIMING,      NORSIM_RULE_CLOCK_TOO_FAST,      NORSIM_RULE_TOO_EARLY,
        NORSIM_RULE_BUSY_TOO_LONG,   NORSIM_RULE_ADDRESS_BEYOND_CHIP, NORSIM_RULE_ENDURANCE,
        NORSIM_RULE_UNKNOWN_COMMAND, NORSIM_RULE_SUSPEND_STARVATION};
    for (size_t i = 0; i < COUNT_OF(unseen); i++) {
        norsim_set_rule(shadow->chip, unseen[i], NORSIM_LEVEL_OFF);
    }
    for (size_t i = 0; shadow->generic && i < COUNT_OF(of_a_part); i++) {
        norsim_set_rule(shadow->chip, of_a_part[i], NORSIM_LEVEL_OFF);
    }
}

int nk_shadow_create(struct shadow **made, const char *part, const char *variants,
                     enum norsim_bus bus, const struct shadow_owner *owner)
{
    struct shadow *shadow = calloc(1, sizeof *shadow);
    int status = NORSIM_ERR_MEMORY;
    *made = NULL;
    if (shadow && (part || bus == NORSIM_BUS_PARALLEL)) {
        status = norsim_create(&shadow->chip, part ? part : largest_parallel_part, variants, 0);
    } else if (shadow) {
        shadow->chip = nk_create(&nk_generic_part, 0, 0);
    }
    if (!shadow || !shadow->chip) {
        free(shadow);
        return status;
    }
    shadow->owner = *owner;
    shadow->generic = !part;
    shadow->serial.pins = NORSIM_SPI_IDLE | NORSIM_SPI_IO;
    shadow->parallel.levels.controls = NORSIM_BUS_IDLE;
    turn_rules_off(shadow);
    norsim_set(shadow->chip, NORSIM_OPT_MAX_TIMING, 1);
    norsim_set(shadow->chip, NORSIM_OPT_TIME_SCALE, part ? FULL_SCALE : 0);
    norsim_on_report(shadow->chip, on_report, shadow);
    norsim_watch(shadow->chip, NORSIM_EVENT_BEGIN | NORSIM_EVENT_END, nk_shadow_on_operation,
                 shadow);
    *made = shadow;
    return NORSIM_OK;
}

void nk_shadow_free(struct shadow *shadow)
{
    if (shadow) {
        norsim_free(shadow->chip);
        free(shadow);
    }
}

struct norsim *nk_shadow_chip(const struct shadow *shadow)
{
    return shadow->chip;
}

void nk_shadow_set_resolution(struct shadow *shadow, uint64_t ps)
{
    shadow->resolution_ps = ps < 1 ? 1 : ps > UINT32_MAX ? UINT32_MAX : ps;
}

void nk_shadow_power(struct shadow *shadow, bool on)
{
    nk_shadow_release_report(shadow);
    if (!on) {
        nk_shadow_before_reset(shadow);
    }
    norsim_power(shadow->chip, on);
    shadow->knows = KNOWS_WEL;
}

void nk_shadow_finish(struct shadow *shadow)
{
    nk_shadow_release_report(shadow);
    if (chip_busy(shadow->chip)) {
        nk_shadow_says_ready(shadow);
    }
}

void nk_shadow_assume_password(struct shadow *shadow, const uint8_t *password)
{
    const struct field *field = nk_find_field(shadow->chip->part, "password");
    const uint32_t address = chip_field(shadow->chip, field->offset);
    for (uint32_t i = 0; i < field->info.size; i++) {
        if (chip_cell(shadow->chip, address + i) != 0xFF) {
            return;
        }
    }
    nk_set_cells(shadow->chip, address, password, field->info.size);
}

void nk_shadow_forget(struct shadow *shadow, uint32_t address, uint32_t length)
{
    shadow->owner.wrote(shadow->owner.user,
                        &(struct seen_write){.address = address, .length = length});
}

bool nk_shadow_check_read(struct shadow *shadow, const struct norsim_command *command,
                          uint32_t address, uint8_t value)
{
    uint8_t written = 0;
    const uint8_t held = shadow->owner.recall(shadow->owner.user, address, &written);
    if (!((held ^ value) & written)) {
        return false;
    }
    nk_report(shadow->chip, NORSIM_RULE_READ_MISMATCH, command, NULL,
              "a read gave %02Xh at 0x%06lX, where the capture showed %02Xh written\n"
              "the chip dropped or spoiled the write, or the read went wrong\n"
              "look at protection, the supply, the wiring and the wait before the read",
              value, (unsigned long)address, held);
    return true;
}
