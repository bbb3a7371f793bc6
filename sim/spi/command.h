/* A serial command is one row of its family's table. */
#ifndef SIM_SPI_COMMAND_H
#define SIM_SPI_COMMAND_H

#include "../core/part.h"

struct spi_chip;

enum {
    /* What a command needs. */
    WEL = 1 << 0,
    QUAD = 1 << 1,
    NO_QPI = 1 << 2,
    NEEDS = WEL | QUAD | NO_QPI,
    /* The states, besides standby, in which the chip takes it. */
    BUSY = 1 << 3,
    ERR = 1 << 4,  /* an error is latched */
    ESUS = 1 << 5, /* erase suspend */
    PSUS = 1 << 6, /* program suspend, alone or inside an erase suspend */
    SLEEP = 1 << 7,
    DEAF = 1 << 8, /* off, or in a reset or a recovery time: no row has this */
    SUS = ESUS | PSUS,
    AWAKE = BUSY | ERR | SUS,
    /* How its frame goes. */
    ARRAY = 1 << 9,    /* the address is in the array */
    PAGE = 1 << 10,    /* the data wraps in the page buffer */
    MODE = 1 << 11,    /* mode bits follow the address */
    WRAP = 1 << 12,    /* burst wrap applies */
    GUARDED = 1 << 13, /* WP# can lock it out, so its timing counts */
    BOOT = 1 << 14     /* AutoBoot: no opcode, and the address is preset */
};

/* Address bytes. A34 is three, or four in the long address mode. */
enum { A0 = 0, A3 = 3, A4 = 4, A34 = 8 | 3 };

/* A latency is a number of cycles, or one of these, which the registers set. */
enum {
    L_FIRST = 0x80,
    L_FAST = L_FIRST,
    L_DOR,
    L_DIOR,
    L_QOR,
    L_QIOR,
    L_DDR,
    L_OTHER, /* FL-L: reads of registers, SFDP and security regions. FL-S: AutoBoot */
    L_END
};

enum { ANY_LENGTH = UINT16_MAX };

struct spi_command {
    struct norsim_command info;
    /* Gives output byte number `index`. NULL if there is no output, or if it is the array. */
    uint8_t (*read)(struct spi_chip *spi, uint32_t index);
    /* Acts when CS# rises; false if it refused. */
    bool (*run)(struct spi_chip *spi);
    bool outputs;
    uint16_t least, most; /* input bytes */
    uint16_t flags;
    uint8_t address;
    uint8_t latency;
    uint8_t mhz;
};

/* Lanes of the opcode, the address and the data, outside QPI mode. */
#define IO_111 NORSIM_X1, NORSIM_X1
#define IO_112 NORSIM_X1, NORSIM_X2
#define IO_122 NORSIM_X2, NORSIM_X2
#define IO_114 NORSIM_X1, NORSIM_X4
#define IO_144 NORSIM_X4, NORSIM_X4
#define IO_DDR NORSIM_X4 | NORSIM_DDR, NORSIM_X4 | NORSIM_DDR

#define READS_ARRAY .outputs = true
#define READS(handler) .outputs = true, .read = (handler)
#define RUNS(handler) .run = (handler)
#define TAKES(least_bytes, most_bytes, handler)                                                    \
    .least = (least_bytes), .most = (most_bytes), .run = (handler)
#define NOTHING .most = ANY_LENGTH

/* A table has 256 rows, by opcode; those with no name are unused. */
#define COMMAND(opcode, name, lanes, address_bytes, cycles, top_mhz, traits, section, summary,     \
                ...)                                                                               \
    [opcode] = {{opcode, name, summary, section, lanes, (address_bytes)&7},                        \
                .flags = (traits),                                                                 \
                .address = (address_bytes),                                                        \
                .latency = (cycles),                                                               \
                .mhz = (top_mhz),                                                                  \
                __VA_ARGS__}

#endif
