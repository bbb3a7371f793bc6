#include <norkit/sim_spi_pins.h>

#include "engine.h"

static uint64_t act(struct norsim *chip, unsigned choice, struct input *input)
{
    uint8_t tx[16] = {0};
    uint8_t rx[600] = {0};
    uint64_t digest = 0;
    const uint32_t value = take(input, 1);
    const unsigned io = 1U << value / 16 % 3 | (value & 0x80 ? NORSIM_DDR : 0);
    const size_t length = choice <= 3 ? value % 16 : 0;
    for (size_t i = 0; i < length; i++) {
        tx[i] = (uint8_t)take(input, 1);
    }
    if (choice == 0) {
        norsim_spi(chip, "\x06", 1, NULL, 0);
    }
    if (choice <= 1) {
        norsim_spi(chip, tx, length, rx, value / 16);
    } else if (choice == 2) {
        norsim_spi_send(chip, io, tx, length);
    } else if (choice == 3) {
        norsim_spi_exchange(chip, value & 16 ? tx : NULL, rx, value & 16 ? length : 2 * value);
    } else if (choice == 4) {
        norsim_spi_receive(chip, io, rx, value % 16);
    } else if (choice == 5) {
        (value & 1 ? norsim_spi_select : norsim_spi_deselect)(chip);
    } else if (choice == 6) {
        norsim_spi_dummy(chip, value % 32);
        norsim_spi_send_bits(chip, value, value / 32);
    } else {
        const uint32_t pins = take(input, 3);
        for (uint32_t edge = 0; edge <= value % 32; edge++) {
            digest = digest * 31 +
                     norsim_spi_pins(chip, value * 100, edge % 2 ? pins ^ NORSIM_SPI_SCK : pins);
        }
    }
    for (size_t i = 0; i < 16; i++) {
        digest = digest * 31 + rx[i];
    }
    return digest;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct input input = {data, size};
    const struct norsim_part *part = norsim_part_at(take(&input, 1) % 6);
    return try_engine(part->name, part->size == 32U << 20 ? "high-security" : NULL, input, act);
}
