/* Firmware that counts its boots in the flash's last sector, one byte for each. */
#include <stdio.h>
#include <stdlib.h>

#include "serprog_port.h"

static void check(int status)
{
    if (status != NORDRV_OK) {
        printf("flash: %s\n", nordrv_strerror(status));
        exit(1);
    }
}

int main(void)
{
    struct nordrv_port port = serprog_port();
    struct nordrv flash;
    check(nordrv_probe_serial(&flash, &port));
    const struct nordrv_info *info = nordrv_get_info(&flash);
    printf("found %s, %lu KiB\n", nordrv_get_name(&flash), (unsigned long)info->size / 1024);

    struct nordrv_range sector;
    uint8_t marks[256];
    check(nordrv_sector_at(&flash, info->size - 1, &sector));
    check(nordrv_read(&flash, sector.offset, marks, sizeof marks));
    unsigned boots = 0;
    while (boots < sizeof marks && marks[boots] != 0xFF) {
        boots++;
    }
    if (boots == sizeof marks) {
        check(nordrv_erase(&flash, sector.offset, sector.length));
        boots = 0;
    }
    const uint8_t mark = 0;
    check(nordrv_program(&flash, sector.offset + boots, &mark, 1));
    printf("boot %u\n", boots + 1);
    return 0;
}
