#include "tables.h"

static int parallel(void *user, const struct nordrv_parallel_op *op)
{
    struct stranger *stranger = user;
    if (!stranger->cycles_left || stranger->wire.parallel(stranger->wire.user, op)) {
        return -1;
    }
    stranger->cycles_left--;
    if (op->tx) {
        stranger->last_write = op->length <= 2 ? *(const uint8_t *)op->tx : 0;
    } else if (stranger->last_write == 0x90 && op->offset == 0) {
        *(uint8_t *)op->rx = 0xC2;
    } else if (stranger->last_write == 0x98) {
        *(uint8_t *)op->rx ^= change_at(stranger, op->offset / 2 - 0x10);
    }
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct input input = {data, size};
    const uint32_t flags = take(&input, 1) & 1 ? NORDRV_PORT_X16 : 0;
    return try_table("S29GL128P", flags, (struct nordrv_port){.parallel = parallel}, input);
}
