#include "host/programmer/backend.h"

#include <errno.h>
#include <string.h>
#include <time.h>

uint32_t part_port_flags(const struct norsim_part *part)
{
    return strcmp(part->family, "FL-D") == 0 ? NORDRV_PORT_NO_RDID : 0;
}

size_t spi_header(const struct nordrv_spi_op *op, uint8_t header[MAX_SPI_HEADER])
{
    size_t length = 0;
    header[length++] = op->opcode;
    for (unsigned i = op->address_bytes; i > 0; i--) {
        header[length++] = (uint8_t)(op->address >> 8 * (i - 1));
    }
    if (op->mode_bytes) {
        header[length++] = 0xFF;
    }
    return length;
}

size_t spi_header_with_dummy(const struct nordrv_spi_op *op, uint8_t header[MAX_SPI_HEADER])
{
    size_t length = spi_header(op, header);
    memset(header + length, 0xFF, op->dummy_cycles / 8);
    return length + op->dummy_cycles / 8;
}

void backend_set_limits(struct backend *backend, size_t max_read, size_t max_write)
{
    /* A power of two splits a page evenly. */
    size_t limit = max_read < max_write ? max_read : max_write;
    while (limit & (limit - 1)) {
        limit &= limit - 1;
    }
    backend->port.max_transfer = limit;
    backend->max_read = max_read;
}

void sleep_us(uint32_t us)
{
    struct timespec left = {us / 1000000, us % 1000000 * 1000L};
    while (nanosleep(&left, &left) != 0 && errno == EINTR) {
    }
}
