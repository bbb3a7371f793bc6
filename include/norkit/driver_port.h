/* What a board gives libnordrv: one bus function and a delay. Included by <norkit/driver.h>. */
#ifndef NORKIT_DRIVER_PORT_H
#define NORKIT_DRIVER_PORT_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* How a serial phase uses the wires: a lane count, ORed with NORDRV_DDR for both clock edges. */
enum { NORDRV_X1 = 1, NORDRV_X2 = 2, NORDRV_X4 = 4, NORDRV_DDR = 8 };

/* One serial command, from CS# falling to CS# rising: opcode, address, mode byte, dummy clocks,
 * data. A port with no flags gets one lane, no mode byte, and dummy clocks in eights. */
struct nordrv_spi_op {
    uint8_t opcode;
    uint8_t opcode_io;
    uint8_t address_io; /* for the mode byte too */
    uint8_t data_io;
    uint8_t address_bytes; /* 0, 3 or 4, most significant first */
    uint8_t mode_bytes;    /* 0 or 1; its value is always FFh */
    uint8_t dummy_cycles;
    uint32_t clock_hz; /* run no faster than this; never above the port's clock_hz */
    uint32_t address;
    const void *tx; /* if `length` is not 0, exactly one of these two is set */
    void *rx;
    size_t length;
};

/* Parallel bus cycles at rising addresses, one for each bus word. On a 16-bit bus `offset` and
 * `length` are even, the address pins carry offset / 2, and the first byte of a pair is DQ7-DQ0. */
struct nordrv_parallel_op {
    uint32_t offset;
    const void *tx; /* exactly one of these two is set; either may be at an odd address */
    void *rx;
    size_t length;
};

enum nordrv_port_flag {
    NORDRV_PORT_DUAL = 1 << 0,      /* data on two lanes */
    NORDRV_PORT_QUAD = 1 << 1,      /* data on four lanes */
    NORDRV_PORT_ANY_DUMMY = 1 << 2, /* any count of dummy clocks */
    /* Each of these three needs NORDRV_PORT_ANY_DUMMY and the flags that it names. */
    NORDRV_PORT_WIDE_ADDRESS = 1 << 3, /* DUAL or QUAD: address and mode byte on the data lanes */
    NORDRV_PORT_DDR = 1 << 4,          /* QUAD, WIDE_ADDRESS: those and the data on both edges */
    NORDRV_PORT_QPI = 1 << 5,          /* QUAD, WIDE_ADDRESS: the opcode on four lanes too */
    NORDRV_PORT_STAY_SPI = 1 << 6,     /* use QPI only to get a chip out of that mode */
    NORDRV_PORT_X16 = 1 << 7,          /* a parallel bus of 16 bits, not 8 */
    NORDRV_PORT_VERIFY = 1 << 8,       /* read each write back, even if the chip has error bits */
    NORDRV_PORT_NO_RDID = 1 << 9,      /* the chip is an FL-D: do not try the 9Fh that it lacks */
    /* An SFDP chip with no 4-byte opcodes may be put in its 4-byte mode, which a boot ROM may not
     * expect. Without this flag, only its first 16 MiB are used. */
    NORDRV_PORT_4BYTE_MODE = 1 << 10,
    /* The chip leaves WEL set after a write, as QEMU's models do. On silicon that is the sign of a
     * dropped command; with this flag, a write is judged only by reading it back. */
    NORDRV_PORT_STICKY_WEL = 1 << 11
};

/* Set the members that you do not use to 0. A later version reads a member that it adds only if a
 * new flag says that it is there. */
struct nordrv_port {
    /* One of these two. Each returns 0, or anything else if the transfer failed. */
    int (*spi)(void *user, const struct nordrv_spi_op *op);
    int (*parallel)(void *user, const struct nordrv_parallel_op *op);
    /* Returns after at least `us` microseconds. It may sleep or yield. */
    void (*delay_us)(void *user, uint32_t us);
    void *user;
    uint32_t flags;      /* enum nordrv_port_flag */
    uint32_t clock_hz;   /* serial: the fastest clock that the board allows */
    size_t max_transfer; /* serial: the most data bytes in one command, 8 or more; 0 for any */
};

#ifdef __cplusplus
}
#endif

#endif
