/* The items of an `spi` statement. */
#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "host/base/hex.h"
#include "host/script/parse.h"

enum { BITS_A_STEP = 32 };

struct command {
    struct statement *statement;
    struct error *error;
    unsigned io;
    uint64_t answers; /* bytes that the host reads */
    uint64_t size;    /* bytes and idle clocks */
};

static void add_item(struct command *command, struct item item)
{
    item.io = command->io;
    item.repeat = item.repeat ? item.repeat : 1;
    uint64_t size = (uint64_t)item.length * item.repeat;
    command->size += size;
    command->answers += item.kind == STEP_RECEIVE || item.kind == STEP_EXCHANGE ? size : 0;
    buffer_add(&command->statement->items, &item, sizeof item);
}

static bool add_bytes(struct command *command, enum step_kind kind, char *word)
{
    struct buffer *bytes = &command->statement->bytes;
    struct item item = {.kind = kind, .offset = (uint32_t)bytes->length};
    if (!take_repeat(word, &item.repeat, command->error) ||
        !parse_bytes(word, bytes, command->error)) {
        return false;
    }
    item.length = (uint32_t)bytes->length - item.offset;
    add_item(command, item);
    return true;
}

static bool add_exchange(struct command *command, char *text)
{
    return command->io == NORSIM_X1 ? add_bytes(command, STEP_EXCHANGE, text)
                                    : FAIL(command->error, "it takes one lane and one clock edge");
}

static bool add_counted(struct command *command, enum step_kind kind, const char *text)
{
    struct item item = {.kind = kind};
    bool ok = parse_count(text, kind == STEP_RECEIVE, &item.length, command->error);
    add_item(command, item);
    return ok;
}

static bool add_hold(struct command *command, const char *text)
{
    add_item(command, (struct item){.kind = STEP_PIN, .pin = NORSIM_PIN_HOLD, .value = NORSIM_LOW});
    bool ok = add_counted(command, STEP_DUMMY, text);
    add_item(command,
             (struct item){.kind = STEP_PIN, .pin = NORSIM_PIN_HOLD, .value = NORSIM_HIGH});
    return ok;
}

static bool add_bits(struct command *command, const char *text)
{
    if (!*text || text[strspn(text, "01")]) {
        return FAIL(command->error, "'%.40s' is not a run of 0 and 1", text);
    }
    while (*text) {
        struct item item = {.kind = STEP_BITS};
        for (; *text && item.length < BITS_A_STEP; text++, item.length++) {
            item.value = item.value << 1 | (*text == '1');
        }
        add_item(command, item);
    }
    return true;
}

static bool add_quantity(struct command *command, enum step_kind kind, const char *text)
{
    struct item item = {.kind = kind};
    bool ok = (kind == STEP_WAIT ? parse_time : parse_frequency)(text, &item.value, command->error);
    add_item(command, item);
    return ok;
}

static bool add_pin(struct command *command, char *text)
{
    struct step step = {0};
    char *name = strsep(&text, ":");
    bool ok = parse_pin_level(name, text ? text : "", &step, command->error);
    add_item(command, (struct item){.kind = STEP_PIN, .pin = step.pin, .value = step.value});
    return ok;
}

static bool add_named(struct command *command, const char *name, char *text)
{
    enum { READ, DUMMY, BITS, HOLD, EXCHANGE, WAIT, CLOCK, PIN };
    static const char *const names[] = {"read", "dummy", "bits", "hold", "exchange",
                                        "wait", "clock", "pin",  NULL};
    int index = 0;
    if (!parse_choice(name, names, &index, command->error)) {
        return FAIL_WITHIN(command->error, "unknown item: ");
    }
    bool ok = index == READ       ? add_counted(command, STEP_RECEIVE, text)
              : index == DUMMY    ? add_counted(command, STEP_DUMMY, text)
              : index == BITS     ? add_bits(command, text)
              : index == HOLD     ? add_hold(command, text)
              : index == EXCHANGE ? add_exchange(command, text)
              : index == WAIT     ? add_quantity(command, STEP_WAIT, text)
              : index == CLOCK    ? add_quantity(command, STEP_CLOCK, text)
                                  : add_pin(command, text);
    return ok || FAIL_WITHIN(command->error, "%s: ", names[index]);
}

static bool set_lanes(struct command *command, const char *word)
{
    int index = 0;
    if (!parse_choice(word, (const char *[]){"x1", "x2", "x4", NULL}, &index, command->error)) {
        return FAIL_WITHIN(command->error, "unknown lane count: ");
    }
    command->io = (command->io & NORSIM_DDR) | 1U << index;
    return true;
}

static bool parse_item(struct command *command, char *word)
{
    char *text = word;
    strsep(&text, ":");
    if (text) {
        return add_named(command, word, text);
    }
    if (word[0] == 'x' || word[0] == 'X') {
        return set_lanes(command, word);
    }
    if (strcasecmp(word, "ddr") == 0) {
        command->io |= NORSIM_DDR;
    } else if (strcasecmp(word, "sdr") == 0) {
        command->io &= ~(unsigned)NORSIM_DDR;
    } else if (strcasecmp(word, "read") == 0 || strcasecmp(word, "dummy") == 0) {
        return FAIL(command->error, "%s takes its count after a colon, as in %s:4", word, word);
    } else {
        return add_bytes(command, STEP_SEND, word);
    }
    return true;
}

bool parse_spi(struct parser *parser)
{
    struct statement *statement = parser->statement;
    struct error *error = parser->error;
    struct command command = {.statement = statement, .error = error, .io = NORSIM_X1};
    char *values = parser->words;
    char *word = NULL;
    strsep(&values, "=");
    statement->kind = STATEMENT_SPI;
    if (!take_word(parser, &word)) {
        return false;
    }
    for (; word; word = next_word(&parser->words)) {
        if (!parse_item(&command, word)) {
            return false;
        }
        if (command.size > MAX_COUNT || statement->items.length / sizeof(struct item) > MAX_WORDS) {
            return FAIL(error, "the command is too long: the limit is %s, in %d items",
                        format_size(MAX_COUNT).text, MAX_WORDS);
        }
    }
    if (statement->items.failed) {
        return FAIL_MEMORY(error);
    }
    if (values && !values_parse_bytes(&statement->values, values, error)) {
        return false;
    }
    return !values || statement->values.length == command.answers ||
           FAIL(error, "the command reads %" PRIu64 " byte%s, but the values cover %" PRIu64,
                command.answers, plural(command.answers), statement->values.length);
}
