#include "board.h"

static int spi(void *user, const struct nordrv_spi_op *op)
{
    uint8_t header[5] = {op->opcode};
    size_t count = 1;
    for (unsigned i = op->address_bytes; i > 0; i--) {
        header[count++] = (uint8_t)(op->address >> 8 * (i - 1));
    }

    board_spi_select(user, op->clock_hz);
    int status = board_spi_exchange(user, header, NULL, count);
    if (status == 0 && op->dummy_cycles) {
        status = board_spi_exchange(user, NULL, NULL, op->dummy_cycles / 8);
    }
    if (status == 0 && op->length) {
        status = board_spi_exchange(user, op->tx, op->rx, op->length);
    }
    board_spi_deselect(user);
    return status;
}

struct nordrv_port spi_port(void *user, uint32_t clock_hz)
{
    return (struct nordrv_port){
        .spi = spi, .delay_us = board_delay_us, .user = user, .clock_hz = clock_hz};
}
