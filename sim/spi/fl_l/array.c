/* Program times, erases and suspend of the FL-L parts (8.5, 8.6). */
#include "fl_l.h"

uint32_t nk_fl_l_sector_size(struct norsim *chip, uint32_t offset)
{
    (void)chip;
    (void)offset;
    return KIB(4);
}

/* Note 113 of Table 64, capped at the time of a whole page. */
uint64_t nk_fl_l_program_ns(const struct spi_chip *spi, uint32_t bytes)
{
    const struct norsim *chip = &spi->chip;
    const uint64_t by_bytes = chip_duration(chip, T_BP1) + chip_duration(chip, T_BP2) * bytes;
    const uint64_t by_page = chip_duration(chip, T_PP);
    return by_bytes < by_page ? by_bytes : by_page;
}

bool nk_fl_l_sector_erase(struct spi_chip *spi)
{
    return nk_spi_erase(spi, KIB(4), chip_duration(&spi->chip, T_SE));
}

bool nk_fl_l_half_block_erase(struct spi_chip *spi)
{
    return nk_spi_erase(spi, KIB(32), chip_duration(&spi->chip, T_HBE));
}

bool nk_fl_l_block_erase(struct spi_chip *spi)
{
    return nk_spi_erase(spi, KIB(64), chip_duration(&spi->chip, T_BE));
}

bool nk_fl_l_chip_erase(struct spi_chip *spi)
{
    if (nk_fl_l_pointer_is_on(spi)) {
        REPORT(spi, PROTECTED, "7.6.3",
               " came with pointer region protection on\n"
               "the chip refused, set E_ERR, and stays busy until CLSR (30h)\n"
               "turn it off first: SPRP with A10 set");
        return nk_spi_fail(spi, E_ERR);
    }
    return nk_spi_erase(spi, spi->chip.part->info.size, chip_duration(&spi->chip, T_CE));
}

bool nk_fl_l_suspend(struct spi_chip *spi)
{
    return nk_spi_suspend(spi, SUS, chip_duration(&spi->chip, T_SL),
                          chip_duration(&spi->chip, T_RNS));
}

bool nk_fl_l_resume(struct spi_chip *spi)
{
    return nk_spi_resume(spi, SUS);
}
