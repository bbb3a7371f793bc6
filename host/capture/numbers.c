/* Times and rates in captures. They are finer and odder than what host/base/units.h takes. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "host/capture/formats.h"

enum { MAX_EXPONENT = 400 };

static bool is_digit(char character)
{
    return character >= '0' && character <= '9';
}

static const char *scan_exponent(const char *text, int *shift)
{
    const char *digits = text + 1 + (*text && (text[1] == '-' || text[1] == '+'));
    if ((*text != 'e' && *text != 'E') || !is_digit(*digits)) {
        return text;
    }
    char *end = NULL;
    long exponent = strtol(text + 1, &end, 10);
    *shift += exponent > MAX_EXPONENT    ? MAX_EXPONENT
              : exponent < -MAX_EXPONENT ? -MAX_EXPONENT
                                         : (int)exponent;
    return end;
}

const char *scan_decimal(const char *text, int shift, int64_t *value)
{
    const bool negative = *text == '-';
    bool any = false;
    bool in_fraction = false;
    int64_t digits = 0;
    for (text += negative || *text == '+';; text++) {
        if (is_digit(*text)) {
            const bool fits = digits < INT64_MAX / 10 - 1;
            digits = fits ? digits * 10 + (*text - '0') : digits;
            shift += !fits - in_fraction;
            any = true;
        } else if ((*text == '.' || *text == ',') && !in_fraction) {
            in_fraction = true;
        } else {
            break;
        }
    }
    text = scan_exponent(text, &shift);
    for (; shift < 0 && digits; shift++) {
        digits = (digits + (shift == -1 ? 5 : 0)) / 10;
    }
    for (; shift > 0 && digits; shift--) {
        if (digits > INT64_MAX / 10) {
            return NULL;
        }
        digits *= 10;
    }
    *value = negative ? -digits : digits;
    return any ? text : NULL;
}

uint64_t scan_sample_rate(const char *text)
{
    static const char prefixes[] = "kmg";
    text += strspn(text, " \t");
    const char *unit = text + strspn(text, "0123456789. \t");
    const char *prefix = *unit ? strchr(prefixes, tolower((unsigned char)*unit)) : NULL;
    int64_t hz = 0;
    const bool ok = scan_decimal(text, prefix ? 3 * (int)(prefix - prefixes + 1) : 0, &hz);
    return ok && hz > 0 && (uint64_t)hz <= PS_A_SECOND ? (uint64_t)hz : 0;
}

bool sample_time(uint64_t sample, uint64_t hz, uint64_t *ps)
{
    const uint64_t seconds = sample / hz;
    if (seconds >= MAX_CAPTURE_PS / PS_A_SECOND) {
        return false;
    }
    /* In two steps of a million, so that nothing overflows. */
    const uint64_t micro = sample % hz * 1000000;
    *ps = seconds * PS_A_SECOND + micro / hz * 1000000 + micro % hz * 1000000 / hz;
    return true;
}
