/* The AST1030's flash controller in user mode, where each access to the window is one SPI byte. */
#include "firmware.h"

struct controller {
    uint32_t config, address_mode, interrupts, commands, chip0;
};

#define FMC ((volatile struct controller *)0x7E620000)
#define WINDOW ((volatile uint8_t *)0x80000000)

#ifdef ONE_LANE
#define FLAGS 0
#else
#define FLAGS (NORDRV_PORT_DUAL | NORDRV_PORT_QUAD | NORDRV_PORT_4BYTE_MODE)
#endif

enum { CHIP0_WRITABLE = 1 << 16, USER_MODE = 3, DESELECT = 4 };

static int spi(void *user, const struct nordrv_spi_op *op)
{
    (void)user;
    FMC->address_mode = op->address_bytes == 4; /* QEMU finds the dummy byte by this */
    FMC->chip0 = USER_MODE;
    *WINDOW = op->opcode;
    for (unsigned i = op->address_bytes; i > 0; i--) {
        *WINDOW = (uint8_t)(op->address >> 8 * (i - 1));
    }
    for (unsigned i = 0; i < op->dummy_cycles / 8U; i++) {
        *WINDOW = 0xFF;
    }
    for (size_t i = 0; i < op->length; i++) {
        if (op->tx) {
            *WINDOW = ((const uint8_t *)op->tx)[i];
        } else {
            ((uint8_t *)op->rx)[i] = *WINDOW;
        }
    }
    FMC->chip0 = USER_MODE | DESELECT;
    return 0;
}

struct nordrv_port board_port(void)
{
    FMC->config |= CHIP0_WRITABLE;
    FMC->chip0 = USER_MODE | DESELECT;
    return (struct nordrv_port){.spi = spi,
                                .delay_us = board_delay_us,
                                .flags = FLAGS | NORDRV_PORT_STICKY_WEL,
                                .clock_hz = 50000000};
}
