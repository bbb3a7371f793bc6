/* Block protection and advanced sector protection of the S25FL127S (9.3, 9.4, 10.8). */
#include "fl_s.h"

struct lock_bit {
    uint32_t byte;
    uint8_t mask;
};

static struct lock_bit lock_bit(const struct fl_s *fl, uint32_t address)
{
    uint32_t index = address / KIB(64);
    if (fl->sr2 & SR2_UNIFORM) {
        index &= ~3U;
    } else if (fl_s_in_parameters(fl, address)) {
        index = 256 + address / KIB(4) % 16;
    }
    return (struct lock_bit){index / 8, (uint8_t)(1U << index % 8)};
}

static bool dyb_protects(const struct fl_s *fl, uint32_t address)
{
    const struct lock_bit bit = lock_bit(fl, address);
    return fl->dybs_set[bit.byte] & bit.mask;
}

static bool ppb_protects(const struct fl_s *fl, uint32_t address)
{
    const struct lock_bit bit = lock_bit(fl, address);
    return !(field_byte(&fl->spi, AT(ppb) + bit.byte) & bit.mask);
}

/* Tables 9.1 and 9.2: from a 64th of the array, doubling up to all of it. */
static bool bp_protects(const struct fl_s *fl, uint32_t address)
{
    const uint32_t size = fl->spi.chip.part->info.size;
    const unsigned bp = (fl->sr1 & SR1_BP) >> 2;
    const uint32_t bytes = bp ? size >> (7 - bp) : 0;
    return fl->cr1 & CR1_TBPROT ? address < bytes : address >= size - bytes;
}

const char *nk_fl_s_protector(const struct spi_chip *spi, uint32_t address)
{
    const struct fl_s *fl = (const struct fl_s *)spi;
    if (bp_protects(fl, address)) {
        return "the BP bits";
    }
    if (dyb_protects(fl, address)) {
        return "its DYB";
    }
    return ppb_protects(fl, address) ? "its PPB" : NULL;
}

static bool in_password_mode(const struct spi_chip *spi)
{
    return !(field_byte(spi, AT(aspr)) & ASPR_PASSWORD);
}

uint8_t nk_fl_s_dyb(struct spi_chip *spi, uint32_t index)
{
    (void)index;
    return dyb_protects(as_fl_s(spi), spi->frame.address) ? 0x00 : 0xFF;
}

uint8_t nk_fl_s_ppb(struct spi_chip *spi, uint32_t index)
{
    (void)index;
    return ppb_protects(as_fl_s(spi), spi->frame.address) ? 0x00 : 0xFF;
}

uint8_t nk_fl_s_ppb_lock(struct spi_chip *spi, uint32_t index)
{
    (void)index;
    return !as_fl_s(spi)->ppbs_locked;
}

uint8_t nk_fl_s_aspr(struct spi_chip *spi, uint32_t index)
{
    return field_byte(spi, AT(aspr) + index % 2);
}

uint8_t nk_fl_s_password(struct spi_chip *spi, uint32_t index)
{
    return in_password_mode(spi) ? floating_byte(spi) : field_byte(spi, AT(password) + index % 8);
}

bool nk_fl_s_write_dyb(struct spi_chip *spi)
{
    struct fl_s *fl = as_fl_s(spi);
    const struct lock_bit bit = lock_bit(fl, spi->frame.address);
    if (spi->buffer[0] == 0x00) {
        fl->dybs_set[bit.byte] |= bit.mask;
    } else if (spi->buffer[0] == 0xFF) {
        fl->dybs_set[bit.byte] &= (uint8_t)~bit.mask;
    } else {
        REPORT(spi, BAD_SEQUENCE, "8.6.10",
               " gave the value %02Xh\n"
               "the chip left the DYB alone, set P_ERR, and stays busy until CLSR (30h)\n"
               "write 00h to protect the sector, or FFh to open it",
               spi->buffer[0]);
        return nk_spi_fail(spi, P_ERR);
    }
    return nk_spi_write_disable(spi);
}

static bool ppbs_may_change(struct spi_chip *spi, uint8_t error)
{
    if (!as_fl_s(spi)->ppbs_locked) {
        return true;
    }
    REPORT(spi, REGISTER_LOCKED, "9.4.4",
           " came with the PPBs locked\n"
           "the chip refused, set %s, and stays busy until CLSR (30h)\n"
           "%s",
           error == P_ERR ? "P_ERR" : "E_ERR",
           in_password_mode(spi) ? "unlock them with PASSU (E9h) first"
                                 : "only a hardware reset or a power cycle unlocks them");
    return nk_spi_fail(spi, error);
}

static bool program_field(struct spi_chip *spi, size_t at, const uint8_t *data, uint32_t length)
{
    const struct work work = {.kind = NORSIM_PROGRAM,
                              .address = (uint32_t)at,
                              .length = length,
                              .ns = nk_fl_s_program_ns(spi, length)};
    return nk_spi_write_field(spi, work, data);
}

bool nk_fl_s_program_ppb(struct spi_chip *spi)
{
    const struct lock_bit bit = lock_bit(as_fl_s(spi), spi->frame.address);
    const uint8_t data = (uint8_t)~bit.mask;
    return ppbs_may_change(spi, P_ERR) && program_field(spi, AT(ppb) + bit.byte, &data, 1);
}

bool nk_fl_s_erase_ppbs(struct spi_chip *spi)
{
    const struct work work = {.kind = NORSIM_ERASE,
                              .address = AT(ppb),
                              .length = LOCK_BYTES,
                              .ns = chip_duration(&spi->chip, T_SE)};
    return ppbs_may_change(spi, E_ERR) && nk_spi_write_field(spi, work, NULL);
}

bool nk_fl_s_lock_ppbs(struct spi_chip *spi)
{
    as_fl_s(spi)->ppbs_locked = true;
    return nk_spi_write_disable(spi);
}

static bool refuse_after_mode(struct spi_chip *spi, bool with_error)
{
    REPORT(spi, REGISTER_LOCKED, "8.6.6",
           " came after the protection mode was chosen\n"
           "the chip %s\n"
           "the password and the ASP register are fixed from then on",
           with_error ? "refused, set P_ERR, and stays busy until CLSR (30h)" : "ignored it");
    return with_error && nk_spi_fail(spi, P_ERR);
}

bool nk_fl_s_program_aspr(struct spi_chip *spi)
{
    const uint8_t modes = spi->buffer[0] & ASPR_MODES;
    if (fl_s_mode_is_chosen(spi)) {
        return refuse_after_mode(spi, true);
    }
    if (!modes) {
        return nk_spi_refuse_modes(spi); /* 9.4.1 */
    }
    if (modes != ASPR_MODES) {
        nk_spi_tell_irreversible(spi, modes & ASPR_PASSWORD ? "chose persistent protection"
                                                            : "chose password protection");
    }
    const uint8_t data[] = {(uint8_t)(modes | ~ASPR_MODES), 0xFF};
    return program_field(spi, AT(aspr), data, sizeof data);
}

bool nk_fl_s_program_password(struct spi_chip *spi)
{
    if (fl_s_mode_is_chosen(spi)) {
        return refuse_after_mode(spi, !in_password_mode(spi));
    }
    nk_spi_tell_irreversible(spi, "programmed the password");
    return program_field(spi, AT(password), spi->buffer, 8);
}

bool nk_fl_s_unlock(struct spi_chip *spi)
{
    if (!nk_spi_try_password(spi, AT(password), in_password_mode(spi))) {
        return false;
    }
    as_fl_s(spi)->ppbs_locked = false;
    return nk_spi_write_disable(spi);
}
