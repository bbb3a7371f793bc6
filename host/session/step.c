#include "host/session/step.h"

#include <stdlib.h>
#include <string.h>

static int read_ready_pin(struct step *step, struct norsim *chip)
{
    int level = norsim_bus_ready(chip);
    step->value = level > 0;
    return level < 0 ? level : NORSIM_OK;
}

/* The simulator loads a field whole. */
static int load_field(const struct step *step, struct norsim *chip)
{
    struct place start;
    if (!parse_place(norsim_part_of(chip), step->field, &start, &(struct error){0}) ||
        step->address + step->length > start.room) {
        return NORSIM_ERR_RANGE;
    }
    uint8_t *cells = malloc(start.room);
    if (!cells) {
        return NORSIM_ERR_MEMORY;
    }
    norsim_peek_field(chip, step->field, cells, start.room);
    memcpy(cells + step->address, step->tx, step->length);
    int status = norsim_load_field(chip, step->field, cells, start.room);
    free(cells);
    return status;
}

static int change_flaws(const struct step *step, struct norsim *chip)
{
    if (step->flaw) {
        return norsim_add_flaw(chip, step->flaw);
    }
    norsim_time_to_ready(chip); /* an operation whose time has passed still meets them */
    norsim_clear_flaws(chip);
    return NORSIM_OK;
}

static int lose_bits(const struct step *step, struct norsim *chip)
{
    int lost = norsim_lose_bits(chip, step->address, (uint32_t)step->length, (unsigned)step->value);
    return lost < 0 ? lost : NORSIM_OK;
}

int step_apply(struct step *step, struct norsim *chip)
{
    switch (step->kind) {
    case STEP_SELECT:
        return norsim_spi_select(chip);
    case STEP_DESELECT:
        return norsim_spi_deselect(chip);
    case STEP_SEND:
        return norsim_spi_send(chip, step->io, step->tx, step->length);
    case STEP_RECEIVE:
        return norsim_spi_receive(chip, step->io, step->rx, step->length);
    case STEP_EXCHANGE:
        return norsim_spi_exchange(chip, step->tx, step->rx, step->length);
    case STEP_DUMMY:
        return norsim_spi_dummy(chip, step->length);
    case STEP_BITS:
        return norsim_spi_send_bits(chip, (uint32_t)step->value, (unsigned)step->length);
    case STEP_WRITE:
        return norsim_bus_write(chip, step->address, (uint16_t)step->value);
    case STEP_READ:
        step->value = norsim_bus_read(chip, step->address);
        return norsim_status(chip);
    case STEP_READY_PIN:
        return read_ready_pin(step, chip);
    case STEP_WAIT:
        return norsim_wait(chip, step->value);
    case STEP_WAIT_READY:
        return norsim_wait_ready(chip);
    case STEP_POWER:
        return norsim_power(chip, step->value != 0);
    case STEP_PIN:
        return norsim_set_pin(chip, step->pin, (enum norsim_pin_level)step->value);
    case STEP_CLOCK:
        return norsim_set(chip, NORSIM_OPT_SCK_HZ, (int64_t)step->value);
    case STEP_SET:
        return norsim_set(chip, step->option, (int64_t)step->value);
    case STEP_CUT:
        return norsim_cut(chip, (enum norsim_tear)step->value);
    case STEP_COMMIT:
        return NORSIM_OK;
    case STEP_LOAD:
        return step->field ? load_field(step, chip)
                           : norsim_load(chip, step->address, step->tx, step->length);
    case STEP_FLAW:
        return change_flaws(step, chip);
    case STEP_LOSE_BITS:
        return lose_bits(step, chip);
    case STEP_WEAR:
        return apply_wear(chip, step->wear);
    case STEP_AGE:
        return norsim_age(chip, (uint32_t)step->value);
    }
    return NORSIM_ERR_ARGUMENT;
}

bool step_explain(const struct step *step, const struct norsim *chip, int status,
                  struct error *error)
{
    const char *part = norsim_part_of(chip)->name;
    if (status == NORSIM_ERR_FATAL) {
        return SAY_NO(error, "stopped, because a fatal rule was broken");
    }
    if (step->kind == STEP_WAIT && status == NORSIM_ERR_RANGE) {
        return FAIL(error, "chip time would pass its limit of 292 years");
    }
    if (step->kind == STEP_FLAW && status == NORSIM_ERR_RANGE) {
        return FAIL(error, "the flaw goes beyond the end of the %s's cells", part);
    }
    if (step->kind == STEP_PIN && status != NORSIM_ERR_MEMORY) {
        return FAIL(error, "the %s has no pin %s%s", part, pin_names[step->pin],
                    step->value == NORSIM_VHH ? " that takes a high voltage" : "");
    }
    return FAIL(error, "%s: %s", part, norsim_strerror(status));
}

const char *const pin_names[] = {[NORSIM_PIN_WP] = "WP",
                                 [NORSIM_PIN_RESET] = "RESET",
                                 [NORSIM_PIN_BYTE] = "BYTE",
                                 [NORSIM_PIN_IO3] = "IO3",
                                 [NORSIM_PIN_A9] = "A9",
                                 [NORSIM_PIN_HOLD] = "HOLD",
                                 NULL};
const char *const pin_level_names[] = {"0", "1", "vhh", NULL};
