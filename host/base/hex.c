#include "host/base/hex.h"

#include <string.h>

/* One more than each digit's value, so that every other character is 0. */
// clang-format off
static const uint8_t digit_plus_one[256] = {
    ['0'] = 1,  2,  3,  4,  5,  6, 7, 8, 9, 10,
    ['A'] = 11, 12, 13, 14, 15, 16,
    ['a'] = 11, 12, 13, 14, 15, 16,
};
// clang-format on

int hex_digit(char character)
{
    return digit_plus_one[(uint8_t)character] - 1;
}

bool hex_decode(const char *digits, size_t count, uint8_t *bytes)
{
    for (size_t i = 0; i < count; i++) {
        int high = hex_digit(digits[2 * i]);
        int low = high < 0 ? -1 : hex_digit(digits[2 * i + 1]);
        if (low < 0) {
            return false;
        }
        bytes[i] = (uint8_t)(high << 4 | low);
    }
    return true;
}

char *hex_put(char *out, const uint8_t *bytes, size_t count)
{
    static const char digits[] = "0123456789ABCDEF";
    for (size_t i = 0; i < count; i++) {
        *out++ = digits[bytes[i] >> 4];
        *out++ = digits[bytes[i] & 15];
    }
    return out;
}

void hex_encode(struct buffer *text, const uint8_t *bytes, size_t count)
{
    char *out = buffer_extend(text, 2 * count);
    if (out) {
        hex_put(out, bytes, count);
    }
}

const char *hex_skip_prefix(const char *text)
{
    return text[0] == '0' && (text[1] == 'x' || text[1] == 'X') ? text + 2 : text;
}

bool parse_bytes(const char *word, struct buffer *bytes, struct error *error)
{
    const char *digits = hex_skip_prefix(word);
    size_t count = strlen(digits);
    uint8_t *added = buffer_extend(bytes, count / 2);
    if (!added) {
        return FAIL_MEMORY(error);
    }
    if (count == 0 || !hex_decode(digits, count / 2, added) || hex_digit(digits[count - 1]) < 0) {
        return FAIL(error, "'%.40s' is not hexadecimal bytes", word);
    }
    return count % 2 == 0 ||
           FAIL(error, "'%.40s' has an odd number of digits: a byte takes two", word);
}
