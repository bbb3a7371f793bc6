/* Holds the bytes that a statement reads against its values, and words the first difference. */
#ifndef HOST_SCRIPT_ANSWER_H
#define HOST_SCRIPT_ANSWER_H

#include "host/script/values.h"

enum { ANSWER_KEPT = 256, ANSWER_COMPARED = 16 };

struct answer {
    struct value_cursor cursor;
    uint64_t length;
    uint8_t first[ANSWER_KEPT];
    bool wrong;
    uint64_t wrong_at;
    uint8_t wrong_byte;
};

/* `values` may be empty, and then anything is right. */
void answer_begin(struct answer *answer, const struct values *values);
void answer_add(struct answer *answer, const uint8_t *bytes, size_t length);
/* The bytes, as far as they are kept. */
void answer_describe(const struct answer *answer, struct buffer *text);
/* Three lines on a wrong answer. */
void answer_explain(const struct answer *answer, struct buffer *text);

/* Adds a value of `digits` digits as a script would write it. */
void add_value(struct buffer *text, unsigned value, unsigned mask, int digits);

#endif
