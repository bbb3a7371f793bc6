#include "host/script/run.h"

#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "host/chipfile/chipfile.h"
#include "host/script/answer.h"

enum { CHUNK = 64 * 1024 };

struct runner {
    struct script *script;
    struct session *session;
    struct norsim *chip;
    FILE *out;
    const struct statement *statement;
    uint64_t expectations;
    int word_digits;
    struct buffer text; /* a failure or an answer to print; empty between statements */
    struct answer answer;
    uint8_t tx[CHUNK];
    uint8_t rx[CHUNK];
};

static void report_failure(struct runner *runner)
{
    reporter_fail(session_reporter(runner->session), "%s", buffer_text(&runner->text));
    buffer_truncate(&runner->text, 0);
}

static void print_answer(struct runner *runner)
{
    if (runner->out && !runner->text.failed) {
        fprintf(runner->out, "%s:%" PRIu64 ":%s\n", script_name(runner->script),
                script_line(runner->script), buffer_text(&runner->text));
    }
    buffer_truncate(&runner->text, 0);
}

static void judge_answer(struct runner *runner, const char *failure)
{
    if (runner->statement->values.length > 0) {
        runner->expectations++;
    } else if (runner->answer.length > 0) {
        answer_describe(&runner->answer, &runner->text);
        print_answer(runner);
    }
    if (runner->answer.wrong) {
        buffer_add_text(&runner->text, failure);
        answer_explain(&runner->answer, &runner->text);
        report_failure(runner);
    }
}

/* `length` bytes of an item that sends, from `done` on. */
static const uint8_t *bytes_to_send(struct runner *runner, const struct item *item, uint64_t done,
                                    size_t length)
{
    const uint8_t *pattern = (const uint8_t *)runner->statement->bytes.data + item->offset;
    size_t at = (size_t)(done % item->length);
    if (at + length <= item->length) {
        return pattern + at;
    }
    for (size_t i = 0; i < length; i++) {
        runner->tx[i] = pattern[at];
        at = at + 1 == item->length ? 0 : at + 1;
    }
    return runner->tx;
}

static bool run_item(struct runner *runner, const struct item *item)
{
    struct step step = {.kind = item->kind,
                        .io = item->io,
                        .pin = item->pin,
                        .length = item->length,
                        .value = item->value};
    bool sends = item->kind == STEP_SEND || item->kind == STEP_EXCHANGE;
    bool reads = item->kind == STEP_RECEIVE || item->kind == STEP_EXCHANGE;
    if (!sends && !reads) {
        return session_step(runner->session, &step);
    }
    uint64_t total = (uint64_t)item->length * item->repeat;
    for (uint64_t done = 0; done < total; done += step.length) {
        step.length = total - done < CHUNK ? (size_t)(total - done) : CHUNK;
        step.tx = sends ? bytes_to_send(runner, item, done, step.length) : NULL;
        step.rx = reads ? runner->rx : NULL;
        if (!session_step(runner->session, &step)) {
            return false;
        }
        answer_add(&runner->answer, runner->rx, reads ? step.length : 0);
    }
    return true;
}

static void run_spi(struct runner *runner)
{
    const struct statement *statement = runner->statement;
    const struct item *items = (const void *)statement->items.data;
    answer_begin(&runner->answer, &statement->values);
    bool ok = session_select(runner->session);
    for (size_t i = 0; ok && i < statement->items.length / sizeof *items; i++) {
        ok = run_item(runner, &items[i]);
    }
    if (ok && session_deselect(runner->session)) {
        judge_answer(runner, "wrong answer: ");
    }
}

static void judge_word(struct runner *runner, struct value_cursor *cursor, uint32_t address,
                       const char *verb, unsigned word)
{
    struct value high = values_next(cursor);
    struct value low = values_next(cursor);
    unsigned wanted = (unsigned)high.byte << 8 | low.byte;
    unsigned mask = (unsigned)high.mask << 8 | low.mask;
    if ((word ^ wanted) & mask) {
        buffer_printf(&runner->text, "wrong answer: address %" PRIX32 " %s %0*X, expected ",
                      address, verb, runner->word_digits, word);
        add_value(&runner->text, wanted, mask, runner->word_digits);
        report_failure(runner);
    }
}

static void run_read(struct runner *runner)
{
    const struct statement *statement = runner->statement;
    struct value_cursor cursor = {.values = &statement->values};
    struct step step = {.kind = STEP_READ, .address = statement->step.address};
    if (!session_step(runner->session, &step)) {
        return;
    }
    unsigned first = (unsigned)step.value;
    if (statement->values.length == 0) {
        buffer_printf(&runner->text, " %0*X", runner->word_digits, first);
        print_answer(runner);
        return;
    }
    runner->expectations++;
    if (statement->kind == STATEMENT_TOGGLES) {
        unsigned second = session_bus_read(runner->session, step.address);
        judge_word(runner, &cursor, step.address, "toggles", first ^ second);
        return;
    }
    judge_word(runner, &cursor, step.address, "reads", first);
    for (uint64_t left = statement->values.length / 2 - 1; left > 0; left--) {
        step.address++;
        if (!session_step(runner->session, &step)) {
            return;
        }
        judge_word(runner, &cursor, step.address, "reads", (unsigned)step.value);
    }
}

static void expect_number(struct runner *runner, const char *what, uint64_t actual, uint64_t wanted)
{
    if (actual != wanted) {
        buffer_printf(&runner->text, "%s is %" PRIu64 ", expected %" PRIu64, what, actual, wanted);
        report_failure(runner);
    }
}

static void expect_pin(struct runner *runner)
{
    struct step step = {.kind = STEP_READY_PIN};
    if (session_step(runner->session, &step)) {
        expect_number(runner, "RY/BY#", step.value, runner->statement->step.value);
    }
}

static void expect_rule(struct runner *runner)
{
    enum norsim_rule rule = runner->statement->rule;
    if (reporter_claim(session_reporter(runner->session), rule) == 0) {
        buffer_printf(&runner->text, "expected the rule %s, but the checker has not reported it",
                      norsim_rule_at((size_t)rule)->name);
        report_failure(runner);
    }
}

static void expect_cells(struct runner *runner)
{
    const struct place *place = &runner->statement->place;
    uint64_t length = runner->statement->values.length;
    answer_begin(&runner->answer, &runner->statement->values);
    if (place->field) {
        assert(place->offset + place->room <= CHUNK); /* the largest field has 1 KiB */
        norsim_peek_field(runner->chip, place->field, runner->rx, place->offset + place->room);
        answer_add(&runner->answer, runner->rx + place->offset, (size_t)length);
    }
    for (uint32_t done = 0; !place->field && done < length; done += CHUNK) {
        size_t count = length - done < CHUNK ? (size_t)(length - done) : CHUNK;
        norsim_peek(runner->chip, place->offset + done, runner->rx, count);
        answer_add(&runner->answer, runner->rx, count);
    }
    judge_answer(runner, "wrong cells: ");
}

static void expect_wear(struct runner *runner)
{
    const struct wear_run *wanted = &runner->statement->wear;
    uint32_t end = wanted->place.offset + wanted->length;
    for (uint32_t at = wanted->place.offset; at < end;) {
        struct wear_run run = wear_run_at(runner->chip, wanted->place.field, at, end);
        if ((wanted->erases >= 0 && run.erases != wanted->erases) ||
            (wanted->programs >= 0 && run.programs != wanted->programs)) {
            buffer_add_text(&runner->text, "wrong wear: the chip has ");
            add_wear(&runner->text, &run);
            report_failure(runner);
            return;
        }
        at = run.place.offset + run.length;
    }
}

static bool lies_on(const struct norsim_flaw *flaw, const struct place *place)
{
    bool same_cells = flaw->field && place->field ? strcmp(flaw->field, place->field) == 0
                                                  : flaw->field == place->field;
    return same_cells && place->offset - flaw->offset < flaw->length;
}

static void expect_flaw(struct runner *runner)
{
    const struct statement *statement = runner->statement;
    bool wanted = statement->step.value != 0;
    bool found = false;
    struct norsim_flaw flaw;
    norsim_time_to_ready(runner->chip); /* settles an erase whose time has passed */
    for (size_t i = 0; !found && norsim_flaw_at(runner->chip, i, &flaw); i++) {
        found = lies_on(&flaw, &statement->place) && (!wanted || flaw.kind == statement->flaw.kind);
    }
    if (found && !wanted) {
        buffer_add_text(&runner->text, "expected no flaw, but the chip has ");
        add_flaw(&runner->text, &flaw);
        report_failure(runner);
    } else if (wanted && !found) {
        buffer_printf(&runner->text, "expected a flaw, but the cell is not marked %s",
                      norsim_flaw_name(statement->flaw.kind));
        report_failure(runner);
    }
}

static void run_step(struct runner *runner)
{
    struct step step = runner->statement->step;
    if (step.kind == STEP_PIN && step.pin == NORSIM_PIN_BYTE) {
        runner->word_digits = step.value == NORSIM_LOW ? 2 : 4;
    }
    session_step(runner->session, &step);
}

/* A step that fails leaves its cause in the session. */
static void run_statement(struct runner *runner)
{
    const struct statement *statement = runner->statement;
    switch (statement->kind) {
    case STATEMENT_STEP:
        run_step(runner);
        return;
    case STATEMENT_SPI:
        run_spi(runner);
        return;
    case STATEMENT_READ:
    case STATEMENT_TOGGLES:
        run_read(runner);
        return;
    case STATEMENT_EXPECT_CELLS:
        expect_cells(runner);
        return;
    case STATEMENT_EXPECT_RULE:
        if (!session_checks(runner->session, statement->rule)) {
            return;
        }
        expect_rule(runner);
        break;
    case STATEMENT_EXPECT_PIN:
        expect_pin(runner);
        break;
    case STATEMENT_EXPECT_WEAR:
        expect_wear(runner);
        break;
    case STATEMENT_EXPECT_FLAW:
        expect_flaw(runner);
        break;
    case STATEMENT_EXPECT_TOTAL:
        expect_number(runner, total_names[statement->total],
                      norsim_total(runner->chip, statement->total), statement->step.value);
        break;
    }
    runner->expectations++;
}

static bool run_statements(struct runner *runner, struct error *error)
{
    const struct norsim_part *part = norsim_part_of(runner->chip);
    int status = 0;
    while ((status = script_next(runner->script, part, &runner->statement, error)) > 0) {
        reporter_set_line(session_reporter(runner->session), script_line(runner->script));
        run_statement(runner);
        if (!session_check(runner->session, error) ||
            (runner->text.failed && !FAIL_MEMORY(error))) {
            return script_fail(runner->script, error);
        }
    }
    return status == 0;
}

bool script_run(struct script *script, struct session *session, FILE *out,
                struct script_result *result, struct error *error)
{
    struct runner *runner = calloc(1, sizeof *runner);
    if (!runner) {
        (void)FAIL_MEMORY(error);
        return session_fail(session, error);
    }
    runner->script = script;
    runner->session = session;
    runner->chip = session_chip(session);
    runner->out = out;
    runner->word_digits = 4;

    struct reporter *reporter = session_reporter(session);
    reporter_hold(reporter);
    bool ok = run_statements(runner, error) || session_fail(session, error);
    result->expectations = runner->expectations;
    result->errors = reporter_count(reporter, NORSIM_LEVEL_ERROR);
    result->warnings = reporter_count(reporter, NORSIM_LEVEL_WARNING) - result->errors;
    result->chip_time = norsim_time(runner->chip);
    result->passed = ok && result->errors == 0 &&
                     (result->warnings == 0 || session_config(session)->check != CHECK_STRICT);
    buffer_free(&runner->text);
    free(runner);
    return ok;
}

struct session *script_open_session(struct script *script, const struct session_config *config,
                                    struct error *error)
{
    struct session_config own = *config;
    if (!script_configure(script, &own, error)) {
        return NULL;
    }
    struct norsim *scratch = own.chip        ? norsim_new(norsim_part_of(own.chip)->name)
                             : own.chip_path ? chipfile_describe(own.chip_path, &own.spec, error)
                                             : chip_from_spec(&own.spec, error);
    if (!scratch && own.chip) {
        (void)FAIL_MEMORY(error);
    }
    bool ok = scratch && script_check(script, scratch, error);
    norsim_free(scratch);
    return ok ? session_open(&own, error) : NULL;
}
