/* Software reset and deep power-down of the FL-L parts (8.11, 8.12). */
#include "fl_l.h"

/* RST looks back for this. */
bool nk_fl_l_enable_reset(struct spi_chip *spi)
{
    (void)spi;
    return true;
}

bool nk_fl_l_software_reset(struct spi_chip *spi)
{
    if (!spi->previous || spi->previous->run != nk_fl_l_enable_reset) {
        REPORT(spi, BAD_SEQUENCE, NULL,
               " did not come straight after RSTEN (66h)\n"
               "the chip ignored it\n"
               "send 66h, then 99h, with no command between them, not even a status read");
        return false;
    }
    return nk_spi_software_reset(spi);
}

bool nk_fl_l_sleep(struct spi_chip *spi)
{
    return nk_spi_sleep(spi, chip_duration(&spi->chip, T_DP));
}

bool nk_fl_l_wake(struct spi_chip *spi)
{
    return nk_spi_wake(spi, chip_duration(&spi->chip, T_RES));
}
