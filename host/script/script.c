#include "host/script/script.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "host/base/lines.h"
#include "host/base/units.h"

/* A trace holds a read of the largest serial part on one line. */
enum { MAX_LINE = 96 << 20 };

struct heading {
    char part[48]; /* empty if there is no `part` statement */
    char variants[200];
    bool max_timing;
    bool has_seed;
    uint64_t seed;
};

struct script {
    struct lines *lines;
    uint64_t line;
    struct heading heading;
    char *keyword; /* of a line that has been read but not parsed; else NULL */
    char *words;
    struct statement statement;
};

bool script_fail(const struct script *script, struct error *error)
{
    return FAIL_WITHIN(error, "%s:%" PRIu64 ": ", script_name(script), script->line);
}

static bool is_blank(char character)
{
    return character == ' ' || character == '\t';
}

static void drop_comment(struct line *line)
{
    char *end = line->text;
    while ((end = strchr(end, '#')) && end > line->text && !is_blank(end[-1])) {
        end++;
    }
    end = end ? end : line->text + line->length;
    while (end > line->text && is_blank(end[-1])) {
        end--;
    }
    *end = '\0';
}

/* Leaves `keyword` NULL at the end. */
static bool find_statement(struct script *script, struct error *error)
{
    while (!script->keyword) {
        struct line line;
        int status = lines_next(script->lines, &line, error);
        if (status <= 0) {
            return status == 0;
        }
        drop_comment(&line);
        script->line = line.number;
        script->words = line.text;
        script->keyword = next_word(&script->words);
    }
    return true;
}

static bool parse_part_option(struct heading *heading, char *word, struct error *error)
{
    enum { TIMING, VARIANT, SEED };
    const char *name = strsep(&word, "=");
    int index = 0;
    if (!word || !*word ||
        !parse_choice(name, (const char *[]){"timing", "variant", "seed", NULL}, &index, error)) {
        return FAIL(error,
                    "did not expect '%.40s': write `part NAME [timing=typical|max] [variant=V] "
                    "[seed=N]`",
                    name);
    }
    if (index == SEED) {
        heading->has_seed = true;
        return parse_number(word, UINT64_MAX, &heading->seed, error);
    }
    if (index == VARIANT) {
        size_t used = strlen(heading->variants);
        snprintf(heading->variants + used, sizeof heading->variants - used, "%s%s", used ? "," : "",
                 word);
        return true;
    }
    bool ok = parse_choice(word, (const char *[]){"typical", "max", NULL}, &index, error);
    heading->max_timing = index == 1;
    return ok || FAIL_WITHIN(error, "timing: ");
}

static bool parse_heading(struct heading *heading, char *words, struct error *error)
{
    const char *name = next_word(&words);
    if (!name) {
        return FAIL(error, "the statement is incomplete: write `part NAME`");
    }
    snprintf(heading->part, sizeof heading->part, "%s", name);
    for (char *word = NULL; (word = next_word(&words));) {
        if (!parse_part_option(heading, word, error)) {
            return false;
        }
    }
    struct norsim *chip = chip_from_spec(
        &(struct chip_spec){.part = heading->part, .variants = heading->variants}, error);
    bool ok = chip != NULL;
    norsim_free(chip);
    return ok;
}

static bool read_heading(struct script *script, struct error *error)
{
    script->heading = (struct heading){0};
    script->keyword = NULL;
    script->line = 1;
    if (!find_statement(script, error)) {
        return false;
    }
    if (!script->keyword || strcasecmp(script->keyword, "part") != 0) {
        return true;
    }
    script->keyword = NULL;
    return parse_heading(&script->heading, script->words, error) || script_fail(script, error);
}

static struct script *create(struct lines *lines, struct error *error)
{
    if (!lines) {
        return NULL;
    }
    struct script *script = calloc(1, sizeof *script);
    if (!script) {
        lines_close(lines);
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    script->lines = lines;
    if (!read_heading(script, error)) {
        script_close(script);
        return NULL;
    }
    return script;
}

struct script *script_open(const char *path, struct error *error)
{
    return create(lines_open(path, MAX_LINE, error), error);
}

struct script *script_open_memory(const void *data, size_t length, const char *name,
                                  struct error *error)
{
    return create(lines_open_memory(data, length, name, MAX_LINE, error), error);
}

void script_close(struct script *script)
{
    if (script) {
        lines_close(script->lines);
        statement_free(&script->statement);
        free(script);
    }
}

bool script_configure(const struct script *script, struct session_config *config,
                      struct error *error)
{
    const struct heading *heading = &script->heading;
    struct chip_spec *spec = &config->spec;
    if (heading->part[0]) {
        spec->part = heading->part;
        spec->variants = heading->variants[0] ? heading->variants : spec->variants;
    }
    if (heading->has_seed && !spec->has_seed) {
        spec->seed = heading->seed;
        spec->has_seed = true;
    }
    config->max_timing = config->max_timing || heading->max_timing;
    config->source = script_name(script);
    if (!spec->part && !config->chip_path && !config->chip) {
        error_set(error, EXIT_BAD_INPUT,
                  "no part is named: begin with `part NAME`, or give --part or --chip");
        return script_fail(script, error);
    }
    return true;
}

int script_next(struct script *script, const struct norsim_part *part,
                const struct statement **statement, struct error *error)
{
    if (!find_statement(script, error)) {
        return -1;
    }
    const char *keyword = script->keyword;
    if (!keyword) {
        return 0;
    }
    script->keyword = NULL;
    *statement = &script->statement;
    bool ok = strcasecmp(keyword, "part") == 0
                  ? FAIL(error, "`part` must be the first statement, and the only one of its kind")
                  : statement_parse(&script->statement, part, keyword, script->words, error);
    return ok || script_fail(script, error) ? 1 : -1;
}

/* The bus takes any traffic, so only the other steps can be refused. */
static bool try_step(struct step step, struct norsim *scratch, struct error *error)
{
    bool refusable = step.kind == STEP_PIN || step.kind == STEP_WAIT || step.kind == STEP_FLAW;
    int status = refusable ? step_apply(&step, scratch) : NORSIM_OK;
    if (step.kind == STEP_FLAW) {
        norsim_clear_flaws(scratch);
    }
    return status == NORSIM_OK || step_explain(&step, scratch, status, error);
}

static bool try_statement(const struct statement *statement, struct norsim *scratch,
                          struct error *error)
{
    const struct item *items = (const void *)statement->items.data;
    for (size_t i = 0; i < statement->items.length / sizeof *items; i++) {
        struct step step = {.kind = items[i].kind, .pin = items[i].pin, .value = items[i].value};
        if (!try_step(step, scratch, error)) {
            return false;
        }
    }
    return statement->kind != STATEMENT_STEP || try_step(statement->step, scratch, error);
}

bool script_check(struct script *script, struct norsim *scratch, struct error *error)
{
    if (!lines_can_rewind(script->lines)) {
        return true;
    }
    const struct statement *statement = NULL;
    int status = 0;
    while ((status = script_next(script, norsim_part_of(scratch), &statement, error)) > 0) {
        if (!try_statement(statement, scratch, error)) {
            return script_fail(script, error);
        }
    }
    return status == 0 && script_rewind(script, error);
}

bool script_rewind(struct script *script, struct error *error)
{
    return lines_rewind(script->lines, error) && read_heading(script, error);
}

const char *script_name(const struct script *script)
{
    return lines_name(script->lines);
}

uint64_t script_line(const struct script *script)
{
    return script->line;
}
