/* Seeded random calls on every part, bus and timing, against a plain array. */
#include <stdio.h>
#include <stdlib.h>

#include "rig.h"

#define STEPS 300
#define WINDOW (512 * KIB)

static uint64_t seed;
/* What the chip should hold. The calls stay in one window of it, so that they often meet. */
static uint8_t model[WINDOW];
static uint32_t base, span;

static uint32_t below(uint32_t limit)
{
    seed = seed * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (uint32_t)(seed >> 33) % limit;
}

static struct nordrv_range random_range(void)
{
    uint32_t length = 1 + below(below(2) ? 8 : 1500);
    uint32_t near_edge = (below(span / 0x8000) * 0x8000 + span - below(600)) % span;
    uint32_t offset = below(2) ? near_edge : below(span);
    return (struct nordrv_range){base + offset, length < span - offset ? length : span - offset};
}

static struct nordrv_range sectors_of(uint32_t first_byte, uint32_t last_byte)
{
    struct nordrv_range first;
    struct nordrv_range last;
    ok(nordrv_sector_at(&rig.flash, first_byte, &first));
    ok(nordrv_sector_at(&rig.flash, last_byte, &last));
    return (struct nordrv_range){first.offset, last.offset + last.length - first.offset};
}

static struct nordrv_range random_sectors(void)
{
    uint32_t first = below(span);
    uint32_t last = first + below(below(2) ? 0x3000 : 0x30000);
    return sectors_of(base + first, base + (last < span ? last : span - 1));
}

static bool meet(struct nordrv_range a, struct nordrv_range b)
{
    return a.offset < b.offset + b.length && b.offset < a.offset + a.length;
}

static void read_range(struct nordrv_range range)
{
    uint8_t read[1500];
    ok(nordrv_read(&rig.flash, range.offset, read, range.length));
    check(memcmp(read, model + (range.offset - base), range.length) == 0);
}

/* Carries a job through as a main loop would, with reads in between. */
static void run_job(struct nordrv_range job)
{
    struct nordrv_range busy = sectors_of(job.offset, job.offset + job.length - 1);
    uint32_t pause_us = 0;
    for (int32_t hint; (hint = nordrv_poll(&rig.flash, pause_us)) != NORDRV_OK;) {
        check(hint > 0);
        pause_us = below(2 * (uint32_t)hint);
        norsim_wait(rig.chip, pause_us * UINT64_C(1000));
        if (below(4) == 0) {
            struct nordrv_range range = random_range();
            ok(nordrv_suspend(&rig.flash));
            if (!meet(range, busy)) {
                read_range(range);
            }
            ok(nordrv_resume(&rig.flash));
        }
    }
}

static void write_range(struct nordrv_range range, bool erase, struct nordrv_range locked)
{
    uint8_t data[1500];
    uint8_t *cells = model + (range.offset - base);
    for (uint32_t i = 0; !erase && i < range.length; i++) {
        data[i] = (uint8_t)(cells[i] & (below(256) | rig_data()[i]));
    }
    int status = erase ? nordrv_erase_start(&rig.flash, range.offset, range.length)
                       : nordrv_program_start(&rig.flash, range.offset, data, range.length);
    expect(meet(range, locked) ? NORDRV_ERR_PROTECTED : NORDRV_OK, status);
    if (status != NORDRV_OK) {
        return;
    }
    if (below(2)) {
        run_job(range);
    } else {
        ok(nordrv_wait(&rig.flash));
    }
    if (erase) {
        memset(cells, 0xFF, range.length);
    } else {
        memcpy(cells, data, range.length);
    }
}

/* Protects some sectors, or lifts what is protected. Returns what is protected afterwards. */
static struct nordrv_range toggle_protection(struct nordrv_range locked)
{
    static enum nordrv_lifetime lifetime;
    if (locked.length) {
        ok(nordrv_unprotect(&rig.flash, locked.offset, locked.length, lifetime));
        return (struct nordrv_range){0, 0};
    }
    locked = random_sectors();
    lifetime = below(2) ? NORDRV_VOLATILE : NORDRV_PERSISTENT;
    if (below(2)) {
        locked.length = rig.info->size - locked.offset;
        lifetime = rig_is("GL-P") ? NORDRV_VOLATILE : lifetime;
    }
    int status = nordrv_protect(&rig.flash, locked.offset, locked.length, lifetime);
    check(status == NORDRV_OK || status == NORDRV_ERR_ALIGN || status == NORDRV_ERR_UNSUPPORTED);
    return status == NORDRV_OK ? locked : (struct nordrv_range){0, 0};
}

static void step(struct nordrv_range *locked)
{
    uint32_t choice = below(40);
    if (choice < 12) {
        read_range(random_range());
    } else if (choice < 30) {
        write_range(random_range(), false, *locked);
    } else if (choice < 35) {
        write_range(random_sectors(), true, *locked);
    } else if (choice < 37) {
        *locked = toggle_protection(*locked);
    } else if (choice == 37 && nordrv_sleep(&rig.flash) == NORDRV_OK) {
        ok(nordrv_wake(&rig.flash));
    } else if (choice == 38 && !locked->length) {
        ok(nordrv_reset(&rig.flash));
    }
}

static void run(const struct norsim_part *part, uint32_t wiring, bool max_timing, uint64_t run_seed)
{
    static const char *const fl_s_layouts[] = {"01 00 00 00", "01 00 44 00", "01 00 C0 C0"};
    static const size_t transfer_limits[] = {0, 0, 8, 100, 4096};
    seed = run_seed;
    rig_open(part->name, NULL, wiring);
    snprintf(rig.context, sizeof rig.context, "seed %llu", (unsigned long long)run_seed);
    if (rig_is("FL-S")) {
        rig_spi_write(fl_s_layouts[below(COUNT(fl_s_layouts))]);
        norsim_clear_reports(rig.chip);
    }
    norsim_set(rig.chip, NORSIM_OPT_MAX_TIMING, max_timing);
    norsim_set(rig.chip, NORSIM_OPT_FLOAT_LEVEL, below(2));
    rig.port.max_transfer = transfer_limits[below(COUNT(transfer_limits))];
    rig.port.clock_hz = below(2) ? (1 + below(200)) * MHZ : rig.port.clock_hz;
    rig_probe();
    if (wiring & NORDRV_PORT_QUAD) {
        ok(nordrv_store_read_mode(&rig.flash));
    }

    span = part->size < WINDOW ? part->size : WINDOW;
    base = below(3) * ((part->size - span) / 2); /* the start, across the middle, or the end */
    rig_load(base, span);
    memcpy(model, rig_data(), span);
    struct nordrv_range locked = {0, 0};
    for (int i = 0; i < STEPS; i++) {
        step(&locked);
        check_silent();
    }
    check(rig_holds(base, model, span));
    check(base == 0 || rig_holds(base - 4 * KIB, NULL, 4 * KIB));
    for (uint32_t at = 0; at < part->size; at += NORSIM_WEAR_UNIT) {
        check(at - base < span || (norsim_wear(rig.chip, NULL, at, NORSIM_WEAR_ERASES) == 0 &&
                                   norsim_wear(rig.chip, NULL, at, NORSIM_WEAR_PROGRAMS) == 0));
    }
}

/* NORKIT_SEED in the environment tries other calls. */
TEST(same_bytes_and_a_silent_checker)
{
    static const uint32_t serial[] = {PLAIN, DUAL, DUAL_IO, QUAD, QUAD_IO, DDR, QPI, QPI_DDR};
    const char *chosen = getenv("NORKIT_SEED");
    uint64_t next_seed = chosen ? strtoull(chosen, NULL, 10) * 1000 : 0;
    size_t parts = 0;
    for (const struct norsim_part *part; (part = norsim_part_at(parts)); parts++) {
        for (int max_timing = 0; max_timing < 2; max_timing++) {
            if (part->bus == NORSIM_BUS_PARALLEL) {
                run(part, PLAIN, max_timing, next_seed++);
                run(part, X16, max_timing, next_seed++);
                continue;
            }
            FOR_EACH (wiring, serial) {
                run(part, *wiring, max_timing, next_seed++);
            }
        }
    }
    assert_true(parts >= 10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(same_bytes_and_a_silent_checker),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
