/* What spi_port.c and mapped_port.c need from a board. */
#ifndef BOARD_H
#define BOARD_H

#include <norkit/driver.h>

/* You write these. `user` is the port's. mapped_port.c needs only the delay. */
void board_delay_us(void *user, uint32_t us);
/* Sets SCK to `clock_hz` or less, in mode 0, and lowers CS#. */
void board_spi_select(void *user, uint32_t clock_hz);
/* Full duplex. With no `tx` it sends FFh, and with no `rx` it drops what comes in. 0 on success. */
int board_spi_exchange(void *user, const void *tx, void *rx, size_t length);
void board_spi_deselect(void *user);

/* A serial chip on an ordinary one-lane SPI controller. */
struct nordrv_port spi_port(void *user, uint32_t clock_hz);
/* A parallel chip at `base` in uncached memory. `flags` has NORDRV_PORT_X16 for a 16-bit bus. */
struct nordrv_port mapped_port(void *base, uint32_t flags);

#endif
