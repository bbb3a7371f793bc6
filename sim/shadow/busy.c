/* Operations that last for as long as the real chip says. Each is given an end that never comes,
 * and keeps its maximum time in work.ns. */
#include "../spi/spi.h"
#include "state.h"

#define ENDLESS (UINT64_C(1) << 61)

/* A host that goes on this soon after a busy answer has not waited at all. */
enum { NO_WAIT_NS = 20000 };

static const struct norsim_command earlier_operation = {.name = "an earlier operation",
                                                        .section = ""};

static bool is_endless(const struct operation *operation)
{
    return operation->ends_at > operation->runs_since + ENDLESS / 2;
}

/* Without the time that it has spent suspended. */
static uint64_t time_run(const struct operation *operation, uint64_t time)
{
    const uint64_t began = operation->ends_at - ENDLESS;
    return time > began ? time - began : 0;
}

static void prolong(struct shadow *shadow)
{
    struct operation *operation = chip_operation(shadow->chip);
    operation->ends_at = operation->runs_since + ENDLESS;
    *running_doubts(shadow) =
        (struct doubts){.may_be_refused = shadow->chip->part->info.bus == NORSIM_BUS_SPI &&
                                          !(shadow->knows & KNOWS_WEL)};
    nk_set_alarm(shadow->chip);
}

/* The checker found the chip's own cells blank, so it gets to see the real ones. */
static void check_erased(struct shadow *shadow, const struct norsim_event *event)
{
    uint8_t cells[MOST_OPERATION_BYTES];
    uint8_t written = 0;
    for (uint32_t i = 0; i < event->length; i++) {
        cells[i] = shadow->owner.recall(shadow->owner.user, event->address + i, &written);
    }
    nk_set_cells(shadow->chip, event->address, cells, event->length);
    nk_check_erased(shadow->chip, event->command, event->address, event->data, event->length);
}

void nk_shadow_on_operation(const struct norsim_event *event, void *user)
{
    struct shadow *shadow = user;
    const struct state *state = &shadow->chip->state;
    if (event->type == NORSIM_EVENT_BEGIN) {
        prolong(shadow);
        if (!event->field && event->data) {
            check_erased(shadow, event);
        }
        return;
    }
    if (event->field) {
        return;
    }
    const struct doubts *doubts = &shadow->doubts[state->depth];
    struct seen_write write = {
        .data = event->data, .certain = event->ok && !doubts->may_be_refused && !doubts->disturbed};
    while (nk_next_run(&state->operations[state->depth], &write.address, &write.length)) {
        shadow->owner.wrote(shadow->owner.user, &write);
    }
    shadow->scratch_address = event->address & ~(uint32_t)(BLOCK_SIZE - 1);
    shadow->scratch_length = (event->length + BLOCK_SIZE - 1) & ~(uint32_t)(BLOCK_SIZE - 1);
}

void nk_shadow_tidy(struct shadow *shadow)
{
    if (shadow->scratch_length) {
        nk_erase_cells(shadow->chip, shadow->scratch_address, shadow->scratch_length);
        shadow->scratch_length = 0;
    }
}

bool nk_shadow_is_overdue(struct shadow *shadow, uint64_t time)
{
    const struct operation *operation = chip_operation(shadow->chip);
    const uint64_t limit = operation->work.ns;
    /* An analyser's clock is good to a part in a thousand. */
    return operation->work.length && !shadow->generic &&
           time_run(operation, time) > limit + limit / 1000 + shadow->resolution_ps / 1000;
}

void nk_shadow_says_busy(struct shadow *shadow, uint64_t time)
{
    struct norsim *chip = shadow->chip;
    if (!chip_busy(chip) && chip->state.depth < COUNT_OF(chip->state.operations)) {
        nk_begin(chip, &(struct work){.command = &earlier_operation, .tag = TAG_SUSPENDABLE}, NULL);
        prolong(shadow);
    }
    if (!chip_busy(chip)) {
        return;
    }
    const struct operation *operation = chip_operation(chip);
    struct doubts *doubts = running_doubts(shadow);
    doubts->may_be_refused = false;
    doubts->said_busy = true;
    doubts->asked_at = norsim_time(chip);
    if (!doubts->told_late && nk_shadow_is_overdue(shadow, time)) {
        doubts->told_late = true;
        nk_report(chip, NORSIM_RULE_BUSY_TOO_LONG, operation->work.command, NULL,
                  " at %s was still busy after %s; it takes %s at most\n"
                  "the chip is worn, short of power or another part, or it has latched an error\n"
                  "look at the error bits and the supply",
                  nk_cell_text(chip, operation->work.address).text,
                  nk_time_text(time_run(operation, time)).text,
                  nk_time_text(operation->work.ns).text);
    }
}

static void stop_now(struct shadow *shadow, bool rests)
{
    struct operation *operation = chip_operation(shadow->chip);
    *(rests ? &operation->suspends_at : &operation->ends_at) = chip_now(shadow->chip);
    running_doubts(shadow)->said_busy = false;
    nk_set_alarm(shadow->chip);
    chip_settle(shadow->chip);
    nk_shadow_tidy(shadow);
    shadow->owner.ready(shadow->owner.user);
}

void nk_shadow_says_ready(struct shadow *shadow)
{
    stop_now(shadow, chip_operation(shadow->chip)->suspends_at != NEVER);
}

void nk_shadow_abandon(struct shadow *shadow)
{
    running_doubts(shadow)->disturbed = true;
    stop_now(shadow, false);
}

void nk_shadow_says_failed(struct shadow *shadow, const char *flag, const char *section)
{
    const struct work *work = &chip_operation(shadow->chip)->work;
    if (work->length) {
        nk_report(shadow->chip, NORSIM_RULE_OPERATION_FAILED, work->command, section,
                  " at %s ended with %s set\n"
                  "the chip refused it as protected, or could not do it\n"
                  "look at the protection that was set before the capture, the supply and the wear",
                  nk_cell_text(shadow->chip, work->address).text, flag);
    }
    nk_shadow_abandon(shadow);
}

static uint64_t typical_program_time(struct norsim *chip, uint32_t bytes)
{
    chip->state.options[NORSIM_OPT_MAX_TIMING] = 0;
    const uint64_t ns = as_spi(chip)->family->program_ns(as_spi(chip), bytes);
    chip->state.options[NORSIM_OPT_MAX_TIMING] = 1;
    return ns;
}

/* From the longest row of the part's times that the maximum is a multiple of. */
static uint64_t typical_time(struct norsim *chip, const struct work *work)
{
    if (work->kind == NORSIM_PROGRAM && chip->part->info.bus == NORSIM_BUS_SPI) {
        return typical_program_time(chip, work->length);
    }
    uint64_t longest = 0;
    uint64_t typical = 0;
    for (const struct norsim_duration *row = chip->part->durations; row->name; row++) {
        const uint64_t ns = work->ns / row->max_ns * row->typical_ns;
        if (work->ns % row->max_ns == 0 &&
            (row->max_ns > longest || (row->max_ns == longest && ns < typical))) {
            longest = row->max_ns;
            typical = ns;
        }
    }
    return typical;
}

bool nk_shadow_is_too_soon(struct shadow *shadow)
{
    struct norsim *chip = shadow->chip;
    const struct operation *operation = chip_operation(chip);
    const struct doubts *doubts = running_doubts(shadow);
    const uint64_t now = chip_now(chip);
    if (!is_endless(operation)) {
        return now + shadow->resolution_ps / 1000 + 1 < operation->ends_at;
    }
    const bool has_times = !shadow->generic && operation->work.length;
    const bool is_early =
        has_times && time_run(operation, now) < typical_time(chip, &operation->work) / 100 * 99;
    if (operation->suspends_at != NEVER) {
        /* Only the serial datasheets give one figure for the latency. */
        return chip->part->info.bus == NORSIM_BUS_SPI && (is_early || !has_times) &&
               now + shadow->resolution_ps / 1000 + 1 < operation->suspends_at;
    }
    if (doubts->disturbed || doubts->may_be_refused || doubts->polled_unseen) {
        return false;
    }
    return is_early || (doubts->said_busy && now - doubts->asked_at < NO_WAIT_NS);
}

void nk_shadow_before_reset(struct shadow *shadow)
{
    if (chip_busy(shadow->chip) && !nk_shadow_is_too_soon(shadow)) {
        running_doubts(shadow)->disturbed |= !nk_shadow_is_overdue(shadow, chip_now(shadow->chip));
        nk_shadow_says_ready(shadow);
    }
}

void nk_shadow_tell_busy(struct shadow *shadow, const struct norsim_command *command,
                         const char *what, const char *fix)
{
    struct norsim *chip = shadow->chip;
    const struct operation *operation = chip_operation(chip);
    const struct norsim_command *running = operation->work.command;
    nk_report(chip, NORSIM_RULE_BUSY, command, command ? NULL : running->section,
              "%s came %s into %s, which the chip had not said was over\n"
              "the chip ignores it while it is busy\n"
              "%s",
              what, nk_time_text(time_run(operation, chip_now(chip))).text, running->name, fix);
}
