#include "tables.h"

/* The header is at 0, and the tables at 300h. */
static size_t input_index(uint32_t address)
{
    return address < 0x300 ? address : address - 0x300 + 0x20;
}

static int spi(void *user, const struct nordrv_spi_op *op)
{
    struct stranger *stranger = user;
    uint8_t *rx = op->rx;
    if (!stranger->cycles_left || stranger->wire.spi(stranger->wire.user, op)) {
        return -1;
    }
    stranger->cycles_left--;
    for (uint32_t i = 0; rx && i < op->length; i++) {
        if (op->opcode == 0x5A) {
            rx[i] ^= change_at(stranger, input_index(op->address + i));
        } else if (op->opcode == 0x9F) {
            rx[i] = 0xEF;
        }
    }
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct input input = {data, size};
    const uint32_t flags = take(&input, 1) & 1 ? NORDRV_PORT_DUAL | NORDRV_PORT_QUAD |
                                                     NORDRV_PORT_ANY_DUMMY | NORDRV_PORT_4BYTE_MODE
                                               : 0;
    return try_table("S25FL256L", flags, (struct nordrv_port){.spi = spi}, input);
}
