/* WIP, WEL and the error bits; the end of an operation; suspend and resume. */
#include "spi.h"

enum {
    FUTILE_POLLS = 16, /* a driver that looks at the error bits has seen them long before */
    BYTES_A_POLL = 64  /* in one long status read */
};

bool nk_spi_write_enable(struct spi_chip *spi)
{
    spi->write_enabled = true;
    return true;
}

bool nk_spi_write_disable(struct spi_chip *spi)
{
    spi->write_enabled = false;
    return true;
}

uint8_t nk_spi_poll(struct spi_chip *spi, uint32_t index)
{
    if (spi->chip.state.depth) {
        chip_settle(&spi->chip);
        nk_poll(&spi->chip);
    }
    if (spi->errors && index % BYTES_A_POLL == 0 && ++spi->error_polls == FUTILE_POLLS) {
        REPORT(spi, ERROR_NOT_CLEARED, spi->family->sections.error,
               " has polled WIP %d times while %s is latched\n"
               "the chip holds WIP at 1 until the error is cleared, so this wait will never end\n"
               "check the error bits of %s in each poll, and clear them with CLSR (30h)",
               FUTILE_POLLS, spi->errors & P_ERR ? "P_ERR" : "E_ERR", spi->family->error_register);
    }
    return (uint8_t)((spi->errors || chip_busy(&spi->chip) ? 1 : 0) | (spi->write_enabled ? 2 : 0));
}

bool nk_spi_fail(struct spi_chip *spi, uint8_t error)
{
    if (spi->family->has_error_bits) {
        spi->errors |= error;
        spi->error_polls = 0;
    }
    return false;
}

void nk_spi_finished(struct norsim *chip, const struct operation *operation)
{
    struct spi_chip *spi = (struct spi_chip *)chip;
    if (operation->failed || operation->work.tag == TAG_WRONG_PASSWORD) {
        nk_spi_fail(spi, operation->work.kind == NORSIM_ERASE ? E_ERR : P_ERR);
    }
    if (!spi->errors) {
        spi->write_enabled = false;
    }
    if (operation->work.tag >= TAG_FAMILY) {
        spi->family->finished(spi, operation->work.tag);
        nk_spi_watch_pins(spi);
    }
}

void nk_spi_suspended(struct norsim *chip, const struct operation *operation)
{
    struct spi_chip *spi = (struct spi_chip *)chip;
    if (spi->family->suspend_clears_wel && operation->work.kind == NORSIM_ERASE) {
        spi->write_enabled = false;
    }
}

static unsigned kind_of(const struct operation *operation)
{
    return operation->work.kind == NORSIM_ERASE ? ESUS : PSUS;
}

bool nk_spi_suspend(struct spi_chip *spi, unsigned kinds, uint64_t latency_ns,
                    uint64_t least_run_ns)
{
    const struct operation *operation = chip_operation(&spi->chip);
    if (!chip_busy(&spi->chip)) {
        return true;
    }
    if (operation->work.tag != TAG_SUSPENDABLE || !(kinds & kind_of(operation))) {
        REPORT(spi, BUSY, NULL,
               " came during %s (%02Xh), which it cannot suspend\n"
               "the chip ignored it, and carried on\n"
               "poll the status until WIP is 0",
               operation->work.command->name, operation->work.command->opcode);
        return false;
    }
    nk_suspend(&spi->chip, &spi->frame.command->info, latency_ns, least_run_ns);
    return true;
}

bool nk_spi_resume(struct spi_chip *spi, unsigned kinds)
{
    const struct operation *operation = chip_operation(&spi->chip);
    if (chip_busy(&spi->chip)) {
        /* It is harmless only if nothing is left suspended for the want of it. */
        const bool missed = (suspended_kinds(spi) & kinds) || operation->suspends_at != NEVER;
        return !missed || nk_spi_refuse(spi, BUSY);
    }
    if (operation && (kinds & kind_of(operation))) {
        nk_resume(&spi->chip);
    }
    return true;
}
