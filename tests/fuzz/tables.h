/* The driver on a chip of no known maker, whose SFDP or CFI table is XORed with the input. If it
 * takes the table, its geometry must add up. */
#ifndef TESTS_FUZZ_TABLES_H
#define TESTS_FUZZ_TABLES_H

#include "fuzz.h"
#include "norsim_port.h"

struct stranger {
    struct nordrv_port wire;
    struct input changes;
    uint8_t last_write;
    unsigned cycles_left; /* a table may ask for hours of waiting, which is only slow */
};

static inline uint8_t change_at(const struct stranger *stranger, size_t index)
{
    return index < stranger->changes.size ? stranger->changes.data[index] : 0;
}

static inline void stranger_delay(void *user, uint32_t us)
{
    const struct stranger *stranger = user;
    stranger->wire.delay_us(stranger->wire.user, us);
}

static inline void use_chip(struct nordrv *flash)
{
    const struct nordrv_info *info = nordrv_get_info(flash);
    struct nordrv_range first;
    struct nordrv_range last;
    uint8_t bytes[70] = {0};
    REQUIRE(info->size && info->page_size && nordrv_sector_at(flash, 0, &first) == 0);
    REQUIRE(nordrv_sector_at(flash, info->size - 1, &last) == 0);
    REQUIRE(first.offset == 0 && last.offset + last.length == info->size);
    nordrv_read(flash, last.offset, bytes, sizeof bytes);
    nordrv_program(flash, 1, bytes, sizeof bytes);
    nordrv_erase(flash, 0, first.length <= 1 << 20 ? first.length : 0);
    nordrv_find_protected(flash, last.offset, &first);
}

/* `port` has the bus function that stands between the driver and the chip. */
static inline int try_table(const char *part, uint32_t flags, struct nordrv_port port,
                            struct input changes)
{
    struct norsim *chip = norsim_new(part);
    struct stranger stranger = {norsim_port(chip, flags), changes, 0, 20000};
    struct nordrv flash;
    norsim_set_rule(chip, NORSIM_RULE_ALL, NORSIM_LEVEL_OFF);
    norsim_set(chip, NORSIM_OPT_FAST_FORWARD, 1);
    port.delay_us = stranger_delay;
    port.user = &stranger;
    port.flags = flags;
    port.clock_hz = stranger.wire.clock_hz;
    if (nordrv_probe(&flash, &port) == 0) {
        use_chip(&flash);
    }
    norsim_free(chip);
    return 0;
}

#endif
