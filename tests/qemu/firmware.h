#ifndef TESTS_QEMU_FIRMWARE_H
#define TESTS_QEMU_FIRMWARE_H

#include "board.h"

/* The port to the flash of the board that this firmware is built for. */
struct nordrv_port board_port(void);

#endif
