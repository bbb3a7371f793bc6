#include "host/script/values.h"

#include <inttypes.h>
#include <string.h>

#include "host/base/hex.h"
#include "host/base/lines.h"
#include "host/base/units.h"

struct run {
    uint32_t offset; /* in `bytes` */
    uint32_t length;
    uint32_t repeat;
    bool masked; /* as many mask bytes follow */
};

bool parse_count(const char *text, uint64_t least, uint32_t *count, struct error *error)
{
    uint64_t value = 0;
    if (!parse_decimal(text, MAX_COUNT, &value, error)) {
        return FAIL_WITHIN(error, "the count ");
    }
    *count = (uint32_t)value;
    return value >= least || FAIL(error, "the count must be at least %" PRIu64, least);
}

bool take_repeat(char *word, uint32_t *repeat, struct error *error)
{
    *repeat = 1;
    strsep(&word, "*");
    return !word || parse_count(word, 1, repeat, error);
}

static bool parse_word(const char *word, struct buffer *bytes, struct error *error)
{
    uint64_t value = 0;
    bool ok = parse_hex(word, UINT16_MAX, &value, error);
    buffer_add(bytes, (uint8_t[]){(uint8_t)(value >> 8), (uint8_t)value}, 2);
    return ok;
}

static bool parse_run(struct values *values, char *word, bool bus_words, struct error *error)
{
    bool (*parse)(const char *, struct buffer *, struct error *) =
        bus_words ? parse_word : parse_bytes;
    struct buffer *bytes = &values->bytes;
    struct run run = {.offset = (uint32_t)bytes->length, .length = bus_words ? 2 : 1};
    if (!take_repeat(word, &run.repeat, error)) {
        return false;
    }
    if (strcmp(word, "??") == 0 || (bus_words && strcmp(word, "????") == 0)) {
        buffer_add(bytes, (uint8_t[4]){0}, 2 * run.length);
        run.masked = true;
    } else {
        if (!parse(strsep(&word, "/"), bytes, error)) {
            return false;
        }
        run.length = (uint32_t)bytes->length - run.offset;
        run.masked = word != NULL;
        if (word && !parse(word, bytes, error)) {
            return FAIL_WITHIN(error, "the mask ");
        }
        if (word && !bytes->failed && bytes->length != run.offset + 2 * run.length) {
            return FAIL(error, "the mask %.40s is not as long as its value", word);
        }
    }
    buffer_add(&values->runs, &run, sizeof run);
    values->length += (uint64_t)run.length * run.repeat;
    if (values->length > MAX_COUNT || values->runs.length / sizeof run > MAX_WORDS) {
        return FAIL(error, "there are too many values: the limit is %s, in %d words",
                    format_size(MAX_COUNT).text, MAX_WORDS);
    }
    return !(bytes->failed || values->runs.failed) || FAIL_MEMORY(error);
}

static bool parse_runs(struct values *values, char *words, bool bus_words, struct error *error)
{
    values_clear(values);
    for (char *word = NULL; (word = next_word(&words));) {
        if (!parse_run(values, word, bus_words, error)) {
            return false;
        }
    }
    return values->length > 0 || FAIL(error, "a value is missing");
}

bool values_parse_bytes(struct values *values, char *words, struct error *error)
{
    return parse_runs(values, words, false, error);
}

bool values_parse_words(struct values *values, char *words, struct error *error)
{
    return parse_runs(values, words, true, error);
}

void values_clear(struct values *values)
{
    buffer_truncate(&values->runs, 0);
    buffer_truncate(&values->bytes, 0);
    values->length = 0;
}

void values_free(struct values *values)
{
    buffer_free(&values->runs);
    buffer_free(&values->bytes);
}

static const struct run *current_run(const struct value_cursor *cursor)
{
    return (const struct run *)(const void *)cursor->values->runs.data + cursor->run;
}

static void advance(struct value_cursor *cursor, size_t count)
{
    const struct run *run = current_run(cursor);
    cursor->done += count;
    if (cursor->done == (uint64_t)run->length * run->repeat) {
        cursor->run++;
        cursor->done = 0;
    }
}

struct value values_next(struct value_cursor *cursor)
{
    const struct run *run = current_run(cursor);
    const uint8_t *byte =
        (const uint8_t *)cursor->values->bytes.data + run->offset + cursor->done % run->length;
    advance(cursor, 1);
    return (struct value){*byte, run->masked ? byte[run->length] : 0xFF};
}

size_t values_match(struct value_cursor *cursor, const uint8_t *bytes, size_t length)
{
    for (size_t matched = 0; matched < length;) {
        const struct run *run = current_run(cursor);
        const uint8_t *wanted = (const uint8_t *)cursor->values->bytes.data + run->offset;
        uint64_t left = (uint64_t)run->length * run->repeat - cursor->done;
        size_t count = left < length - matched ? (size_t)left : length - matched;
        size_t at = (size_t)(cursor->done % run->length);
        for (size_t i = 0; i < count; i++) {
            if ((bytes[matched + i] ^ wanted[at]) &
                (run->masked ? wanted[at + run->length] : 0xFF)) {
                advance(cursor, i);
                return matched + i;
            }
            at = at + 1 == run->length ? 0 : at + 1;
        }
        advance(cursor, count);
        matched += count;
    }
    return length;
}
