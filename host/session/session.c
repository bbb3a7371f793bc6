#include "host/session/session.h"

#include <stdlib.h>
#include <string.h>

#include "host/base/clock.h"
#include "host/base/output.h"
#include "host/chipfile/chipfile.h"
#include "host/session/trace.h"
#include "host/wave/waveform.h"

/* An idle chip skips shorter pauses of a live host, which would only fill the trace with waits. */
enum { SHORTEST_IDLE_PAUSE_NS = 100 * 1000 };

struct session {
    struct session_config config;
    struct norsim *chip;
    struct chipfile *file;
    struct reporter *reporter;
    struct tap *taps;
    uint64_t muted;   /* a bit for each rule that the user turned off */
    uint64_t left_at; /* live: the wall clock up to which the chip has followed */
    bool failed;
    struct error error;
};

static void on_report(const struct norsim_report *report, void *user)
{
    struct session *session = user;
    for (struct tap *tap = session->taps; tap; tap = tap->next) {
        if (tap->report) {
            tap->report(tap, report);
        }
    }
    if (!(session->muted >> report->rule & 1)) {
        reporter_add(session->reporter, report);
    }
}

/* A trace has to claim every report of its replay, so with one, rules are muted and not off. */
static void set_rules(struct session *session)
{
    const struct session_config *config = &session->config;
    for (size_t i = 0; norsim_rule_at(i); i++) {
        const struct norsim_rule_info *rule = norsim_rule_at(i);
        enum norsim_level level = config->rules[i].given       ? config->rules[i].level
                                  : config->check == CHECK_OFF ? NORSIM_LEVEL_OFF
                                                               : rule->level;
        if (level == NORSIM_LEVEL_OFF) {
            session->muted |= UINT64_C(1) << i;
            level = config->trace_path ? rule->level : level;
        }
        norsim_set_rule(session->chip, rule->rule, level);
    }
    norsim_on_report(session->chip, on_report, session);
}

static bool open_chip(struct session *session, struct error *error)
{
    const struct session_config *config = &session->config;
    if (config->chip) {
        session->chip = config->chip;
    } else if (config->chip_path) {
        enum chipfile_mode mode = config->read_only ? CHIPFILE_READ
                                  : config->live    ? CHIPFILE_WRITE_AHEAD
                                                    : CHIPFILE_WRITE;
        session->file = chipfile_open(config->chip_path, &config->spec, mode, error);
        session->chip = session->file ? chipfile_chip(session->file) : NULL;
    } else {
        session->chip = chip_from_spec(&config->spec, error);
    }
    if (session->chip && config->max_timing) {
        norsim_set(session->chip, NORSIM_OPT_MAX_TIMING, 1);
    }
    return session->chip != NULL;
}

bool session_records_to_stdout(const struct session_config *config)
{
    return (config->trace_path && output_is_stdout(config->trace_path)) ||
           (config->vcd_path && output_is_stdout(config->vcd_path));
}

bool session_spares(const struct session *session, const char *path, struct error *error)
{
    return output_spares(path, session->config.inputs, error) &&
           (!session->file || chipfile_spares(session->file, path, error)) &&
           is_no_chip_file(path, error);
}

static bool add_taps(struct session *session, struct error *error)
{
    const struct session_config *config = &session->config;
    if (!outputs_differ(config->trace_path, config->vcd_path, error)) {
        return false;
    }
    if (config->trace_path) {
        struct tap *trace = session_spares(session, config->trace_path, error)
                                ? trace_tap_new(session->chip, config, error)
                                : NULL;
        if (!trace) {
            return false;
        }
        session_add_tap(session, trace);
    }
    if (config->vcd_path) {
        struct tap *waveform = session_spares(session, config->vcd_path, error)
                                   ? waveform_tap_new(session->chip, config, error)
                                   : NULL;
        if (!waveform) {
            return false;
        }
        session_add_tap(session, waveform);
    }
    return true;
}

static bool start(struct session *session, struct error *error)
{
    const struct session_config *config = &session->config;
    session->reporter = reporter_new(config->silent ? NULL : stderr, config->source);
    if (!session->reporter) {
        return FAIL_MEMORY(error);
    }
    if (!open_chip(session, error) || !add_taps(session, error)) {
        return false;
    }
    set_rules(session);
    if (config->live) {
        session->left_at = wall_clock_ns();
        session_step(session, &(struct step){.kind = STEP_SET,
                                             .option = NORSIM_OPT_FAST_FORWARD,
                                             .value = (uint64_t)config->busy_polls});
    }
    return session_check(session, error);
}

struct session *session_open(const struct session_config *config, struct error *error)
{
    struct session *session = calloc(1, sizeof *session);
    if (!session) {
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    session->config = *config;
    if (!start(session, error)) {
        session_fail(session, error);
        session_close(session, error);
        return NULL;
    }
    return session;
}

/* The first cause is the one to tell, but losing data is worse than a chip that said no. */
bool session_fail(struct session *session, const struct error *error)
{
    if (!session->failed || error->status > session->error.status) {
        session->error = *error;
    }
    session->failed = true;
    return false;
}

bool session_close(struct session *session, struct error *error)
{
    if (!session) {
        return true;
    }
    struct error cause;
    while (session->taps) {
        struct tap *tap = session->taps;
        session->taps = tap->next;
        tap->is_spoiled = session->failed && session->error.status == EXIT_BAD_INPUT;
        if (!tap->close(tap, &cause)) {
            session_fail(session, &cause);
        }
    }
    if (session->chip) {
        norsim_on_report(session->chip, NULL, NULL);
        norsim_wait_ready(session->chip);
    }
    if (!session->file && !session->config.chip) {
        norsim_free(session->chip);
    } else if (!chipfile_close(session->file, &cause)) {
        session_fail(session, &cause);
    }
    if (session->reporter) {
        reporter_flush(session->reporter);
        reporter_free(session->reporter);
    }
    bool ok = session_check(session, error);
    free(session);
    return ok;
}

bool session_check(const struct session *session, struct error *error)
{
    if (session->failed) {
        *error = session->error;
    }
    return !session->failed;
}

bool session_sync(struct session *session, struct error *error)
{
    if (session->file && !chipfile_sync(session->file, error)) {
        session_fail(session, error);
    }
    return session_check(session, error);
}

struct norsim *session_chip(const struct session *session)
{
    return session->chip;
}

struct reporter *session_reporter(const struct session *session)
{
    return session->reporter;
}

const struct session_config *session_config(const struct session *session)
{
    return &session->config;
}

bool session_checks(const struct session *session, enum norsim_rule rule)
{
    return !(session->muted >> rule & 1);
}

void session_add_tap(struct session *session, struct tap *tap)
{
    tap->next = session->taps;
    session->taps = tap;
}

/* Such steps change the chip without an event for the chip file to follow. */
static void note_edit(struct chipfile *file, const struct step *step)
{
    if (step->kind == STEP_FLAW && step->flaw && !step->flaw->field) {
        chipfile_edited(file, step->flaw->offset, step->flaw->length);
    } else if ((step->kind == STEP_LOAD && !step->field) || step->kind == STEP_LOSE_BITS) {
        chipfile_edited(file, step->address, (uint32_t)step->length);
    } else {
        chipfile_edited(file, 0, 0);
    }
}

static bool perform(struct session *session, struct step *step)
{
    struct error cause;
    if (session->failed) {
        return false;
    }
    step->start = session->taps ? norsim_time(session->chip) : 0;
    int status = step_apply(step, session->chip);
    if (status != NORSIM_OK) {
        step_explain(step, session->chip, status, &cause);
        session_fail(session, &cause);
    } else if (session->file && step->kind >= STEP_LOAD) {
        note_edit(session->file, step);
    }
    if (session->taps && (status == NORSIM_OK || status == NORSIM_ERR_FATAL)) {
        step->end = norsim_time(session->chip);
        for (struct tap *tap = session->taps; tap; tap = tap->next) {
            if (!tap->step(tap, step, &cause)) {
                session_fail(session, &cause);
            }
        }
    }
    if (session->file && !chipfile_follow(session->file, &cause)) {
        session_fail(session, &cause);
    }
    return !session->failed;
}

static void follow_wall_clock(struct session *session)
{
    uint64_t now = wall_clock_ns();
    uint64_t pause = now - session->left_at;
    session->left_at = now;
    if (pause >= SHORTEST_IDLE_PAUSE_NS || norsim_time_to_ready(session->chip) > 0) {
        perform(session, &(struct step){.kind = STEP_WAIT, .value = pause});
    }
}

uint64_t session_idle(struct session *session)
{
    if (norsim_time_to_ready(session->chip) > 0) {
        follow_wall_clock(session);
    }
    return session->failed ? 0 : norsim_time_to_ready(session->chip);
}

bool session_step(struct session *session, struct step *step)
{
    if (session->config.live && step->kind == STEP_SELECT) {
        follow_wall_clock(session);
    }
    bool ok = perform(session, step);
    if (session->config.live && step->kind == STEP_DESELECT) {
        session->left_at = wall_clock_ns();
    }
    return ok;
}
