/* The statements that reach behind the bus: power cuts, cells, flaws and wear. */
#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "host/script/parse.h"

const char *const total_names[] = {"programs", "bytes-programmed", "erases",    "register-writes",
                                   "cuts",     "busy-ns",          "energy-nj", NULL};

static bool parse_tear(const char *text, uint64_t *tear, struct error *error)
{
    const char *names[16] = {0};
    for (size_t i = 0; i + 1 < COUNT_OF(names); i++) {
        names[i] = norsim_tear_name((enum norsim_tear)i);
    }
    int index = 0;
    bool ok = parse_choice(text, names, &index, error) || FAIL_WITHIN(error, "tear: ");
    *tear = (uint64_t)index;
    return ok;
}

bool parse_power(struct parser *parser)
{
    static const char tear[] = "tear=";
    struct step *step = &parser->statement->step;
    char *word = NULL;
    int on = 0;
    if (!take_word(parser, &word) ||
        !parse_choice(word, (const char *[]){"off", "on", NULL}, &on, parser->error)) {
        return false;
    }
    *step = (struct step){.kind = STEP_POWER, .value = (uint64_t)on};
    if (on || strncasecmp(parser->words + strspn(parser->words, " \t"), tear, strlen(tear)) != 0) {
        return true;
    }
    step->kind = STEP_CUT;
    return parse_tear(next_word(&parser->words) + strlen(tear), &step->value, parser->error);
}

static bool take_place(struct parser *parser)
{
    char *word = NULL;
    return take_word(parser, &word) &&
           parse_place(parser->part, word, &parser->statement->place, parser->error);
}

static bool check_room(const struct parser *parser, uint64_t length)
{
    uint32_t room = parser->statement->place.room;
    return length <= room ||
           FAIL(parser->error, "%" PRIu64 " bytes go beyond the end: the limit there is %" PRIu32,
                length, room);
}

bool parse_load(struct parser *parser)
{
    struct statement *statement = parser->statement;
    struct values *values = &statement->values;
    char *text = NULL;
    if (!take_place(parser) || !take_rest(parser, &text)) {
        return false;
    }
    if (strpbrk(text, "/?")) {
        return FAIL(parser->error, "load takes plain bytes, with no mask and no ??");
    }
    if (!values_parse_bytes(values, text, parser->error) || !check_room(parser, values->length)) {
        return false;
    }
    uint8_t *bytes = buffer_extend(&statement->bytes, (size_t)values->length);
    struct value_cursor cursor = {.values = values};
    for (size_t i = 0; bytes && i < values->length; i++) {
        bytes[i] = values_next(&cursor).byte;
    }
    statement->step = (struct step){.kind = STEP_LOAD,
                                    .field = statement->place.field,
                                    .address = statement->place.offset,
                                    .tx = bytes,
                                    .length = (size_t)values->length};
    return bytes || FAIL_MEMORY(parser->error);
}

bool parse_add_flaw(struct parser *parser)
{
    struct statement *statement = parser->statement;
    char *text = NULL;
    if (!take_rest(parser, &text)) {
        return false;
    }
    bool clear = strcasecmp(text, "clear") == 0;
    statement->step = (struct step){.kind = STEP_FLAW, .flaw = clear ? NULL : &statement->flaw};
    return clear || parse_flaw(parser->part, text, &statement->flaw, parser->error);
}

bool parse_lose_bits(struct parser *parser)
{
    enum { MAX_LOST_BITS = 1 << 20 };
    struct statement *statement = parser->statement;
    struct attributes given;
    if (!take_place(parser) ||
        !parse_attributes(parser->words, "length, count", &given, parser->error)) {
        return false;
    }
    *parser->words = '\0';
    statement->step = (struct step){.kind = STEP_LOSE_BITS,
                                    .address = statement->place.offset,
                                    .length = given.length < 0 ? 1 : (size_t)given.length,
                                    .value = given.count < 0 ? 1 : (uint64_t)given.count};
    if (given.count > MAX_LOST_BITS) {
        return FAIL(parser->error, "the count is too large: the limit is %d", MAX_LOST_BITS);
    }
    return statement->place.field ? FAIL(parser->error, "only the array loses bits")
                                  : check_room(parser, statement->step.length);
}

bool parse_set_wear(struct parser *parser)
{
    struct statement *statement = parser->statement;
    char *text = NULL;
    statement->step = (struct step){.kind = STEP_WEAR, .wear = &statement->wear};
    return take_rest(parser, &text) &&
           parse_wear(parser->part, text, &statement->wear, parser->error);
}

bool parse_age(struct parser *parser)
{
    struct step *step = &parser->statement->step;
    char *word = NULL;
    step->kind = STEP_AGE;
    return take_word(parser, &word) && parse_decimal(word, UINT32_MAX, &step->value, parser->error);
}

bool parse_expect_cells(struct parser *parser)
{
    struct statement *statement = parser->statement;
    char *values = parser->words;
    strsep(&values, "=");
    statement->kind = STATEMENT_EXPECT_CELLS;
    return take_place(parser) &&
           (values || FAIL(parser->error, "'=' is missing: write `%s`", parser->form)) &&
           values_parse_bytes(&statement->values, values, parser->error) &&
           check_room(parser, statement->values.length);
}

bool parse_expect_wear(struct parser *parser)
{
    parser->statement->kind = STATEMENT_EXPECT_WEAR;
    return parse_set_wear(parser);
}

bool parse_expect_flaw(struct parser *parser)
{
    struct statement *statement = parser->statement;
    char *kind = NULL;
    if (!take_word(parser, &kind)) {
        return false;
    }
    statement->kind = STATEMENT_EXPECT_FLAW;
    statement->step.value = strcasecmp(kind, "none") != 0;
    return (!statement->step.value ||
            parse_flaw_kind(kind, &statement->flaw.kind, parser->error)) &&
           take_place(parser);
}

bool parse_expect_total(struct parser *parser)
{
    struct statement *statement = parser->statement;
    char *name = NULL;
    char *count = NULL;
    int index = 0;
    bool ok = take_word(parser, &name) && take_word(parser, &count) &&
              parse_choice(name, total_names, &index, parser->error) &&
              parse_decimal(count, UINT64_MAX, &statement->step.value, parser->error);
    statement->kind = STATEMENT_EXPECT_TOTAL;
    statement->total = (enum norsim_total)index;
    return ok;
}
