/* Which cuts an operation gets, and one trial of one of them. */
#include "internal.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* In the order of their cut numbers. The last two differ from START and END only for an erase. */
static const enum norsim_tear fixed_tears[] = {
    NORSIM_TEAR_BEFORE,       NORSIM_TEAR_AFTER,     NORSIM_TEAR_NOTHING,     NORSIM_TEAR_START,
    NORSIM_TEAR_END,          NORSIM_TEAR_SCATTER,   NORSIM_TEAR_ALL_BUT_ONE, NORSIM_TEAR_WEAK,
    NORSIM_TEAR_ZEROED_START, NORSIM_TEAR_ZEROED_END};
enum { CLEAN_CUTS = 2, FIRST_VARYING_TEAR = 3, WRITE_CUTS = 8, ERASE_CUTS = 10 };

static uint64_t fixed_count(enum norsim_operation kind)
{
    return kind == NORSIM_ERASE ? ERASE_CUTS : WRITE_CUTS;
}

uint64_t nks_cut_count(const struct norsweep_config *config, enum norsim_operation kind)
{
    return config->flags & NORSWEEP_NO_TEARS ? CLEAN_CUTS
                                             : fixed_count(kind) + (uint64_t)config->random_tears;
}

/* The output step of SplitMix64. */
static uint64_t scramble(uint64_t x)
{
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9U;
    x = (x ^ x >> 27) * 0x94D049BB133111EBU;
    return x ^ x >> 31;
}

/* It follows from the cut's number alone, so jobs and shards change nothing. */
static uint64_t seed_of(const struct norsweep *sweep, const struct trial *trial)
{
    uint64_t seed = scramble(sweep->config.seed);
    for (unsigned i = 0; i < trial->depth; i++) {
        seed = scramble(seed + trial->cuts[i].number);
    }
    return seed;
}

static const struct recording *recording_of(const struct norsweep *sweep, const struct trial *trial)
{
    return trial->depth == 1 ? &sweep->workload : &sweep->recovery;
}

void nks_plan(const struct norsweep *sweep, struct trial *trial, unsigned depth, uint64_t number)
{
    struct norsweep_cut *cut = &trial->cuts[depth - 1];
    *cut = (struct norsweep_cut){.number = number, .job = trial->cuts[0].job};
    trial->depth = depth;
    trial->result = 0;

    const struct recording *recording = recording_of(sweep, trial);
    const struct operation *operation = nks_find(recording, number);
    const uint64_t fixed = fixed_count(operation->event.operation);
    uint64_t index = number - operation->first_cut;
    if (index >= fixed) {
        index = FIRST_VARYING_TEAR + seed_of(sweep, trial) % (fixed - FIRST_VARYING_TEAR);
    }
    trial->events[depth - 1] = operation->event;
    cut->operation = (uint64_t)(operation - recording->list) + 1;
    cut->tear = fixed_tears[index];
    cut->commits = cut->tear == NORSIM_TEAR_BEFORE  ? operation->commits_before
                   : cut->tear == NORSIM_TEAR_AFTER ? operation->commits_after
                                                    : operation->commits_inside;
}

struct norsweep_cut *nks_cut_of(struct trial *trial)
{
    trial->cuts[0].event = &trial->events[0];
    trial->cuts[1].event = &trial->events[1];
    trial->cuts[1].first = &trial->cuts[0];
    return &trial->cuts[trial->depth - 1];
}

static void cycle_power(struct norsim *chip, enum norsim_tear tear)
{
    norsim_cut(chip, tear);
    if (norsim_part_of(chip)->bus == NORSIM_BUS_SPI) {
        norsim_spi_deselect(chip); /* the host lost power too, perhaps inside a command */
    }
    norsim_power(chip, true);
    norsim_wait_ready(chip);
}

/* Injected faults stay. */
static void steady_torn_cells(struct norsim *chip)
{
    struct norsim_flaw flaw;
    struct norsim *flawed = norsim_flaw_at(chip, 0, &flaw) ? norsim_clone(chip) : NULL;
    norsim_clear_flaws(chip);
    for (size_t i = 0; flawed && norsim_flaw_at(flawed, i, &flaw); i++) {
        if (flaw.kind != NORSIM_FLAW_TORN && flaw.kind != NORSIM_FLAW_WEAK) {
            norsim_add_flaw(chip, &flaw);
        }
    }
    norsim_free(flawed);
}

const struct norsim_snapshot *nks_snapshot_of(const struct norsweep *sweep,
                                              const struct trial *trial)
{
    return norsim_history_at(recording_of(sweep, trial)->history,
                             (size_t)trial->cuts[trial->depth - 1].operation - 1);
}

bool nks_cut_chip(const struct norsweep *sweep, struct trial *trial, struct norsim *chip)
{
    if (norsim_restore(chip, nks_snapshot_of(sweep, trial)) != NORSIM_OK) {
        return false;
    }
    norsim_clear_reports(chip);
    norsim_set(chip, NORSIM_OPT_SEED, (int64_t)seed_of(sweep, trial));
    cycle_power(chip, nks_cut_of(trial)->tear);
    if (sweep->config.flags & NORSWEEP_NO_WEAK_BITS) {
        steady_torn_cells(chip);
    }
    return norsim_status(chip) == NORSIM_OK;
}

void norsweep_reboot(struct norsweep *sweep)
{
    cycle_power(sweep->config.chip, NORSIM_TEAR_ANY);
    nks_restore_globals(&sweep->globals);
}

int norsweep_fail(struct norsweep *sweep, const char *format, ...)
{
    if (!sweep->reason[0]) {
        va_list arguments;
        va_start(arguments, format);
        if (vsnprintf(sweep->reason, sizeof sweep->reason, format, arguments) <= 0) {
            (void)snprintf(sweep->reason, sizeof sweep->reason, "no reason was given");
        }
        va_end(arguments);
    }
    return 1;
}

/* A fatal rule is the cause of whatever else the check then found, so it is the reason to give. */
static void on_fatal_rule(struct norsweep *sweep)
{
    const struct norsim *chip = sweep->config.chip;
    const struct norsim_report *report = norsim_last_report(chip);
    sweep->reason[0] = '\0';
    if (report && report->level == NORSIM_LEVEL_FATAL) {
        norsweep_fail(sweep, "fatal[%s]: %s", norsim_rule_at((size_t)report->rule)->name,
                      report->host);
        return;
    }
    norsweep_fail(sweep, "%s; the checker reported", norsim_strerror(norsim_status(chip)));
    for (size_t i = 0; norsim_rule_at(i); i++) {
        const size_t used = strlen(sweep->reason);
        if (norsim_report_count(chip, norsim_rule_at(i)->rule)) {
            (void)snprintf(sweep->reason + used, sizeof sweep->reason - used, " [%s]",
                           norsim_rule_at(i)->name);
        }
    }
}

bool nks_try(struct norsweep *sweep, struct trial *trial)
{
    struct norsim *chip = sweep->config.chip;
    struct norsweep_cut *cut = nks_cut_of(trial);
    sweep->recording = NULL;
    sweep->reason[0] = '\0';
    const bool is_cut = nks_cut_chip(sweep, trial, chip);
    nks_restore_globals(&sweep->globals);
    if (trial->depth < sweep->config.depth) {
        nks_free_recording(&sweep->recovery);
        sweep->recovery.commits = cut->commits;
        sweep->recording = &sweep->recovery;
    }
    const int result = is_cut ? sweep->config.check(sweep, chip, cut, sweep->config.user)
                              : norsweep_fail(sweep, "out of memory");
    sweep->recording = NULL;

    if (norsim_status(chip) == NORSIM_ERR_FATAL) {
        on_fatal_rule(sweep);
    } else if (norsim_status(chip) != NORSIM_OK) {
        norsweep_fail(sweep, "%s", norsim_strerror(norsim_status(chip)));
    } else if (result && !sweep->reason[0]) {
        norsweep_fail(sweep, "the check returned %d", result);
    }
    if (sweep->reason[0]) {
        trial->result = result ? result : 1;
        memcpy(trial->reason, sweep->reason, sizeof trial->reason);
    }
    return trial->result == 0;
}
