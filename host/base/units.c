#include "host/base/units.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "host/base/hex.h"

#define KILO UINT64_C(1000)
#define MEGA (KILO * KILO)
#define GIGA (KILO * MEGA)
#define DIGITS "0123456789"

struct unit {
    const char *name;
    uint64_t scale;
};

/* The first `printed` units are those that we write, in rising order; the rest are only read. */
struct dimension {
    const char *noun;
    const char *examples;
    uint64_t max;
    const char *max_text;
    size_t printed;
    struct unit units[14];
};

// clang-format off
static const struct dimension sizes = {
    "size", "4096, 0x1000, 4K or 16MiB", UINT64_C(1) << 40, "1024 GiB", 4,
    {{"bytes", 1}, {"KiB", 1 << 10}, {"MiB", 1 << 20}, {"GiB", 1 << 30},
     {"", 1},      {"K", 1 << 10},   {"M", 1 << 20},   {"G", 1 << 30},
     {"B", 1},     {"KB", 1 << 10},  {"MB", 1 << 20},  {"GB", 1 << 30}}};
/* After the plain units: the micro sign, and Greek mu in both cases. */
static const struct dimension times = {
    "time", "100ns, 5us, 1.5ms or 2s", MAX_TIME_NS, "292 years", 4,
    {{"ns", 1}, {"us", KILO}, {"ms", MEGA}, {"s", GIGA}, {"min", 60 * GIGA}, {"h", 3600 * GIGA},
     {"\xC2\xB5s", KILO}, {"\xCE\xBCs", KILO}, {"\xCE\x9Cs", KILO}}};
static const struct dimension frequencies = {
    "frequency", "400kHz or 50MHz", GIGA, "1 GHz", 3,
    {{"Hz", 1}, {"kHz", KILO}, {"MHz", MEGA}, {"GHz", GIGA}}};
static const struct dimension factors = {"factor", "0.001 or 2", GIGA, "1000", 1, {{"", MEGA}}};
// clang-format on

/* False if the number is above `max`. The digits are known to be good. */
static bool accumulate(const char *digits, size_t count, unsigned base, uint64_t max,
                       uint64_t *value)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t digit = (uint64_t)hex_digit(digits[i]);
        if (digit > max || sum > (max - digit) / base) {
            return false;
        }
        sum = sum * base + digit;
    }
    *value = sum;
    return true;
}

bool parse_decimal(const char *text, uint64_t max, uint64_t *value, struct error *error)
{
    size_t count = strspn(text, DIGITS);
    if (count == 0 || text[count] != '\0') {
        return FAIL(error, "'%.40s' is not a decimal number", text);
    }
    return accumulate(text, count, 10, max, value) ||
           FAIL(error, "%.40s is too large: the limit is %" PRIu64, text, max);
}

bool parse_hex(const char *text, uint64_t max, uint64_t *value, struct error *error)
{
    const char *digits = hex_skip_prefix(text);
    size_t count = strspn(digits, DIGITS "abcdefABCDEF");
    if (count == 0 || digits[count] != '\0') {
        return FAIL(error, "'%.40s' is not a hexadecimal number", text);
    }
    return accumulate(digits, count, 16, max, value) ||
           FAIL(error, "%.40s is too large: the limit is 0x%" PRIX64, text, max);
}

bool parse_number(const char *text, uint64_t max, uint64_t *value, struct error *error)
{
    return hex_skip_prefix(text) != text ? parse_hex(text, max, value, error)
                                         : parse_decimal(text, max, value, error);
}

bool parse_count_or_off(const char *text, int64_t *count, struct error *error)
{
    uint64_t value = 0;
    bool off = strcasecmp(text, "off") == 0;
    if (!off && !parse_decimal(text, INT32_MAX, &value, error)) {
        return false;
    }
    *count = off ? -1 : (int64_t)value;
    return true;
}

static const struct unit *find_unit(const struct dimension *dimension, const char *name)
{
    for (const struct unit *unit = dimension->units; unit->name; unit++) {
        if (strcasecmp(unit->name, name) == 0) {
            return unit;
        }
    }
    return NULL;
}

/* 0.DIGITS times `scale`, in tenths, by long multiplication from the right. */
static uint64_t scale_fraction(const char *digits, size_t count, uint64_t scale, bool *whole)
{
    uint64_t tenths = 0;
    *whole = true;
    while (count-- > 0) {
        tenths = tenths / 10 + (uint64_t)(digits[count] - '0') * scale;
        *whole = *whole && tenths % 10 == 0;
    }
    return tenths;
}

static bool parse_quantity(const struct dimension *dimension, const char *text, uint64_t *value,
                           struct error *error)
{
    size_t integer_digits = strspn(text, DIGITS);
    const char *fraction = text + integer_digits + (text[integer_digits] == '.');
    size_t fraction_digits = strspn(fraction, DIGITS);
    const char *rest = fraction + fraction_digits;
    const struct unit *unit = find_unit(dimension, rest + strspn(rest, " \t"));
    if (!unit || integer_digits + fraction_digits == 0) {
        return FAIL(error, "'%.40s' is not a %s%s: write it like %s", text, dimension->noun,
                    *rest == ',' ? " (a comma could be a decimal point or a separator)" : "",
                    dimension->examples);
    }

    bool whole = true;
    uint64_t part = (scale_fraction(fraction, fraction_digits, unit->scale, &whole) + 5) / 10;
    uint64_t integer = 0;
    if (!accumulate(text, integer_digits, 10, (dimension->max - part) / unit->scale, &integer)) {
        return FAIL(error, "the %s %.40s is too large: the limit is %s", dimension->noun, text,
                    dimension->max_text);
    }
    if (!whole && dimension == &sizes) {
        return FAIL(error, "%.40s is not a whole number of bytes", text);
    }
    *value = integer * unit->scale + part;
    return true;
}

bool parse_size(const char *text, uint64_t *bytes, struct error *error)
{
    return hex_skip_prefix(text) != text ? parse_hex(text, sizes.max, bytes, error)
                                         : parse_quantity(&sizes, text, bytes, error);
}

bool parse_time(const char *text, uint64_t *ns, struct error *error)
{
    return parse_quantity(&times, text, ns, error);
}

bool parse_frequency(const char *text, uint64_t *hz, struct error *error)
{
    return parse_quantity(&frequencies, text, hz, error) &&
           (*hz > 0 || FAIL(error, "the frequency %.40s is too low: the limit is 1 Hz", text));
}

bool parse_factor(const char *text, uint64_t *millionths, struct error *error)
{
    return parse_quantity(&factors, text, millionths, error);
}

bool parse_choice(const char *text, const char *const *choices, int *index, struct error *error)
{
    for (int i = 0; choices[i]; i++) {
        if (strcasecmp(text, choices[i]) == 0) {
            *index = i;
            return true;
        }
    }
    error_set(error, EXIT_BAD_INPUT, "'%.40s' is not ", text);
    for (int i = 0; choices[i]; i++) {
        error_append(error, "%s%s", i == 0 ? "" : choices[i + 1] ? ", " : " or ", choices[i]);
    }
    return false;
}

static struct quantity format_quantity(const struct dimension *dimension, uint64_t value,
                                       int max_decimals, const char *space)
{
    const struct unit *unit = &dimension->units[dimension->printed - 1];
    while (unit > dimension->units && value < unit->scale) {
        unit--;
    }
    char decimals[12] = "";
    int kept = 0;
    uint64_t rest = value % unit->scale;
    for (int i = 0; i < max_decimals && rest > 0; i++) {
        uint64_t digit = rest * 10 / unit->scale;
        rest = rest * 10 % unit->scale;
        decimals[i] = (char)('0' + digit);
        kept = digit > 0 ? i + 1 : kept;
    }
    struct quantity result;
    snprintf(result.text, sizeof result.text, "%" PRIu64 "%s%.*s%s%s", value / unit->scale,
             kept > 0 ? "." : "", kept, decimals, space, unit->name);
    return result;
}

struct quantity format_size(uint64_t bytes)
{
    static const struct quantity one = {"1 byte"};
    return bytes == 1 ? one : format_quantity(&sizes, bytes, 3, " ");
}

struct quantity format_time(uint64_t ns)
{
    return format_quantity(&times, ns, 3, " ");
}

struct quantity format_frequency(uint64_t hz)
{
    return format_quantity(&frequencies, hz, 3, " ");
}

struct quantity format_exact_time(uint64_t ns)
{
    return format_quantity(&times, ns, 9, "");
}

struct quantity format_exact_frequency(uint64_t hz)
{
    return format_quantity(&frequencies, hz, 9, "");
}

const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}
