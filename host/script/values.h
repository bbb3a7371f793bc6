/* Bytes or words as a script writes them: 5A, 01/03, ?? and FF*16. */
#ifndef HOST_SCRIPT_VALUES_H
#define HOST_SCRIPT_VALUES_H

#include <stdint.h>

#include "host/base/buffer.h"

/* The most that one statement may send, read or count: twice the largest part. */
enum { MAX_COUNT = 256 << 20, MAX_WORDS = 8 << 20 };

/* Start from {0}. A bus word is two bytes here, the high one first. */
struct values {
    struct buffer runs;
    struct buffer bytes;
    uint64_t length; /* in bytes, with the repeats */
};

/* Where a comparison has got to. Start from {values}. */
struct value_cursor {
    const struct values *values;
    size_t run;
    uint64_t done; /* bytes of that run */
};

struct value {
    uint8_t byte;
    uint8_t mask;
};

/* Decimal, from `least` to MAX_COUNT. */
bool parse_count(const char *text, uint64_t least, uint32_t *count, struct error *error);
/* Cuts "*N" off a word; 1 if there is none. */
bool take_repeat(char *word, uint32_t *repeat, struct error *error);

/* Each replaces the contents of `values`, and needs at least one value. */
bool values_parse_bytes(struct values *values, char *words, struct error *error);
bool values_parse_words(struct values *values, char *words, struct error *error);
void values_clear(struct values *values);
void values_free(struct values *values);

struct value values_next(struct value_cursor *cursor);
/* Moves on over the bytes that match, and says how many did. */
size_t values_match(struct value_cursor *cursor, const uint8_t *bytes, size_t length);

#endif
