#include "host/script/answer.h"

#include <inttypes.h>
#include <string.h>

void answer_begin(struct answer *answer, const struct values *values)
{
    answer->cursor = (struct value_cursor){.values = values};
    answer->length = 0;
    answer->wrong = false;
}

void answer_add(struct answer *answer, const uint8_t *bytes, size_t length)
{
    if (answer->length < ANSWER_KEPT) {
        size_t room = ANSWER_KEPT - (size_t)answer->length;
        memcpy(answer->first + answer->length, bytes, length < room ? length : room);
    }
    if (answer->cursor.values->length > 0 && !answer->wrong) {
        size_t matched = values_match(&answer->cursor, bytes, length);
        answer->wrong = matched < length;
        answer->wrong_at = answer->length + matched;
        answer->wrong_byte = answer->wrong ? bytes[matched] : 0;
    }
    answer->length += length;
}

static void add_first(const struct answer *answer, size_t most, struct buffer *text)
{
    for (size_t i = 0; i < most && i < answer->length; i++) {
        buffer_printf(text, " %02X", answer->first[i]);
    }
    if (answer->length > most) {
        buffer_printf(text, " ... (%" PRIu64 " bytes)", answer->length);
    }
}

void answer_describe(const struct answer *answer, struct buffer *text)
{
    add_first(answer, ANSWER_KEPT, text);
}

void add_value(struct buffer *text, unsigned value, unsigned mask, int digits)
{
    unsigned all = (1U << 4 * digits) - 1;
    if (mask == 0) {
        buffer_add_text(text, "??");
    } else if ((mask & all) == all) {
        buffer_printf(text, "%0*X", digits, value);
    } else {
        buffer_printf(text, "%0*X/%0*X", digits, value, digits, mask);
    }
}

void answer_explain(const struct answer *answer, struct buffer *text)
{
    struct value_cursor cursor = answer->cursor;
    struct value wanted = values_next(&cursor);
    buffer_printf(text, "byte %" PRIu64 " is %02X, expected ", answer->wrong_at,
                  answer->wrong_byte);
    add_value(text, wanted.byte, wanted.mask, 2);
    if (answer->length == 1) {
        return;
    }
    buffer_add_text(text, "\n  got     ");
    add_first(answer, ANSWER_COMPARED, text);
    buffer_add_text(text, "\n  expected");
    cursor = (struct value_cursor){.values = cursor.values};
    for (size_t i = 0; i < ANSWER_COMPARED && i < answer->length; i++) {
        wanted = values_next(&cursor);
        buffer_add_text(text, " ");
        add_value(text, wanted.byte, wanted.mask, 2);
    }
    buffer_add_text(text, answer->length > ANSWER_COMPARED ? " ..." : "");
}
