/* The serial simulator, with the checker on, against plain memory. An argument picks the rows whose
 * name holds it. */
#include <malloc.h>
#include <norkit/sim_spi_pins.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "baselines.h"
#include "harness.h"

enum { MIB = 1 << 20, SIZE = 16 * MIB, LONG_READ = 64 << 10, PAGE = 256, REPEATS = 200 };

struct rig {
    struct norsim *chip;
    struct norsim_snapshot *full;
    struct plain_chip plain;
    uint8_t *scratch;
    unsigned sum;
    _Alignas(64) uint8_t buffer[LONG_READ];
};

static void put_header(uint8_t *header, uint8_t opcode, uint32_t address)
{
    header[0] = opcode;
    header[1] = (uint8_t)(address >> 16);
    header[2] = (uint8_t)(address >> 8);
    header[3] = (uint8_t)address;
}

static void quad_reads(void *context)
{
    struct rig *rig = context;
    uint8_t header[5] = {0};
    for (uint32_t at = 0; at < SIZE; at += LONG_READ) {
        put_header(header, 0xEB, at);
        norsim_spi_select(rig->chip);
        norsim_spi_send(rig->chip, NORSIM_X1, header, 1);
        norsim_spi_send(rig->chip, NORSIM_X4, header + 1, 4);
        norsim_spi_dummy(rig->chip, 8);
        norsim_spi_receive(rig->chip, NORSIM_X4, rig->buffer, LONG_READ);
        norsim_spi_deselect(rig->chip);
    }
}

static void long_copies(void *context)
{
    struct rig *rig = context;
    for (uint32_t at = 0; at < SIZE; at += LONG_READ) {
        plain_copy(rig->buffer, rig->plain.array + at, LONG_READ);
    }
}

static void page_reads(void *context)
{
    struct rig *rig = context;
    uint8_t header[4];
    for (uint32_t at = 0; at < SIZE; at += PAGE) {
        put_header(header, 0x03, at);
        norsim_spi(rig->chip, header, sizeof header, rig->buffer, PAGE);
    }
}

static void page_copies(void *context)
{
    struct rig *rig = context;
    for (uint32_t at = 0; at < SIZE; at += PAGE) {
        plain_copy(rig->buffer, rig->plain.array + at, PAGE);
    }
}

static void program_page(struct rig *rig, uint32_t at)
{
    uint8_t status = 1;
    put_header(rig->buffer, 0x02, at);
    norsim_spi(rig->chip, "\x06", 1, NULL, 0);
    norsim_spi(rig->chip, rig->buffer, 4 + PAGE, NULL, 0);
    while (status & 1) {
        norsim_spi(rig->chip, "\x05", 1, &status, 1);
    }
}

/* Zeros can be programmed over anything, so each round does the same work. */
static void page_programs(void *context)
{
    struct rig *rig = context;
    memset(rig->buffer, 0, 4 + PAGE);
    for (uint32_t at = 0; at < SIZE; at += PAGE) {
        program_page(rig, at);
    }
}

static void transfers(void *context)
{
    struct rig *rig = context;
    struct norsim *chip = rig->chip;
    unsigned sum = 0;
    norsim_spi_select(chip);
    norsim_spi_send(chip, NORSIM_X1, "\x03\0\0\0", 4);
    for (uint32_t i = 0; i < MIB; i++) {
        sum += norsim_spi_transfer(chip, 0xFF);
    }
    norsim_spi_deselect(chip);
    rig->sum += sum;
}

static void byte_reads(void *context)
{
    struct rig *rig = context;
    unsigned sum = 0;
    rig->plain.address = 0;
    for (uint32_t i = 0; i < MIB; i++) {
        sum += plain_next_byte(&rig->plain);
    }
    rig->sum += sum;
}

static void pin_read(void *context)
{
    enum { HALF_PS = 5000, SELECTED = NORSIM_SPI_RESET_N };
    struct rig *rig = context;
    struct norsim *chip = rig->chip;
    unsigned sum = 0;
    norsim_spi_pins(chip, 100000, SELECTED);
    for (unsigned i = 0; i < 32 + 8; i++) {
        const uint32_t pins =
            SELECTED | (i < 32 ? NORSIM_SPI_DRIVES(1) | 0x6BU << 24 << i >> 31 : 0);
        norsim_spi_pins(chip, HALF_PS, pins);
        norsim_spi_pins(chip, HALF_PS, pins | NORSIM_SPI_SCK);
    }
    for (uint32_t i = 0; i < MIB; i++) {
        sum += norsim_spi_pins(chip, HALF_PS, SELECTED);
        norsim_spi_pins(chip, HALF_PS, SELECTED | NORSIM_SPI_SCK);
    }
    norsim_spi_pins(chip, HALF_PS, NORSIM_SPI_IDLE);
    rig->sum += sum;
}

static void shift_register(void *context)
{
    struct rig *rig = context;
    unsigned sum = 0;
    rig->plain.address = 0;
    for (uint32_t i = 0; i < MIB; i++) {
        sum += plain_edge(&rig->plain, 0);
        plain_edge(&rig->plain, 1);
    }
    rig->sum += sum;
}

static void creations(void *context)
{
    (void)context;
    for (size_t i = 0; i < REPEATS; i++) {
        norsim_free(norsim_new(norsim_part_at(i % 10)->name));
    }
}

static void restores(void *context)
{
    struct rig *rig = context;
    memset(rig->buffer, 0, 4 + PAGE);
    for (uint32_t i = 0; i < REPEATS; i++) {
        program_page(rig, i * LONG_READ);
        norsim_restore(rig->chip, rig->full);
    }
}

static void fills(void *context)
{
    struct rig *rig = context;
    for (int i = 0; i < REPEATS; i++) {
        plain_fill(rig->scratch, i, MIB);
    }
}

static void measure_fresh_chip(void)
{
    const size_t before = mallinfo2().uordblks;
    struct norsim *chip = norsim_new("S25FL256L");
    bench_figure("A fresh S25FL256L", "KB", (double)(mallinfo2().uordblks - before) / 1000,
                 BENCH_TIME_AT_MOST, 1000);
    norsim_free(chip);
}

int main(int argc, char **argv)
{
    static struct rig rig;
    const struct bench_row rows[] = {
        {"64 KiB quad reads", "memcpy", quad_reads, long_copies, &rig, BENCH_RATE_AT_LEAST, 0.9, 0},
        {"256-byte reads over 16 MiB", "memcpy of 256 bytes behind a call", page_reads, page_copies,
         &rig, BENCH_TIME_AT_MOST, 3, 0},
        {"Byte-at-a-time `transfer`", "an array read behind a call", transfers, byte_reads, &rig,
         BENCH_TIME_AT_MOST, 3, 0},
        {"Pin API, long quad read", "a bare shift register", pin_read, shift_register, &rig,
         BENCH_RATE_AT_LEAST, 0.5, 0},
        {"Create and destroy a part", "memset of 1 MiB", creations, fills, &rig, BENCH_TIME_AT_MOST,
         1, 0},
        {"Change a page, restore a snapshot", "memset of 1 MiB", restores, fills, &rig,
         BENCH_TIME_AT_MOST, 1, 0},
        {"WREN, 256-byte program, poll", "memcpy of 256 bytes behind a call", page_programs,
         page_copies, &rig, BENCH_TIME_AT_MOST, 10, 0},
    };
    measure_fresh_chip();
    rig.chip = norsim_new("S25FL128L");
    rig.plain.array = malloc(SIZE);
    rig.scratch = malloc(MIB);
    if (!rig.chip || !rig.plain.array || !rig.scratch) {
        return 1;
    }
    for (uint32_t i = 0; i < SIZE; i++) {
        rig.plain.array[i] = (uint8_t)(i * 2654435761U >> 24);
    }
    norsim_load(rig.chip, 0, rig.plain.array, SIZE);
    norsim_load_field(rig.chip, "cr1", "\x02", 1);
    norsim_set(rig.chip, NORSIM_OPT_FAST_FORWARD, 0);
    rig.full = norsim_snapshot(rig.chip);
    for (size_t i = 0; i < sizeof rows / sizeof rows[0]; i++) {
        if (argc < 2 || strstr(rows[i].name, argv[1])) {
            bench_run(&rows[i]);
        }
    }
    const struct norsim_report *report = norsim_last_report(rig.chip);
    if (report) {
        (void)fprintf(stderr, "%s\n", report->text);
    }
    return report != NULL;
}
