#include "host/session/step_text.h"

#include <inttypes.h>

#include "host/base/units.h"
#include "host/session/settings.h"
#include "host/session/spi_line.h"

static bool add_edit(struct buffer *text, const struct step *step)
{
    if (step->kind == STEP_LOAD) {
        buffer_add_text(text, "load ");
        add_place(text, step->field, step->address);
        add_byte_words(text, " ", step->tx, step->length);
    } else if (step->kind == STEP_FLAW && step->flaw) {
        add_flaw(text, step->flaw);
    } else if (step->kind == STEP_FLAW) {
        buffer_add_text(text, "flaw clear");
    } else if (step->kind == STEP_LOSE_BITS) {
        buffer_printf(text, "lose-bits %06" PRIX32 " length=%zu count=%" PRIu64, step->address,
                      step->length, step->value);
    } else if (step->kind == STEP_WEAR) {
        add_wear(text, step->wear);
    } else if (step->kind == STEP_AGE) {
        buffer_printf(text, "age %" PRIu64, step->value);
    } else {
        return false;
    }
    return true;
}

bool add_statement(struct buffer *text, const struct step *step, bool byte_bus)
{
    int digits = byte_bus ? 2 : 4;
    switch (step->kind) {
    case STEP_WRITE:
        buffer_printf(text, "write %" PRIX32 " %0*" PRIX64, step->address, digits, step->value);
        break;
    case STEP_READ:
        buffer_printf(text, "read %" PRIX32 " = %0*" PRIX64, step->address, digits, step->value);
        break;
    case STEP_READY_PIN:
        buffer_printf(text, "expect pin RYBY %" PRIu64, step->value);
        break;
    case STEP_WAIT_READY:
        buffer_add_text(text, "wait ready");
        break;
    case STEP_POWER:
        buffer_add_text(text, step->value ? "power on" : "power off");
        break;
    case STEP_CUT:
        buffer_printf(text, "power off tear=%s", norsim_tear_name((enum norsim_tear)step->value));
        break;
    case STEP_PIN:
        buffer_printf(text, "pin %s %s", pin_names[step->pin],
                      step->pin == NORSIM_PIN_A9 && step->value == NORSIM_VHH
                          ? "vid"
                          : pin_level_names[step->value]);
        break;
    case STEP_CLOCK:
        buffer_printf(text, "clock %s", format_exact_frequency(step->value).text);
        break;
    case STEP_COMMIT:
        buffer_add_text(text, "commit");
        break;
    case STEP_SET:
        add_setting(text, step->option, (int64_t)step->value);
        break;
    default:
        return add_edit(text, step);
    }
    return true;
}
