/* The parallel bus against a RAM array, with the checker on. */
#include <malloc.h>
#include <norkit/sim.h>
#include <stdlib.h>
#include <string.h>

#include "baseline.h"
#include "harness.h"

enum { WORDS = 1 << 19, BYTES = WORDS * 2, BULK = 64 << 10, PASSES = 4 };

struct rig {
    struct norsim *chip;
    uint16_t words[WORDS];
    uint8_t out[BULK];
    uint32_t stride; /* odd, so that each pass reads every word */
    uint32_t sum;    /* the chip adds what it reads, and the baseline takes it away */
};

static void read_chip(void *context)
{
    struct rig *rig = context;
    const uint32_t stride = rig->stride;
    uint32_t sum = 0;
    for (uint32_t i = 0; i < WORDS * PASSES; i++) {
        sum += norsim_bus_read(rig->chip, i * stride % WORDS);
    }
    rig->sum += sum;
}

static void read_array(void *context)
{
    struct rig *rig = context;
    const uint32_t stride = rig->stride;
    uint32_t sum = 0;
    for (uint32_t i = 0; i < WORDS * PASSES; i++) {
        sum += plain_read(rig->words, i * stride % WORDS);
    }
    rig->sum -= sum;
}

static void copy_chip(void *context)
{
    struct rig *rig = context;
    for (uint32_t i = 0; i < 1024; i++) {
        norsim_bus_read_bytes(rig->chip, i * BULK % BYTES, rig->out, BULK);
        rig->sum += rig->out[i];
    }
}

static void copy_array(void *context)
{
    static void *(*volatile copy)(void *, const void *, size_t) = memcpy;
    struct rig *rig = context;
    for (uint32_t i = 0; i < 1024; i++) {
        copy(rig->out, &rig->words[i * BULK % BYTES / 2], BULK);
        rig->sum -= rig->out[i];
    }
}

static size_t heap_in_use(void)
{
    const struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

int main(void)
{
    static struct rig rig;
    const size_t before = heap_in_use();
    rig.chip = norsim_new("S29GL01GP");
    bench_figure("Memory of a fresh S29GL01GP", "KB", (double)(heap_in_use() - before) / 1000,
                 BENCH_TIME_AT_MOST, 1000);

    for (uint32_t i = 0; i < WORDS; i++) {
        rig.words[i] = (uint16_t)(i * 2654435761U >> 13);
    }
    norsim_load(rig.chip, 0, rig.words, BYTES);
    rig.stride = 1;
    bench_run(&(struct bench_row){"Parallel word reads, in order", "an array read behind a call",
                                  read_chip, read_array, &rig, BENCH_TIME_AT_MOST, 3, 0});
    rig.stride = 40503;
    bench_run(&(struct bench_row){"Parallel word reads, scattered over 1 MiB",
                                  "an array read behind a call", read_chip, read_array, &rig,
                                  BENCH_TIME_AT_MOST, 3, 0});
    bench_run(&(struct bench_row){"Parallel bulk reads of 64 KiB", "memcpy", copy_chip, copy_array,
                                  &rig, BENCH_RATE_AT_LEAST, 0.9, 0});
    norsim_free(rig.chip);
    return rig.sum ? EXIT_FAILURE : EXIT_SUCCESS;
}
