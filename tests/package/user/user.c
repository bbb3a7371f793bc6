/* Uses both libraries, as C or as C++. */
#include <norkit/driver.h>
#include <norkit/sim.h>
#include <stdio.h>

int main(void)
{
    uint8_t id[3] = {0};
    struct norsim *chip = norsim_new("S25FL256L");
    norsim_spi(chip, "\x9F", 1, id, sizeof id);
    norsim_free(chip);
    printf("%02X %02X %02X\n", id[0], id[1], id[2]);
    return nordrv_strerror(NORDRV_ERR_TIMEOUT) ? 0 : 1;
}
