#include "norsim_port.h"

#include <string.h>

/* The two libraries number lanes and edges alike, so the `_io` values pass straight through. */
static int spi(void *user, const struct nordrv_spi_op *op)
{
    struct norsim *chip = user;
    uint8_t address[5];
    size_t count = 0;
    for (unsigned i = op->address_bytes; i > 0; i--) {
        address[count++] = (uint8_t)(op->address >> 8 * (i - 1));
    }
    if (op->mode_bytes) {
        address[count++] = 0xFF;
    }

    norsim_set(chip, NORSIM_OPT_SCK_HZ, op->clock_hz);
    norsim_spi_select(chip);
    norsim_spi_send(chip, op->opcode_io, &op->opcode, 1);
    if (count) {
        norsim_spi_send(chip, op->address_io, address, count);
    }
    if (op->dummy_cycles) {
        norsim_spi_dummy(chip, op->dummy_cycles);
    }
    if (op->length && op->tx) {
        norsim_spi_send(chip, op->data_io, op->tx, op->length);
    } else if (op->length) {
        norsim_spi_receive(chip, op->data_io, op->rx, op->length);
    }
    return norsim_spi_deselect(chip);
}

static int parallel_x8(void *user, const struct nordrv_parallel_op *op)
{
    if (op->rx) {
        return norsim_bus_read_bytes(user, op->offset, op->rx, op->length);
    }
    const uint8_t *bytes = op->tx;
    int status = NORSIM_OK;
    for (uint32_t i = 0; i < op->length; i++) {
        status = norsim_bus_write(user, op->offset + i, bytes[i]);
    }
    return status;
}

static int parallel_x16(void *user, const struct nordrv_parallel_op *op)
{
    if (op->rx) {
        return norsim_bus_read_bytes(user, op->offset, op->rx, op->length);
    }
    const uint8_t *bytes = op->tx;
    int status = NORSIM_OK;
    for (uint32_t i = 0; i < op->length; i += 2) {
        status =
            norsim_bus_write(user, (op->offset + i) / 2, (uint16_t)(bytes[i] | bytes[i + 1] << 8));
    }
    return status;
}

static void delay_us(void *user, uint32_t us)
{
    norsim_wait(user, us * UINT64_C(1000));
}

struct nordrv_port norsim_port(struct norsim *chip, uint32_t flags)
{
    const struct norsim_part *part = norsim_part_of(chip);
    struct nordrv_port port = {.delay_us = delay_us, .user = chip, .flags = flags};
    if (part->bus == NORSIM_BUS_SPI) {
        port.spi = spi;
        port.clock_hz = part->max_clock_hz;
        if (strcmp(part->family, "FL-D") == 0) {
            port.flags |= NORDRV_PORT_NO_RDID;
        }
    } else {
        bool x16 = flags & NORDRV_PORT_X16;
        port.parallel = x16 ? parallel_x16 : parallel_x8;
        norsim_set_pin(chip, NORSIM_PIN_BYTE, x16 ? NORSIM_HIGH : NORSIM_LOW);
    }
    return port;
}
