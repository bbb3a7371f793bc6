/* Not memcpy: the chip must see each cycle once, in order, and at the bus's own width. */
#include "board.h"

static int cycles_x8(void *base, const struct nordrv_parallel_op *op)
{
    volatile uint8_t *chip = (volatile uint8_t *)base + op->offset;
    const uint8_t *tx = op->tx;
    uint8_t *rx = op->rx;
    for (size_t i = 0; i < op->length; i++) {
        if (tx) {
            chip[i] = tx[i];
        } else {
            rx[i] = chip[i];
        }
    }
    return 0;
}

static int cycles_x16(void *base, const struct nordrv_parallel_op *op)
{
    volatile uint16_t *chip = (volatile uint16_t *)base + op->offset / 2;
    const uint8_t *tx = op->tx;
    uint8_t *rx = op->rx;
    for (size_t i = 0; i < op->length; i += 2, chip++) {
        if (tx) {
            *chip = (uint16_t)(tx[i] | tx[i + 1] << 8);
        } else {
            uint16_t word = *chip;
            rx[i] = (uint8_t)word;
            rx[i + 1] = (uint8_t)(word >> 8);
        }
    }
    return 0;
}

struct nordrv_port mapped_port(void *base, uint32_t flags)
{
    return (struct nordrv_port){.parallel = flags & NORDRV_PORT_X16 ? cycles_x16 : cycles_x8,
                                .delay_us = board_delay_us,
                                .user = base,
                                .flags = flags};
}
