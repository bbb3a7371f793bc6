#include <norkit/sim.h>
#include <stdio.h>

int main(void)
{
    struct norsim *chip = norsim_new("S25FL128L");
    norsim_spi(chip, "\x02\x00\x10\x00hi", 6, NULL, 0); /* a program, with no write enable */
    puts(norsim_last_report(chip)->text);
    norsim_free(chip);
}
