#include <string.h>
#include <strings.h>

#include "host/base/suggest.h"
#include "host/chipfile/spec.h"
#include "host/script/parse.h"
#include "host/session/settings.h"

static bool fail_incomplete(const struct parser *parser)
{
    return FAIL(parser->error, "the statement is incomplete: write `%s`", parser->form);
}

bool take_word(struct parser *parser, char **word)
{
    *word = next_word(&parser->words);
    return *word || fail_incomplete(parser);
}

bool take_rest(struct parser *parser, char **text)
{
    *text = parser->words + strspn(parser->words, " \t");
    parser->words += strlen(parser->words);
    return **text || fail_incomplete(parser);
}

static bool take_hex(struct parser *parser, uint64_t max, uint64_t *value)
{
    char *word = NULL;
    return take_word(parser, &word) && parse_hex(word, max, value, parser->error);
}

static bool take_address(struct parser *parser)
{
    uint64_t address = 0;
    bool ok = take_hex(parser, UINT32_MAX, &address);
    parser->statement->step.address = (uint32_t)address;
    return ok;
}

static bool parse_clock(struct parser *parser)
{
    struct step *step = &parser->statement->step;
    char *text = NULL;
    step->kind = STEP_CLOCK;
    return take_rest(parser, &text) && parse_frequency(text, &step->value, parser->error);
}

static bool parse_wait(struct parser *parser)
{
    struct step *step = &parser->statement->step;
    char *text = NULL;
    if (!take_rest(parser, &text)) {
        return false;
    }
    step->kind = strcasecmp(text, "ready") == 0 ? STEP_WAIT_READY : STEP_WAIT;
    return step->kind == STEP_WAIT_READY || parse_time(text, &step->value, parser->error);
}

static bool parse_write(struct parser *parser)
{
    struct step *step = &parser->statement->step;
    step->kind = STEP_WRITE;
    return take_address(parser) && take_hex(parser, UINT16_MAX, &step->value);
}

static bool parse_read(struct parser *parser)
{
    struct statement *statement = parser->statement;
    char *values = parser->words;
    strsep(&values, "=");
    statement->kind = STATEMENT_READ;
    if (!take_address(parser)) {
        return false;
    }
    if (values) {
        return values_parse_words(&statement->values, values, parser->error);
    }
    char *word = next_word(&parser->words);
    if (word && strcasecmp(word, "toggles") != 0) {
        return FAIL(parser->error, "did not expect '%.40s': write `%s`", word, parser->form);
    }
    if (!word) {
        return true;
    }
    statement->kind = STATEMENT_TOGGLES;
    return take_word(parser, &word) &&
           values_parse_words(&statement->values, word, parser->error) &&
           (statement->values.length == 2 || FAIL(parser->error, "toggles takes one BITS/MASK"));
}

/* The datasheets write WP# and RY/BY#. */
static char *plain_pin_name(char *name)
{
    char *out = name;
    for (const char *in = name; *in; in++) {
        *out = *in;
        out += *in != '#' && *in != '/';
    }
    *out = '\0';
    return name;
}

bool parse_pin_level(char *name, const char *level, struct step *step, struct error *error)
{
    int pin = 0;
    int index = NORSIM_VHH; /* which the datasheet calls VID on A9 */
    if (!parse_choice(plain_pin_name(name), pin_names, &pin, error) ||
        (strcasecmp(level, "vid") != 0 && !parse_choice(level, pin_level_names, &index, error))) {
        return false;
    }
    *step = (struct step){.kind = STEP_PIN, .pin = (enum norsim_pin)pin, .value = (uint64_t)index};
    return true;
}

static bool parse_pin(struct parser *parser)
{
    char *name = NULL;
    char *level = NULL;
    return take_word(parser, &name) && take_word(parser, &level) &&
           parse_pin_level(name, level, &parser->statement->step, parser->error);
}

static bool parse_set(struct parser *parser)
{
    struct step *step = &parser->statement->step;
    char *name = NULL;
    char *text = NULL;
    int64_t value = 0;
    bool ok = take_word(parser, &name) && take_rest(parser, &text) &&
              parse_setting(name, text, &step->option, &value, parser->error);
    step->kind = step->option == NORSIM_OPT_SCK_HZ ? STEP_CLOCK : STEP_SET;
    step->value = (uint64_t)value;
    return ok;
}

static bool parse_commit(struct parser *parser)
{
    parser->statement->step.kind = STEP_COMMIT;
    return true;
}

static bool parse_expect_pin(struct parser *parser)
{
    static const char *const outputs[] = {"RYBY", NULL};
    char *name = NULL;
    char *level = NULL;
    int pin = 0;
    parser->statement->kind = STATEMENT_EXPECT_PIN;
    return take_word(parser, &name) && take_word(parser, &level) &&
           parse_choice(plain_pin_name(name), outputs, &pin, parser->error) &&
           parse_decimal(level, 1, &parser->statement->step.value, parser->error);
}

static bool parse_expect_rule(struct parser *parser)
{
    char *name = NULL;
    const struct norsim_rule_info *rule =
        take_word(parser, &name) ? find_rule(name, parser->error) : NULL;
    if (rule) {
        parser->statement->kind = STATEMENT_EXPECT_RULE;
        parser->statement->rule = rule->rule;
    }
    return rule != NULL;
}

enum { ANY_BUS = -1 };

struct syntax {
    const char *keyword;
    int bus;
    bool (*parse)(struct parser *parser);
    const char *form;
};

static bool parse_expect(struct parser *parser);

static const struct syntax statements[] = {
    {"spi", NORSIM_BUS_SPI, parse_spi, "spi ITEM... [= VALUE...]"},
    {"wait", ANY_BUS, parse_wait, "wait TIME|ready"},
    {"write", NORSIM_BUS_PARALLEL, parse_write, "write ADDR DATA"},
    {"read", NORSIM_BUS_PARALLEL, parse_read, "read ADDR [= VALUE... | toggles BITS/MASK]"},
    {"expect", ANY_BUS, parse_expect, "expect rule|pin|cells|wear|flaw|total ..."},
    {"clock", ANY_BUS, parse_clock, "clock FREQUENCY"},
    {"pin", ANY_BUS, parse_pin, "pin NAME 0|1"},
    {"power", ANY_BUS, parse_power, "power on|off [tear=KIND]"},
    {"set", ANY_BUS, parse_set, "set OPTION VALUE"},
    {"commit", ANY_BUS, parse_commit, "commit"},
    {"load", ANY_BUS, parse_load, "load PLACE BYTES..."},
    {"flaw", ANY_BUS, parse_add_flaw, "flaw KIND PLACE [length=N] [bits=XX] [count=N]"},
    {"lose-bits", ANY_BUS, parse_lose_bits, "lose-bits ADDR [length=N] [count=N]"},
    {"wear", ANY_BUS, parse_set_wear, "wear PLACE [length=N] [erases=N] [programs=N]"},
    {"age", ANY_BUS, parse_age, "age ERASES"},
    {0}};

static const struct syntax expectations[] = {
    {"rule", ANY_BUS, parse_expect_rule, "expect rule NAME"},
    {"pin", NORSIM_BUS_PARALLEL, parse_expect_pin, "expect pin RYBY 0|1"},
    {"cells", ANY_BUS, parse_expect_cells, "expect cells PLACE = VALUE..."},
    {"wear", ANY_BUS, parse_expect_wear, "expect wear PLACE [length=N] [erases=N] [programs=N]"},
    {"flaw", ANY_BUS, parse_expect_flaw, "expect flaw KIND|none PLACE"},
    {"total", ANY_BUS, parse_expect_total, "expect total NAME N"},
    {0}};

static bool dispatch(struct parser *parser, const struct syntax *table, const char *noun,
                     const char *keyword)
{
    static const char *const buses[] = {"serial", "parallel"};
    const struct syntax *syntax = table;
    while (syntax->keyword && strcasecmp(syntax->keyword, keyword) != 0) {
        syntax++;
    }
    if (!syntax->keyword) {
        struct suggestion suggestion = {.typed = keyword};
        for (syntax = table; syntax->keyword; syntax++) {
            suggestion_offer(&suggestion, syntax->keyword);
        }
        error_set(parser->error, EXIT_BAD_INPUT, "unknown %s '%.40s'", noun, keyword);
        suggestion_append(&suggestion, "", NULL, parser->error);
        return false;
    }
    if (syntax->bus != ANY_BUS && syntax->bus != (int)parser->part->bus) {
        return FAIL(parser->error, "`%s` is for %s parts, and the %s is a %s one", syntax->form,
                    buses[syntax->bus], parser->part->name, buses[parser->part->bus]);
    }
    parser->form = syntax->form;
    return syntax->parse(parser);
}

static bool parse_expect(struct parser *parser)
{
    char *keyword = NULL;
    return take_word(parser, &keyword) && dispatch(parser, expectations, "expectation", keyword);
}

bool statement_parse(struct statement *statement, const struct norsim_part *part,
                     const char *keyword, char *words, struct error *error)
{
    struct parser parser = {.statement = statement, .part = part, .error = error};
    parser.words = words;
    statement->kind = STATEMENT_STEP;
    statement->step = (struct step){0};
    buffer_truncate(&statement->items, 0);
    buffer_truncate(&statement->bytes, 0);
    values_clear(&statement->values);
    if (!dispatch(&parser, statements, "statement", keyword)) {
        return false;
    }
    const char *extra = next_word(&parser.words);
    return !extra || FAIL(error, "did not expect '%.40s': write `%s`", extra, parser.form);
}

void statement_free(struct statement *statement)
{
    buffer_free(&statement->items);
    buffer_free(&statement->bytes);
    values_free(&statement->values);
}
