/* Short ways to talk to a serial chip in a test. */
#ifndef TESTS_SIM_BUS_H
#define TESTS_SIM_BUS_H

#include <norkit/sim_faults.h>
#include <string.h>

#include "unit.h"

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define SEND(chip, ...)                                                                            \
    norsim_spi(chip, (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__}), NULL, \
               0)

enum { WREN = 0x06, RDSR = 0x05, READ = 0x03, PP = 0x02, ERASE_4K = 0x20, ERASE_BLOCK = 0xD8 };

static inline struct norsim *seeded(const char *part, uint64_t seed)
{
    struct norsim *chip = NULL;
    assert_int_equal(norsim_create(&chip, part, NULL, seed), NORSIM_OK);
    return chip;
}

static inline uint8_t read_register(struct norsim *chip, uint8_t opcode)
{
    uint8_t value = 0;
    norsim_spi(chip, &opcode, 1, &value, 1);
    return value;
}

static inline void begin_at(struct norsim *chip, uint8_t opcode, uint32_t address)
{
    const uint8_t header[] = {opcode, (uint8_t)(address >> 16), (uint8_t)(address >> 8),
                              (uint8_t)address};
    norsim_spi_select(chip);
    norsim_spi_send(chip, NORSIM_X1, header, sizeof header);
}

static inline void read_at(struct norsim *chip, uint32_t address, uint8_t *out, size_t length)
{
    begin_at(chip, READ, address);
    norsim_spi_receive(chip, NORSIM_X1, out, length);
    norsim_spi_deselect(chip);
}

/* WREN and the command; it does not wait. */
static inline void start(struct norsim *chip, uint8_t opcode, uint32_t address, const void *data,
                         size_t length)
{
    SEND(chip, WREN);
    begin_at(chip, opcode, address);
    norsim_spi_send(chip, NORSIM_X1, data, length);
    norsim_spi_deselect(chip);
}

static inline void finish(struct norsim *chip, uint8_t opcode, uint32_t address, const void *data,
                          size_t length)
{
    start(chip, opcode, address, data, length);
    norsim_wait_ready(chip);
}

static inline void reboot(struct norsim *chip, enum norsim_tear tear)
{
    norsim_cut(chip, tear);
    norsim_power(chip, true);
    norsim_wait_ready(chip);
}

static inline size_t count_of_byte(const uint8_t *bytes, size_t length, uint8_t value)
{
    size_t count = 0;
    for (size_t i = 0; i < length; i++) {
        count += bytes[i] == value;
    }
    return count;
}

static inline uint32_t next_random(uint64_t *seed)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(*seed >> 33);
}

#endif
