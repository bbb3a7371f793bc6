/* The ways to reach a chip. Each is a port for the driver. */
#ifndef HOST_PROGRAMMER_BACKEND_H
#define HOST_PROGRAMMER_BACKEND_H

#include <norkit/driver.h>

#include "host/session/session.h"

/* Make it the first member of the back end's own struct, and the port's `user`. */
struct backend {
    struct nordrv_port port;
    size_t max_read;    /* the port's max_transfer for reading the array */
    struct error error; /* why the port's bus function failed */
    /* Returns once all that the port was given has reached the chip, or its file. */
    bool (*sync)(struct backend *backend, struct error *error);
    /* Whether the range has cells that a power cut tore. Only a simulated chip can tell: else NULL.
     */
    bool (*is_torn)(const struct backend *backend, uint64_t start, uint64_t end);
    /* Frees the back end, even on failure. */
    bool (*close)(struct backend *backend, struct error *error);
};

/* Long wires and clips are good for this much. */
enum { DEFAULT_SPEED_HZ = 10 * 1000 * 1000 };

struct link;

struct backend *virtual_backend_open(const struct session_config *config, struct error *error);
/* `speed_hz` is 0 for the default. This one takes over `link`, even on failure. */
struct backend *serprog_backend_open(struct link *link, uint32_t speed_hz, struct error *error);
struct backend *spidev_backend_open(const char *path, uint32_t speed_hz, unsigned lanes,
                                    struct error *error);

/* The port flags that help when the part is known before the probe. */
uint32_t part_port_flags(const struct norsim_part *part);

/* An opcode, an address, a mode byte and 255 dummy clocks. */
enum { MAX_SPI_HEADER = 38 };

/* Writes the opcode, address and mode byte, and returns how many bytes they are. */
size_t spi_header(const struct nordrv_spi_op *op, uint8_t header[MAX_SPI_HEADER]);
/* The same with the dummy clocks as bytes, for a bus that knows nothing else. */
size_t spi_header_with_dummy(const struct nordrv_spi_op *op, uint8_t header[MAX_SPI_HEADER]);
/* The most data bytes that one command can read, and write. */
void backend_set_limits(struct backend *backend, size_t max_read, size_t max_write);
void sleep_us(uint32_t us);

#endif
