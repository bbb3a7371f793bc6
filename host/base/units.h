/* Numbers, sizes, times and frequencies as people write them. A parser takes the whole string, in
 * any letter case and whatever the locale. A space may stand before a unit. */
#ifndef HOST_BASE_UNITS_H
#define HOST_BASE_UNITS_H

#include <stdint.h>

#include "host/base/error.h"

/* The longest time that a chip can count: 292 years. */
#define MAX_TIME_NS ((uint64_t)INT64_MAX)

bool parse_decimal(const char *text, uint64_t max, uint64_t *value, struct error *error);
/* With or without "0x". */
bool parse_hex(const char *text, uint64_t max, uint64_t *value, struct error *error);
/* Decimal, or hexadecimal after "0x". */
bool parse_number(const char *text, uint64_t max, uint64_t *value, struct error *error);
/* A decimal count, or -1 for "off". */
bool parse_count_or_off(const char *text, int64_t *count, struct error *error);
/* 0x1000, 4096, 4K, 4KiB, 1.5M. K, M and G are powers of 1,024. */
bool parse_size(const char *text, uint64_t *bytes, struct error *error);
/* 1.5ms, "5 us", 5µs. Rounds to the nearest nanosecond. */
bool parse_time(const char *text, uint64_t *ns, struct error *error);
/* 50MHz, "32.768 kHz"; from 1 Hz to 1 GHz. */
bool parse_frequency(const char *text, uint64_t *hz, struct error *error);
/* 0.001, 2.5; in millionths, up to 1,000. */
bool parse_factor(const char *text, uint64_t *millionths, struct error *error);
/* The index of a word in `choices`, which ends in NULL. */
bool parse_choice(const char *text, const char *const *choices, int *index, struct error *error);

/* Returned by value, so that `format_size(n).text` can be an argument of printf. */
struct quantity {
    char text[40];
};

/* For people, to three decimals at most: "16 MiB", "1.204 ms", "133 MHz". */
struct quantity format_size(uint64_t bytes);
struct quantity format_time(uint64_t ns);
struct quantity format_frequency(uint64_t hz);
/* For files, with every digit and no space: "1.204017ms". */
struct quantity format_exact_time(uint64_t ns);
struct quantity format_exact_frequency(uint64_t hz);
/* "" for one, else "s". */
const char *plural(uint64_t count);

#endif
