#include "host/session/settings.h"

#include <inttypes.h>

#include "host/base/units.h"

enum { MILLION = 1000 * 1000 };

static const char *const names[] = {[NORSIM_OPT_SCK_HZ] = "clock",
                                    [NORSIM_OPT_MAX_TIMING] = "timing",
                                    [NORSIM_OPT_FAST_FORWARD] = "fast-forward",
                                    [NORSIM_OPT_FLOAT_LEVEL] = "float-level",
                                    [NORSIM_OPT_SEED] = "seed",
                                    [NORSIM_OPT_EARLY_DQ7] = "early-dq7",
                                    [NORSIM_OPT_TIME_SCALE] = "time-scale",
                                    [NORSIM_OPT_ABSENT] = "absent",
                                    [NORSIM_OPT_DISTURB] = "disturb",
                                    [NORSIM_OPT_TORN_FAILS] = "torn-fails",
                                    NULL};
static const char *const timings[] = {"typical", "max", NULL};

static bool parse_value(enum norsim_option option, const char *text, int64_t *value,
                        struct error *error)
{
    uint64_t number = 0;
    int choice = 0;
    bool ok = false;
    switch (option) {
    case NORSIM_OPT_FAST_FORWARD:
        return parse_count_or_off(text, value, error);
    case NORSIM_OPT_MAX_TIMING:
        ok = parse_choice(text, timings, &choice, error);
        number = (uint64_t)choice;
        break;
    case NORSIM_OPT_SCK_HZ:
        ok = parse_frequency(text, &number, error);
        break;
    case NORSIM_OPT_SEED:
        ok = parse_number(text, UINT64_MAX, &number, error);
        break;
    case NORSIM_OPT_TIME_SCALE:
        ok = parse_factor(text, &number, error);
        break;
    default:
        ok = parse_decimal(text, option == NORSIM_OPT_TORN_FAILS ? 100 : 1, &number, error);
    }
    *value = (int64_t)number;
    return ok;
}

bool parse_setting(const char *name, const char *text, enum norsim_option *option, int64_t *value,
                   struct error *error)
{
    int index = 0;
    if (!parse_choice(name, names, &index, error)) {
        return false;
    }
    *option = (enum norsim_option)index;
    return parse_value(*option, text, value, error) || FAIL_WITHIN(error, "%s: ", names[index]);
}

void add_setting(struct buffer *text, enum norsim_option option, int64_t value)
{
    buffer_printf(text, "set %s ", names[option]);
    if (option == NORSIM_OPT_SCK_HZ) {
        buffer_add_text(text, format_exact_frequency((uint64_t)value).text);
    } else if (option == NORSIM_OPT_MAX_TIMING) {
        buffer_add_text(text, timings[value]);
    } else if (option == NORSIM_OPT_TIME_SCALE) {
        buffer_printf(text, "%" PRId64 ".%06" PRId64, value / MILLION, value % MILLION);
    } else if (option == NORSIM_OPT_FAST_FORWARD && value < 0) {
        buffer_add_text(text, "off");
    } else {
        buffer_printf(text, "%" PRIu64, (uint64_t)value);
    }
}
