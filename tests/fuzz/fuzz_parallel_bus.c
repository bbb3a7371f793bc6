#include <norkit/sim_bus_pins.h>

#include "engine.h"

static uint64_t act(struct norsim *chip, unsigned choice, struct input *input)
{
    const uint32_t value = take(input, 1);
    /* Mostly the few places that sequences need. */
    static const uint32_t places[] = {0, 0x55, 0x555, 0x2AA, 0xAAA, 0x10000, 0x7FFFFF};
    const uint32_t address = value % 8 == 7 ? take(input, 4) : places[value % 8] + value / 64;
    uint8_t bytes[64] = {0};
    if (choice <= 1) {
        norsim_bus_write(chip, choice ? 0xAAA : 0x555, 0xAA);
        norsim_bus_write(chip, choice ? 0x555 : 0x2AA, 0x55);
    }
    if (choice <= 4) {
        norsim_bus_write(chip, address, (uint16_t)take(input, choice == 4 ? 2 : 1));
    } else if (choice == 5) {
        return norsim_bus_read(chip, address);
    } else if (choice == 6) {
        norsim_bus_read_bytes(chip, address, bytes, value / 4);
        return bytes[value / 8] + (uint64_t)norsim_bus_ready(chip);
    } else {
        const uint32_t controls = take(input, 2) & 0x1FF;
        const uint16_t dq = (uint16_t)take(input, 2);
        return norsim_bus_pins(chip, value * 1000, controls, address, dq, choice == 7 ? 0 : 0xFFFF)
            ->dq;
    }
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct input input = {data, size};
    return try_engine("S29GL128P", take(&input, 1) & 1 ? "dyb-set,wp-lowest" : NULL, input, act);
}
