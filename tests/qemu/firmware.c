/* Erases the last 196 KiB of a chip of QEMU's (or more, to a whole sector), and copies part of the
 * chip's start to there. test_models.py then judges the image file. */
#include <stdio.h>
#include <stdlib.h>

#include "firmware.h"

/* From picolibc's <semihost.h>, which the linters' compiler lacks. QEMU counts nanoseconds. */
uint64_t sys_semihost_elapsed(void);

void board_delay_us(void *user, uint32_t us)
{
    (void)user;
    uint64_t end = sys_semihost_elapsed() + us * UINT64_C(1000);
    while (sys_semihost_elapsed() < end) {
    }
}

static void check(int status)
{
    if (status != NORDRV_OK) {
        printf("%s\n", nordrv_strerror(status));
        exit(1);
    }
}

int main(void)
{
    static uint8_t data[1000];
    struct nordrv_port port = board_port();
    struct nordrv flash;
    struct nordrv_range first;
#ifdef ONE_LANE
    check(nordrv_probe_serial(&flash, &port));
#else
    check(nordrv_probe(&flash, &port));
#endif
    const struct nordrv_info *info = nordrv_get_info(&flash);
    check(nordrv_sector_at(&flash, info->size - 0x31000, &first));

    check(nordrv_erase_start(&flash, first.offset, info->size - first.offset));
    check(nordrv_suspend(&flash));
    check(nordrv_read(&flash, 3, data, sizeof data));
    check(nordrv_resume(&flash));
    check(nordrv_wait(&flash));
    check(nordrv_program(&flash, info->size - 0x20000 - 501, data, sizeof data));

    printf("%s %lu %lu\n", nordrv_get_name(&flash), (unsigned long)info->size,
           (unsigned long)first.length);
    /* QEMU writes the image file in the background, and finishes that only if it is told to quit.
     */
    for (;;) {
        board_delay_us(NULL, 1000);
    }
}
