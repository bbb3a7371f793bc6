/* How near the driver comes, in chip time, to what the datasheet and the bus allow. */
#include <stdio.h>
#include <stdlib.h>

#include "norsim_port.h"

#define MOST_BYTES (1 << 20)
#define QUAD_IO (NORDRV_PORT_QUAD | NORDRV_PORT_WIDE_ADDRESS | NORDRV_PORT_ANY_DUMMY)

/* Rates are MB/s, which is bytes a microsecond. A 16-byte page of GL-P takes tACC, and 25 ns for
 * each further cycle. Its access and write cycle times are those of each density's fastest grade.
 */
#define PAGE_MODE(access_ns, cycles) (16e3 / ((access_ns) + 25 * ((cycles)-1)))

static const struct row {
    const char *part, *bus;
    uint32_t flags, clock_mhz;
    double read_rate, write_rate; /* of the bus */
    double page_us;               /* typical */
    uint32_t block;               /* the fastest erase short of the whole chip */
    double block_ms, chip_s;
} rows[] = {
    {"S25FL001D", "x1, 25 MHz", 0, 25, 25 / 8., 25 / 8., 6000, 0x8000, 250, 1},
    {"S25FL002D", "x1, 25 MHz", 0, 25, 25 / 8., 25 / 8., 6000, 0x10000, 500, 2},
    {"S25FL016A", "x1, 50 MHz", 0, 50, 50 / 8., 50 / 8., 1400, 0x10000, 500, 10},
    {"S25FL127S", "x1, 108 MHz", 0, 108, 108 / 8., 108 / 8., 395, 0x10000, 130, 35},
    {"S25FL127S", "x4, 108 MHz", QUAD_IO, 108, 54, 40, 395, 0x10000, 130, 35},
    {"S25FL128L", "x4, 133 MHz", QUAD_IO, 133, 66.5, 66.5, 300, 0x10000, 270, 70},
    {"S25FL256L", "QPI, 133 MHz", QUAD_IO | NORDRV_PORT_QPI, 133, 66.5, 66.5, 300, 0x10000, 270,
     140},
    {"S25FL256L", "DDR, 66 MHz", QUAD_IO | NORDRV_PORT_DDR, 66, 66, 33, 300, 0x10000, 270, 140},
    {"S29GL128P", "x8", 0, 0, PAGE_MODE(90, 16), 1e3 / 90, 480, 0x20000, 500, 64},
    {"S29GL128P", "x16", NORDRV_PORT_X16, 0, PAGE_MODE(90, 8), 2e3 / 90, 480, 0x20000, 500, 64},
    {"S29GL256P", "x16", NORDRV_PORT_X16, 0, PAGE_MODE(90, 8), 2e3 / 90, 480, 0x20000, 500, 128},
    {"S29GL512P", "x16", NORDRV_PORT_X16, 0, PAGE_MODE(100, 8), 2e3 / 100, 480, 0x20000, 500, 256},
    {"S29GL01GP", "x16", NORDRV_PORT_X16, 0, PAGE_MODE(110, 8), 2e3 / 110, 480, 0x20000, 500, 512},
};

static void require(int status)
{
    if (status != NORDRV_OK) {
        fprintf(stderr, "%s\n", nordrv_strerror(status));
        exit(1);
    }
}

/* Prints the rate since `*since`, and its share of the best possible. */
static void print_lap(struct norsim *chip, uint64_t *since, double bytes, double best_us)
{
    double us = (double)(norsim_time(chip) - *since) / 1e3;
    *since = norsim_time(chip);
    printf(" %.3g (%.1f%%%s) |", bytes / us, 100 * best_us / us,
           best_us < 0.95 * us ? ", MISS" : "");
}

static void measure(const struct row *row, uint8_t *buffer)
{
    struct norsim *chip = norsim_new(row->part);
    struct nordrv_port port = norsim_port(chip, row->flags);
    struct nordrv flash;
    port.clock_hz = row->clock_mhz * 1000000;
    require(nordrv_probe(&flash, &port));
    require(nordrv_store_read_mode(&flash));
    const struct nordrv_info *info = nordrv_get_info(&flash);
    uint32_t half = info->size / 2;
    uint32_t length = half < MOST_BYTES ? half : MOST_BYTES;
    double bytes = length;

    printf("| %s | %s |", row->part, row->bus);
    uint64_t since = norsim_time(chip);
    require(nordrv_read(&flash, half, buffer, length));
    print_lap(chip, &since, bytes, bytes / row->read_rate);
    for (uint32_t i = 0; i < length; i++) {
        buffer[i] = (uint8_t)(i * 7);
    }
    require(nordrv_program(&flash, half, buffer, length));
    print_lap(chip, &since, bytes,
              bytes / row->write_rate + bytes / info->page_size * row->page_us);
    require(nordrv_erase(&flash, half, length));
    print_lap(chip, &since, bytes, bytes / row->block * row->block_ms * 1e3);
    require(nordrv_erase(&flash, 0, info->size));
    print_lap(chip, &since, info->size, row->chip_s * 1e6);
    printf("\n");
    norsim_free(chip);
}

int main(void)
{
    static uint8_t buffer[MOST_BYTES];
    printf("| MB/s in chip time (of the limit; target 95%%) | bus | read | program | erase | "
           "chip erase |\n|---|---|---|---|---|---|\n");
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        measure(&rows[i], buffer);
    }
    return 0;
}
