/* The security regions of the FL-L parts, and what guards them: IRP, NVLOCK and the password
 * (7.1, 7.7, 8.7, 8.10). */
#include "fl_l.h"

enum { SECURITY_SIZE = 4 * SECURITY_REGION, IRP_BITS = IRP_SECRRP | IRP_IBLLBB | IRP_MODES };

static uint8_t secrrp_bit(const struct spi_chip *spi)
{
    const uint8_t irp = field_byte(spi, AT(irp));
    return (irp & IRP_SECRRP) || !(irp & IRP_PERMANENT) ? PR_SECRRP : 0;
}

void nk_fl_l_reset_security(struct spi_chip *spi, bool hardware)
{
    const uint8_t locking_modes = IRP_PASSWORD | IRP_PERMANENT;
    const bool open = hardware ? (field_byte(spi, AT(irp)) & locking_modes) == locking_modes
                               : as_fl_l(spi)->pr & PR_NVLOCK;
    as_fl_l(spi)->pr = open ? secrrp_bit(spi) | PR_NVLOCK : secrrp_bit(spi);
}

uint8_t nk_fl_l_security(struct spi_chip *spi, uint32_t index)
{
    const uint32_t at = spi->frame.address + index;
    const bool hides_last_region = !as_fl_l(spi)->pr && fl_l_in_password_mode(spi);
    const uint32_t end = hides_last_region ? SECURITY_SIZE - SECURITY_REGION : SECURITY_SIZE;
    return at < end ? nk_spi_read_field(spi, AT(security0) + at) : 0xFF;
}

static bool region_may_change(struct spi_chip *spi, uint8_t error)
{
    const struct fl_l *fl = as_fl_l(spi);
    const uint32_t region = spi->frame.address / SECURITY_REGION;
    if (spi->frame.address >= SECURITY_SIZE) {
        return nk_spi_refuse_outside(spi, "security regions", SECURITY_SIZE);
    }
    const bool for_good = fl->registers[CR1] & CR1_LB0 << region;
    if (!for_good && (region < 2 || (fl->pr & PR_NVLOCK))) {
        return true;
    }
    REPORT(spi, PROTECTED, NULL,
           " aims at security region %lu, which %s has locked\n"
           "the chip refused, set %s, and stays busy until CLSR (30h)\n"
           "%s",
           (unsigned long)region, for_good ? "its LB bit" : "NVLOCK",
           error == P_ERR ? "P_ERR" : "E_ERR",
           for_good ? "use a region that is still open"
                    : "set NVLOCK first, by hardware reset or password, as the protection mode "
                      "allows");
    return nk_spi_fail(spi, error);
}

bool nk_fl_l_program_security(struct spi_chip *spi)
{
    return region_may_change(spi, P_ERR) &&
           nk_spi_program(spi, chip_field(&spi->chip, AT(security0)), nk_spi_page_load(spi),
                          TAG_PLAIN);
}

bool nk_fl_l_erase_security(struct spi_chip *spi)
{
    const struct work work = {.kind = NORSIM_ERASE,
                              .address = (uint32_t)AT(security0) +
                                         (spi->frame.address & ~(SECURITY_REGION - 1U)),
                              .length = SECURITY_REGION,
                              .ns = chip_duration(&spi->chip, T_SE)};
    return region_may_change(spi, E_ERR) && nk_spi_write_field(spi, work, NULL);
}

uint8_t nk_fl_l_irp(struct spi_chip *spi, uint32_t index)
{
    return field_byte(spi, AT(irp) + index % 2);
}

uint8_t nk_fl_l_pr(struct spi_chip *spi, uint32_t index)
{
    (void)index;
    return as_fl_l(spi)->pr;
}

uint8_t nk_fl_l_password(struct spi_chip *spi, uint32_t index)
{
    return fl_l_in_password_mode(spi) ? 0xFF : field_byte(spi, AT(password) + index % 8);
}

bool nk_fl_l_store_irp(struct spi_chip *spi, uint8_t low_byte, uint64_t ns)
{
    const uint8_t irp = field_byte(spi, AT(irp));
    const unsigned modes = ~low_byte & IRP_MODES;
    if (fl_l_mode_is_chosen(spi)) {
        REPORT(spi, REGISTER_LOCKED, "7.7.1",
               " writes IRP after its protection mode was chosen\n"
               "the chip refused, set P_ERR, and stays busy until CLSR (30h)\n"
               "IRP is fixed from then on; only the high-security variant comes with it open");
        return nk_spi_fail(spi, P_ERR);
    }
    if (modes & (modes - 1)) {
        return nk_spi_refuse_modes(spi); /* 6.6.6 */
    }
    if (irp & ~low_byte & IRP_BITS) {
        nk_spi_tell_irreversible(spi, modes ? "chose the protection mode" : "programmed IRP bits");
    }
    const uint8_t data = (uint8_t)(low_byte | ~IRP_BITS);
    const struct work work = {.kind = NORSIM_PROGRAM, .address = AT(irp), .length = 1, .ns = ns};
    return nk_spi_write_field(spi, work, &data);
}

bool nk_fl_l_program_irp(struct spi_chip *spi)
{
    return nk_fl_l_store_irp(spi, spi->buffer[0], chip_duration(&spi->chip, T_PP));
}

bool nk_fl_l_store_password(struct spi_chip *spi, uint32_t at, uint32_t length, uint64_t ns)
{
    if (fl_l_in_password_mode(spi)) {
        REPORT(spi, REGISTER_LOCKED, "7.7.3",
               " writes the password after password mode was chosen\n"
               "the chip ignored it, and shows no error\n"
               "program and verify the password before choosing the mode");
        return false;
    }
    nk_spi_tell_irreversible(spi, "programmed the password");
    const struct work work = {
        .kind = NORSIM_PROGRAM, .address = (uint32_t)AT(password) + at, .length = length, .ns = ns};
    return nk_spi_write_field(spi, work, spi->buffer);
}

bool nk_fl_l_program_password(struct spi_chip *spi)
{
    return nk_fl_l_store_password(spi, 0, 8, chip_duration(&spi->chip, T_PP));
}

bool nk_fl_l_lock(struct spi_chip *spi)
{
    as_fl_l(spi)->pr = secrrp_bit(spi);
    return nk_spi_write_disable(spi);
}

bool nk_fl_l_unlock(struct spi_chip *spi)
{
    if (!nk_spi_try_password(spi, AT(password), fl_l_in_password_mode(spi))) {
        return false;
    }
    as_fl_l(spi)->pr |= PR_NVLOCK;
    return true;
}
