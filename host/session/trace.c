#include "host/session/trace.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/output.h"
#include "host/base/units.h"
#include "host/session/spi_line.h"
#include "host/session/step_text.h"

/* The checker counts polls of a latched error, so a replay needs enough of them written out. */
enum { MAX_POLL_LINE = 48, UNFOLDED_POLLS = 20 };

struct trace {
    struct tap tap;
    struct norsim *chip;
    struct output output;
    bool live;
    bool selected;
    bool byte_bus;
    uint64_t wait;     /* chip time that no line accounts for yet */
    uint64_t reported; /* a bit for each rule that no line claims yet */
    struct spi_line line;
    struct buffer statement; /* any other line */
    uint64_t selected_at;
    bool idle_at_select;
    char last_poll[MAX_POLL_LINE]; /* the last line written, if it polled an idle chip */
    unsigned repeats;              /* of that line, in a row */
    uint64_t folded_polls;
};

/* Writes what has gathered since the last statement, and returns the stream for the next. */
static FILE *catch_up(struct trace *trace)
{
    FILE *out = trace->output.stream;
    if (trace->folded_polls > 0) {
        fprintf(out, "# the same poll %" PRIu64 " more time%s\n", trace->folded_polls,
                plural(trace->folded_polls));
    }
    if (trace->wait > 0) {
        fprintf(out, "wait %s\n", format_exact_time(trace->wait).text);
    }
    trace->folded_polls = 0;
    trace->wait = 0;
    trace->last_poll[0] = '\0';
    return out;
}

static void claim_reports(struct trace *trace)
{
    for (size_t rule = 0; trace->reported; rule++, trace->reported >>= 1) {
        if (trace->reported & 1) {
            fprintf(catch_up(trace), "expect rule %s\n", norsim_rule_at(rule)->name);
        }
    }
}

/* Repeating such a poll changes nothing but the time. A host may do it for ever. */
static bool is_idle_poll(const struct trace *trace)
{
    const struct buffer *text = &trace->line.text;
    return trace->idle_at_select && !trace->reported && text->length < MAX_POLL_LINE &&
           (strncmp(text->data, "spi 05 read:", 12) == 0 ||
            strncmp(text->data, "spi 05 exchange:", 16) == 0);
}

static bool end_command(struct trace *trace, uint64_t now, struct error *error)
{
    const struct buffer *text = &trace->line.text;
    trace->selected = false;
    if (!spi_line_end(&trace->line)) {
        return FAIL(error, "cannot write %s: out of memory", trace->output.path);
    }
    bool poll = is_idle_poll(trace);
    bool repeat = poll && strcmp(text->data, trace->last_poll) == 0;
    if (repeat && trace->repeats == UNFOLDED_POLLS) {
        trace->folded_polls++;
        trace->wait += now - trace->selected_at;
        return true;
    }
    trace->repeats = repeat ? trace->repeats + 1 : 0;
    fwrite(text->data, 1, text->length, catch_up(trace));
    if (poll) {
        memcpy(trace->last_poll, text->data, text->length + 1);
    }
    return true;
}

static bool write_statement(struct trace *trace, const struct step *step, struct error *error)
{
    struct buffer *text = &trace->statement;
    buffer_truncate(text, 0);
    if (step->kind == STEP_PIN && step->pin == NORSIM_PIN_BYTE) {
        trace->byte_bus = step->value == NORSIM_LOW;
    }
    if (!add_statement(text, step, trace->byte_bus)) {
        trace->wait += step->end - step->start;
        return true;
    }
    fprintf(catch_up(trace), "%s\n", buffer_text(text));
    return !text->failed || FAIL(error, "cannot write %s: out of memory", trace->output.path);
}

static bool on_step(struct tap *tap, const struct step *step, struct error *error)
{
    struct trace *trace = (struct trace *)tap;
    if (step->kind == STEP_SELECT && !trace->selected) {
        trace->selected = true;
        trace->selected_at = step->start;
        trace->idle_at_select = norsim_time_to_ready(trace->chip) == 0;
        spi_line_begin(&trace->line);
        return true;
    }
    if (trace->selected && step->kind != STEP_DESELECT) {
        spi_line_add(&trace->line, step);
        return true;
    }
    if (step->kind == STEP_WAIT) {
        trace->wait += step->value;
    } else if (trace->selected ? !end_command(trace, step->end, error)
                               : !write_statement(trace, step, error)) {
        return false;
    }
    claim_reports(trace);
    return !(trace->live || ferror(trace->output.stream)) || output_flush(&trace->output, error);
}

static void on_report(struct tap *tap, const struct norsim_report *report)
{
    ((struct trace *)tap)->reported |= UINT64_C(1) << report->rule;
}

static bool on_close(struct tap *tap, struct error *error)
{
    struct trace *trace = (struct trace *)tap;
    bool ok = !trace->selected || end_command(trace, norsim_time(trace->chip), error);
    claim_reports(trace);
    catch_up(trace);
    ok = ok && (tap->is_spoiled || output_commit(&trace->output, error));
    output_abandon(&trace->output);
    spi_line_free(&trace->line);
    buffer_free(&trace->statement);
    free(trace);
    return ok;
}

static bool write_heading(const struct trace *trace, const struct session_config *config,
                          struct error *error)
{
    struct buffer text = {0};
    uint64_t seed = (uint64_t)norsim_get(trace->chip, NORSIM_OPT_SEED);
    if (config->chip_path) {
        buffer_add_text(&text,
                        "# Recorded on a chip file. Replay it with --chip, on a copy of that "
                        "file as it was before.\n");
    }
    buffer_printf(&text, "part %s", norsim_part_of(trace->chip)->name);
    add_chip_variants(&text, " variant=", trace->chip);
    buffer_add_text(&text, norsim_get(trace->chip, NORSIM_OPT_MAX_TIMING) ? " timing=max" : "");
    if (seed != 0 || config->chip_path) {
        buffer_printf(&text, " seed=%" PRIu64, seed);
    }
    fprintf(trace->output.stream, "%s\n", buffer_text(&text));
    bool ok = !text.failed || FAIL_MEMORY(error);
    buffer_free(&text);
    return ok;
}

struct tap *trace_tap_new(struct norsim *chip, const struct session_config *config,
                          struct error *error)
{
    struct trace *trace = calloc(1, sizeof *trace);
    if (!trace) {
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    trace->tap = (struct tap){.step = on_step, .report = on_report, .close = on_close};
    trace->chip = chip;
    trace->live = config->live;
    if (!(config->live ? output_open_log : output_open)(&trace->output, config->trace_path,
                                                        config->inputs, error) ||
        !write_heading(trace, config, error)) {
        output_abandon(&trace->output);
        free(trace);
        return NULL;
    }
    return &trace->tap;
}
