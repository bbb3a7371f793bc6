/* Taking a real serial chip's word for its status. */
#include "../spi/basic.h"
#include "state.h"

#include <string.h>

enum { STATUS_WIP = 1, STATUS_WEL = 2, CLEAR_STATUS = 0x30 };

const struct register_ways *nk_shadow_ways(const struct shadow *shadow)
{
    const char *family = shadow->chip->part->info.family;
    return shadow->generic               ? &nk_generic_ways
           : strcmp(family, "FL-L") == 0 ? &nk_fl_l_ways
           : strcmp(family, "FL-S") == 0 ? &nk_fl_s_ways
                                         : &nk_basic_ways;
}

void nk_shadow_store(struct shadow *shadow, size_t field, uint8_t value, uint8_t mask)
{
    const uint8_t held = field_byte(as_spi(shadow->chip), field);
    const uint8_t merged = (uint8_t)((held & ~mask) | (value & mask));
    if (merged != held) {
        nk_set_cells(shadow->chip, chip_field(shadow->chip, field), &merged, 1);
    }
}

void nk_shadow_adopt_errors(struct shadow *shadow, unsigned errors)
{
    struct spi_chip *spi = (struct spi_chip *)shadow->chip;
    if (errors) {
        nk_shadow_release_report(shadow);
    } else if (shadow->holding) {
        /* The real chip took what the model refused. */
        shadow->holding = false;
        nk_shadow_forget(shadow, 0, 0);
    }
    if (errors && chip_busy(&spi->chip)) {
        nk_shadow_says_failed(shadow, errors & P_ERR ? "P_ERR" : "E_ERR",
                              spi->family->sections.error);
    }
    spi->error_polls = errors == spi->errors ? spi->error_polls : 0;
    spi->errors = (uint8_t)errors;
}

void nk_shadow_adopt_status(struct shadow *shadow, uint8_t status, int errors)
{
    struct spi_chip *spi = (struct spi_chip *)shadow->chip;
    if (status == 0xFF) {
        return; /* nothing drove the line */
    }
    if (errors >= 0 || !(status & STATUS_WIP)) {
        nk_shadow_adopt_errors(shadow, errors > 0 ? (unsigned)errors : 0);
    }
    if (!(status & STATUS_WIP) && chip_busy(&spi->chip)) {
        nk_shadow_says_ready(shadow);
    } else if ((status & STATUS_WIP) && !spi->errors) {
        nk_shadow_says_busy(shadow, shadow->serial.asked_at);
    }
    spi->error_polls = shadow->holding ? 0 : spi->error_polls;
    spi->write_enabled = status & STATUS_WEL;
    shadow->knows |= KNOWS_WEL;
}

void nk_shadow_adopt_suspended(struct shadow *shadow, bool suspended)
{
    struct operation *operation = chip_operation(shadow->chip);
    if (!operation || operation->suspends_at == NEVER) {
        return;
    }
    if (suspended && !operation->suspended) {
        nk_shadow_says_ready(shadow);
    } else if (!suspended && (operation->suspended || !nk_shadow_is_too_soon(shadow))) {
        /* It ended before the suspend could act. */
        if (operation->suspended) {
            nk_resume(shadow->chip);
        }
        operation->suspends_at = NEVER;
        nk_shadow_says_ready(shadow);
    }
}

bool nk_shadow_adopt(struct shadow *shadow, uint8_t value)
{
    return nk_shadow_ways(shadow)->adopt(shadow, value);
}

void nk_shadow_learn(struct shadow *shadow)
{
    const struct spi_chip *spi = as_spi(shadow->chip);
    const struct spi_command *command = spi->frame.command;
    const struct register_ways *ways = nk_shadow_ways(shadow);
    const bool began = chip_busy(&spi->chip) && !(command->flags & BUSY);
    if (began || command->info.opcode == 0x06 || command->info.opcode == 0x04) {
        shadow->knows |= KNOWS_WEL;
    }
    if (command->info.opcode == CLEAR_STATUS && chip_busy(&spi->chip)) {
        running_doubts(shadow)->disturbed = true; /* it may have failed unseen */
    }
    if (ways->learn) {
        ways->learn(shadow);
    }
}

static bool adopt_basic(struct shadow *shadow, uint8_t value)
{
    if (as_spi(shadow->chip)->frame.command->read != nk_basic_status) {
        return false;
    }
    nk_shadow_adopt_status(shadow, value, -1);
    if (!(value & STATUS_WIP)) {
        const struct basic_facts *facts = shadow->chip->part->facts;
        nk_shadow_store(shadow, nk_basic_fields[0].offset, value, facts->status_mask);
    }
    return true;
}

const struct register_ways nk_basic_ways = {.adopt = adopt_basic};
