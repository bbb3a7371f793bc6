#include "host/session/step.h"

static int read_ready_pin(struct step *step, struct norsim *chip)
{
    int level = norsim_bus_ready(chip);
    step->value = level > 0;
    return level < 0 ? level : NORSIM_OK;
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
    case STEP_FAST_FORWARD:
        return norsim_set(chip, NORSIM_OPT_FAST_FORWARD, (int64_t)step->value);
    }
    return NORSIM_ERR_ARGUMENT;
}

const char *const pin_names[] = {[NORSIM_PIN_WP] = "WP",
                                 [NORSIM_PIN_RESET] = "RESET",
                                 [NORSIM_PIN_BYTE] = "BYTE",
                                 [NORSIM_PIN_IO3] = "IO3",
                                 [NORSIM_PIN_A9] = "A9",
                                 [NORSIM_PIN_HOLD] = "HOLD",
                                 NULL};
const char *const pin_level_names[] = {"0", "1", "vhh", NULL};
