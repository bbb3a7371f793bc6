/* The sector layouts of the S25FL127S, and its erases and suspends (8.2, 10.5, 10.6). */
#include "fl_s.h"

uint32_t nk_fl_s_sector_size(struct norsim *chip, uint32_t offset)
{
    const struct fl_s *fl = (const struct fl_s *)chip;
    if (fl->sr2 & SR2_UNIFORM) {
        return KIB(256);
    }
    return fl_s_in_parameters(fl, offset) ? KIB(4) : KIB(64);
}

uint64_t nk_fl_s_program_ns(const struct spi_chip *spi, uint32_t bytes)
{
    (void)bytes;
    return chip_duration(&spi->chip, spi->setup.page_size == 512 ? T_PP_512 : T_PP);
}

bool nk_fl_s_parameter_erase(struct spi_chip *spi)
{
    const uint32_t size = nk_fl_s_sector_size(&spi->chip, spi->frame.address);
    if (size != KIB(4)) {
        REPORT(spi, NO_SUCH_SECTOR, NULL,
               " aims at 0x%06lX, which is in a %lu KB sector\n"
               "the chip ignored it, and shows no error\n"
               "use SE (D8h) there: only the sixteen parameter sectors are 4 KB",
               (unsigned long)spi->frame.address, (unsigned long)size / 1024);
        return false;
    }
    return nk_spi_erase(spi, size, chip_duration(&spi->chip, T_SE));
}

bool nk_fl_s_sector_erase(struct spi_chip *spi)
{
    const uint32_t size = nk_fl_s_sector_size(&spi->chip, spi->frame.address);
    if (size == KIB(4)) {
        return nk_spi_erase(spi, KIB(64), chip_duration(&spi->chip, T_SE_PARAMETERS));
    }
    return nk_spi_erase(spi, size, chip_duration(&spi->chip, size == KIB(64) ? T_SE : T_SE_256K));
}

bool nk_fl_s_bulk_erase(struct spi_chip *spi)
{
    const struct fl_s *fl = as_fl_s(spi);
    if (fl->sr1 & SR1_BP) {
        REPORT(spi, PROTECTED, NULL,
               " came with BP bits set\n"
               "the chip erased nothing, and shows no error\n"
               "clear the BP bits first");
        return false;
    }
    struct work work = {.command = &spi->frame.command->info,
                        .kind = NORSIM_ERASE,
                        .length = spi->chip.part->info.size,
                        .ns =
                            chip_duration(&spi->chip, fl->sr2 & SR2_UNIFORM ? T_BE_UNIFORM : T_BE)};
    uint8_t picked[MOST_OPERATION_BYTES] = {0};
    for (uint32_t at = 0; at < work.length; at += KIB(4)) {
        const char *protector = nk_fl_s_protector(spi, at);
        if (!protector) {
            picked[at / KIB(4) / 8] |= (uint8_t)(1U << at / KIB(4) % 8);
        } else if (!work.unit) {
            work.unit = KIB(4);
            REPORT(spi, PROTECTED, NULL,
                   " reaches 0x%06lX, which is protected by %s\n"
                   "the chip steps round each protected sector, and shows no error\n"
                   "lift the protection first, if all of the chip is to be erased",
                   (unsigned long)at, protector);
        }
    }
    nk_begin(&spi->chip, &work, work.unit ? picked : NULL);
    return true;
}

static bool suspend(struct spi_chip *spi, unsigned kind)
{
    return nk_spi_suspend(spi, kind, chip_duration(&spi->chip, T_SL),
                          chip_duration(&spi->chip, T_RS));
}

bool nk_fl_s_suspend_erase(struct spi_chip *spi)
{
    if (!chip_busy(&spi->chip) && suspended_kinds(spi)) {
        return nk_spi_refuse(spi, ESUS);
    }
    return suspend(spi, ESUS);
}

bool nk_fl_s_suspend_program(struct spi_chip *spi)
{
    return suspend(spi, PSUS);
}

bool nk_fl_s_resume_erase(struct spi_chip *spi)
{
    return nk_spi_resume(spi, ESUS);
}

bool nk_fl_s_resume_program(struct spi_chip *spi)
{
    return nk_spi_resume(spi, PSUS);
}
