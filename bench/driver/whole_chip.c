/* A whole S29GL01GP erased, written and read through the driver, against the chip's own time. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness.h"
#include "norsim_port.h"

#define PIECE (1 << 20)
#define ROUNDS 3

static uint8_t data[PIECE];
static uint8_t read_back[PIECE];

/* Chip time over wall time; 0 if anything went wrong. */
static double speed_up(void)
{
    double start = bench_seconds();
    struct norsim *chip = norsim_new("S29GL01GP");
    struct nordrv_port port = norsim_port(chip, NORDRV_PORT_X16);
    struct nordrv flash;
    uint32_t size = norsim_part_of(chip)->size;
    bool ok =
        nordrv_probe(&flash, &port) == NORDRV_OK && nordrv_erase(&flash, 0, size) == NORDRV_OK;
    for (uint32_t at = 0; ok && at < size; at += PIECE) {
        ok = nordrv_program(&flash, at, data, PIECE) == NORDRV_OK;
    }
    for (uint32_t at = 0; ok && at < size; at += PIECE) {
        ok = nordrv_read(&flash, at, read_back, PIECE) == NORDRV_OK &&
             memcmp(read_back, data, PIECE) == 0;
    }
    ok = ok && norsim_report_count(chip, NORSIM_RULE_ALL) == 0;
    double chip_seconds = (double)norsim_time(chip) / 1e9;
    norsim_free(chip);
    return ok ? chip_seconds / (bench_seconds() - start) : 0;
}

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

int main(void)
{
    double ratios[ROUNDS];
    uint32_t seed = 1;
    for (size_t i = 0; i < PIECE; i++) {
        seed = seed * 1664525 + 1013904223;
        data[i] = (uint8_t)(seed >> 24);
    }
    for (int i = 0; i < ROUNDS; i++) {
        ratios[i] = speed_up();
    }
    qsort(ratios, ROUNDS, sizeof *ratios, ascending);
    if (ratios[0] == 0) {
        fprintf(stderr, "the chip did not give back what was written, or the checker spoke\n");
        return 1;
    }
    char unit[80];
    snprintf(unit, sizeof unit, "times faster than the chip (%.0f to %.0f)", ratios[0],
             ratios[ROUNDS - 1]);
    bench_figure("Whole S29GL01GP erased, written and read through libnordrv", unit,
                 ratios[ROUNDS / 2], BENCH_RATE_AT_LEAST, 500);
    return 0;
}
