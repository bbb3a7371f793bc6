/* A sweep from start to end. */
#include "internal.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { DEFAULT_RANDOM_TEARS = 4, MOST_RANDOM_TEARS = 10000, DEFAULT_TIMEOUT_MS = 5000 };

static void fill_defaults(struct norsweep_config *config)
{
    config->name = config->name ? config->name : "sweep";
    config->depth = config->depth ? config->depth : 1;
    config->jobs = config->jobs ? config->jobs : 1;
    config->timeout_ms = config->timeout_ms ? config->timeout_ms : DEFAULT_TIMEOUT_MS;
    if (config->random_tears <= 0) {
        config->random_tears = config->random_tears ? 0 : DEFAULT_RANDOM_TEARS;
    }
    if (!config->shard && !config->shards) {
        config->shard = config->shards = 1;
    }
}

static bool check_config(struct norsweep *sweep)
{
    const struct norsweep_config *config = &sweep->config;
    if (!config->chip || !config->workload) {
        return nks_give_up(sweep, "a sweep needs a chip and a workload");
    }
    if (config->depth > 2 || config->jobs > MOST_JOBS || config->random_tears > MOST_RANDOM_TEARS) {
        return nks_give_up(sweep, "the most are a depth of 2, %d jobs and %d random tears",
                           MOST_JOBS, MOST_RANDOM_TEARS);
    }
    return (config->shard >= 1 && config->shard <= config->shards) ||
           nks_give_up(sweep, "there is no shard %u of %u: they count from 1", config->shard,
                       config->shards);
}

/* Gives 0 unless the text starts with a number. */
static uint64_t take_number(const char **text)
{
    const size_t digits = strspn(*text, "0123456789");
    const uint64_t number = digits && digits < 20 ? strtoull(*text, NULL, 10) : 0;
    *text += number ? digits : 0;
    return number;
}

/* NORSWEEP_CUT is [NAME:]CUT. Sweeps of other names run as usual. */
static const char *cut_from_environment(const char *name)
{
    const char *text = getenv("NORSWEEP_CUT");
    const char *colon = text ? strrchr(text, ':') : NULL;
    if (!colon) {
        return text && *text ? text : NULL;
    }
    const size_t length = (size_t)(colon - text);
    return strlen(name) == length && strncmp(name, text, length) == 0 ? colon + 1 : NULL;
}

static bool choose_only_cut(struct norsweep *sweep)
{
    const struct norsweep_config *config = &sweep->config;
    const char *text = config->only ? config->only : cut_from_environment(config->name);
    const char *rest = text;
    if (!text || !config->check) {
        return true;
    }
    sweep->only.first = take_number(&rest);
    const bool has_second = *rest == '.';
    if (has_second) {
        rest++;
        sweep->only.second = take_number(&rest);
    }
    return (sweep->only.first && !*rest && (!has_second || sweep->only.second)) ||
           nks_give_up(sweep, "'%.40s' is not a cut number, such as 57 or 57.3", text);
}

static bool save_globals(struct norsweep *sweep)
{
    const struct norsweep_config *config = &sweep->config;
    const char *trouble = config->flags & NORSWEEP_KEEP_GLOBALS
                              ? NULL
                              : nks_save_globals(&sweep->globals, config->user, config->user_size);
    return !trouble || nks_give_up(sweep, "%s", trouble);
}

static bool run_workload(struct norsweep *sweep)
{
    struct norsim *chip = sweep->config.chip;
    sweep->recording = &sweep->workload;
    const int result = sweep->config.workload(sweep, chip, sweep->config.user);
    norsim_wait_ready(chip); /* a parallel part's last erase may not have begun yet */
    sweep->recording = NULL;
    nks_restore_globals(&sweep->globals);
    sweep->totals.operations = sweep->workload.count;
    sweep->totals.cuts = sweep->workload.cuts;

    if (result) {
        norsweep_fail(sweep, "it returned %d", result);
    } else if (norsim_status(chip) != NORSIM_OK) {
        norsweep_fail(sweep, "%s", norsim_strerror(norsim_status(chip)));
    }
    if (sweep->reason[0]) {
        return nks_give_up(sweep, "the workload failed with no cut: %s", sweep->reason);
    }
    return sweep->totals.operations || !sweep->config.check ||
           nks_give_up(sweep, "the workload neither programs nor erases: there is nothing to cut");
}

/* In this process, where a debugger is. */
static void try_only_cut(struct norsweep *sweep)
{
    const struct cut_number only = sweep->only;
    if (!nks_find(&sweep->workload, only.first)) {
        nks_give_up(sweep, "there is no cut %" PRIu64 ": the last is %" PRIu64, only.first,
                    sweep->workload.cuts);
        return;
    }
    struct norsim_snapshot *end = norsim_snapshot(sweep->config.chip);
    struct trial trial = {0};
    nks_plan(sweep, &trial, 1, only.first);
    if (nks_try(sweep, &trial) && only.second) {
        if (nks_find(&sweep->recovery, only.second)) {
            nks_plan(sweep, &trial, 2, only.second);
            nks_try(sweep, &trial);
        } else {
            nks_give_up(sweep, "cut %" PRIu64 " has no second cut %" PRIu64, only.first,
                        only.second);
        }
    }
    nks_restore_globals(&sweep->globals);
    norsim_restore(sweep->config.chip, end);
    norsim_clear_reports(sweep->config.chip);
    norsim_snapshot_free(end);
    sweep->totals.trials = 1;
    nks_tell(sweep, &trial);
}

static void watch_and_sweep(struct norsweep *sweep)
{
    struct norsim *chip = sweep->config.chip;
    if (norsim_watch(chip, NORSIM_EVENT_BEGIN | NORSIM_EVENT_END, nks_on_event, sweep) !=
        NORSIM_OK) {
        nks_give_up(sweep, "the chip has no room for another watcher");
        return;
    }
    if (run_workload(sweep) && sweep->config.check) {
        (sweep->only.first ? try_only_cut : nks_run_workers)(sweep);
    }
    norsim_unwatch(chip, nks_on_event, sweep);
}

enum norsweep_outcome norsweep_run(const struct norsweep_config *config,
                                   struct norsweep_totals *totals)
{
    struct norsweep sweep = {.config = *config};
    fill_defaults(&sweep.config);
    if (check_config(&sweep) && choose_only_cut(&sweep) && save_globals(&sweep)) {
        watch_and_sweep(&sweep);
    }
    nks_free_recording(&sweep.workload);
    nks_free_recording(&sweep.recovery);
    nks_free_globals(&sweep.globals);
    if (totals) {
        *totals = sweep.totals;
    }
    if (sweep.broken) {
        return NORSWEEP_NOT_RUN;
    }
    nks_summarize(&sweep);
    return sweep.totals.failures ? NORSWEEP_FAILED : NORSWEEP_PASSED;
}
