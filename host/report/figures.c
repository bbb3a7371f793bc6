#include "host/report/figures.h"

#include <inttypes.h>
#include <stdio.h>

struct quantity format_count(uint64_t count)
{
    char digits[24];
    struct quantity result = {0};
    char *out = result.text;
    const int length = snprintf(digits, sizeof digits, "%" PRIu64, count);
    for (int i = 0; i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0) {
            *out++ = ',';
        }
        *out++ = digits[i];
    }
    return result;
}

static struct quantity with_unit(double value, const char *unit)
{
    struct quantity result;
    if (value < 999.5) {
        snprintf(result.text, sizeof result.text, "%.*g%s", value < 1 ? 2 : 3, value, unit);
    } else {
        snprintf(result.text, sizeof result.text, "%.26s%s",
                 format_count(value < 1e18 ? (uint64_t)(value + 0.5) : UINT64_MAX).text, unit);
    }
    return result;
}

struct quantity format_roughly(double value)
{
    return value >= 1e9   ? with_unit(value / 1e9, " billion")
           : value >= 1e6 ? with_unit(value / 1e6, " million")
                          : with_unit(value, "");
}

struct quantity format_share(uint64_t part, uint64_t whole)
{
    const double percent = 100.0 * (double)part / (double)whole;
    if (part && percent < 0.1) {
        return (struct quantity){"&lt; 0.1%"};
    }
    if (part < whole && percent > 99.9) {
        return (struct quantity){"&gt; 99.9%"};
    }
    return with_unit(percent, "%");
}

struct quantity format_bytes(uint64_t bytes)
{
    return bytes >= 1 << 20   ? with_unit((double)bytes / (1 << 20), " MiB")
           : bytes >= 1 << 10 ? with_unit((double)bytes / (1 << 10), " KiB")
                              : with_unit((double)bytes, bytes == 1 ? " byte" : " bytes");
}

struct quantity format_span(double seconds)
{
    static const struct {
        double seconds;
        const char *name;
    } units[] = {{365.25 * 86400, " years"}, {86400, " days"}, {3600, " hours"}, {60, " minutes"}};
    if (seconds > 1000 * units[0].seconds) {
        return (struct quantity){"over 1,000 years"};
    }
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        if (seconds > 1.01 * units[i].seconds) {
            return with_unit(seconds / units[i].seconds, units[i].name);
        }
    }
    return with_unit(seconds, " s");
}

struct quantity format_address(const struct norsim *chip, uint32_t offset)
{
    struct quantity result;
    snprintf(result.text, sizeof result.text, "0x%0*" PRIX32,
             norsim_part_of(chip)->size > 1 << 24 ? 7 : 6, offset);
    return result;
}
