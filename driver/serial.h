/* The serial side. Sections are those of the FL-S (S25FL127S) and FL-L datasheets. */
#ifndef DRIVER_SERIAL_H
#define DRIVER_SERIAL_H

#include "device.h"

enum opcode {
    OP_WRR = 0x01,
    OP_PP = 0x02,
    OP_WRDI = 0x04,
    OP_RDSR1 = 0x05,
    OP_WREN = 0x06,
    OP_RDSR2 = 0x07,
    OP_FAST_READ = 0x0B, /* each read's 4-byte twin is the next opcode */
    OP_4PP = 0x12,
    OP_RDCR2 = 0x15,
    OP_READ_MODE = 0x2B,    /* ASPRD */
    OP_PROGRAM_MODE = 0x2F, /* ASPP, IRPP */
    OP_CLSR = 0x30,
    OP_RDCR3 = 0x33,
    OP_4QPP = 0x34,
    OP_RDCR1 = 0x35,
    OP_DOR = 0x3B,
    OP_OTPP = 0x42,
    OP_RSFDP = 0x5A,
    OP_RDAR = 0x65,
    OP_QOR = 0x6B,
    OP_WRAR = 0x71,
    OP_SUSPEND = 0x75,
    OP_RESUME = 0x7A,
    OP_RDID = 0x9F,
    OP_LOCK_NV = 0xA6, /* PLBWR, PRL */
    OP_READ_NV_LOCK = 0xA7,
    OP_RES = 0xAB,
    OP_4BEN = 0xB7,
    OP_DPD = 0xB9,
    OP_DIOR = 0xBB,
    OP_CHIP_ERASE = 0xC7,
    OP_READ_LOCK = 0xE0, /* DYBRD, 4IBLRD */
    OP_PASSRD = 0xE7,
    OP_PASSP = 0xE8,
    OP_4BEX = 0xE9,
    OP_QIOR = 0xEB,
    OP_DDRQIOR = 0xED,

    FL_S_BRRD = 0x16,
    FL_S_BRWR = 0x17,
    FL_S_OTPR = 0x4B,
    FL_S_PGSP = 0x85,
    FL_S_PGRS = 0x8A,
    FL_S_DYBWR = 0xE1,
    FL_S_PPBRD = 0xE2,
    FL_S_PPBP = 0xE3,
    FL_S_PPBE = 0xE4,
    FL_S_PASSU = 0xE9,
    FL_S_RESET = 0xF0,

    FL_L_QPIEN = 0x38,
    FL_L_SECRE = 0x44,
    FL_L_SECRR = 0x48,
    FL_L_RUID = 0x4B,
    FL_L_RSTEN = 0x66,
    FL_L_RST = 0x99,
    FL_L_4IBL = 0xE1,
    FL_L_4IBUL = 0xE2,
    FL_L_4SPRP = 0xE3,
    FL_L_PASSU = 0xEA,
    FL_L_QPIEX = 0xF5
};

/* Numbered as in the FL-L register map (Table 42), but for the FL-S bank register. */
enum reg { SR1, SR2, CR1, CR2, CR3, BAR };

enum {
    SR1_WIP = 0x01,
    SR1_WEL = 0x02,
    SR1_BP = 0x1C,
    SR1_SRWD = 0x80,      /* SRP0 on FL-L */
    ERROR_BITS = 0x60,    /* in SR1 on FL-S, in SR2 on FL-L */
    SR2_SUSPENDED = 0x03, /* PS and ES */
    CR1_QUAD = 0x02,

    FL_S_CR1_FREEZE = 0x01,
    FL_S_CR1_TBPARM = 0x04,
    FL_S_CR1_BPNV = 0x08,
    FL_S_CR1_TBPROT = 0x20,
    FL_S_CR1_LC_SHIFT = 6,
    FL_S_SR2_PAGE_512 = 0x40,
    FL_S_SR2_UNIFORM = 0x80,
    FL_S_BAR_BA24 = 0x01,

    FL_L_CR1_SRP1 = 0x01,
    FL_L_CR1_LB_SHIFT = 2,
    FL_L_CR1_CMP = 0x40,
    FL_L_CR2_ADS = 0x01,
    FL_L_CR2_WPS = 0x04,
    FL_L_CR3_NO_WRAP = 0x10,
    /* The low bits of the pointer register (7.6.3). */
    FL_L_POINTER_BELOW = 0x200,
    FL_L_POINTER_OFF = 0x400,
    FL_L_POINTER_ALL = 0x800
};

#define FL_L_VOLATILE UINT32_C(0x800000)
#define MULTI_IO_FLAGS                                                                             \
    (NORDRV_PORT_DUAL | NORDRV_PORT_QUAD | NORDRV_PORT_ANY_DUMMY | NORDRV_PORT_WIDE_ADDRESS |      \
     NORDRV_PORT_DDR | NORDRV_PORT_QPI)
#define MHZ UINT32_C(1000000)
#define QPI_SWITCH_US 2          /* tQEN and tQEX */
#define RES_US 30                /* the longest tRES, the S25FL016A's */
#define REGISTER_MAX_US 780000UL /* the longest tW, the S25FL127S's, and its tSE */

/* serial_bus.c. A command is built in dev->op: prepare it, adjust it, then send or receive. */
void nordrv_spi_prepare_at(struct device *dev, uint8_t opcode, uint8_t address_bytes,
                           uint32_t address);
void nordrv_spi_prepare(struct device *dev, uint8_t opcode);
void nordrv_spi_limit_clock(struct device *dev, uint32_t mhz);
void nordrv_spi_send(struct device *dev, const void *data, size_t length);
/* In as many commands as the port needs. */
void nordrv_spi_receive(struct device *dev, void *out, size_t length);
uint8_t nordrv_spi_receive_byte(struct device *dev);
void nordrv_spi_command(struct device *dev, uint8_t opcode);
uint8_t nordrv_spi_register(struct device *dev, enum reg reg);
uint8_t nordrv_fl_l_read_any(struct device *dev, uint32_t address);
void nordrv_fl_l_write_volatile(struct device *dev, enum reg reg, uint8_t value);
/* A fault unless the chip then shows that it is ready to write. Returns SR1. */
uint8_t nordrv_spi_write_enable(struct device *dev);

/* Makes ready for the job's next step on one lane. Returns how many bytes of data to send. */
uint32_t nordrv_serial_prepare_step(struct device *dev);
/* These two serve every serial struct bus. */
int nordrv_serial_check(struct device *dev);
int nordrv_serial_finish(struct device *dev, int status);

/* How many of `length` bytes the port can move in one command. */
static inline size_t transfer_length(const struct device *dev, size_t length)
{
    size_t limit = dev->port->max_transfer;
    return limit && limit < length ? limit : length;
}

/* How many of `length` bytes at `offset` one program command can take. */
static inline uint32_t program_length(const struct device *dev, uint32_t offset, uint32_t length)
{
    uint32_t page = dev->info.page_size;
    return (uint32_t)transfer_length(dev, min_u32(length, page - (offset & (page - 1))));
}

/* An array read, as far as it is the same on any lanes. */
static inline void prepare_read(struct device *dev, uint32_t offset)
{
    const struct read_mode *mode = &dev->read;
    nordrv_spi_prepare_at(dev, (uint8_t)(mode->opcode + dev->four_byte_opcodes), dev->address_bytes,
                          offset);
    dev->op.dummy_cycles = mode->dummy_cycles;
    nordrv_spi_limit_clock(dev, mode->max_mhz);
}

/* serial_recover.c */
/* Ends deep power-down and continuous read, and waits until the chip is idle. */
void nordrv_serial_wake(struct device *dev);
/* Sends a resume command, and waits likewise. */
void nordrv_serial_run_out(struct device *dev, uint8_t opcode);
/* Reads the ID; false if nothing answers. */
bool nordrv_serial_identify(struct device *dev);

/* serial_probe.c */
/* A handle for a chip that is not yet known, with a fault if the port cannot work. */
struct device *nordrv_serial_open(struct nordrv *flash, const struct nordrv_port *port,
                                  const struct bus *bus);
/* Finds the chip, and sets it up for one lane. */
void nordrv_serial_set_up(struct device *dev);

/* multi_io.c */
void nordrv_fl_l_switch_qpi(struct device *dev, bool on);
/* Brings a chip out of QPI mode, if it is in it, the port can and the chip will. */
void nordrv_serial_recover_from_qpi(struct device *dev);

/* serial_control.c */
void nordrv_serial_reset(struct device *dev);
/* The status for a register write that did not take: with SRWD set, WP# must be low. */
int nordrv_serial_refusal(struct device *dev);
/* Writes SR1, and on FL-S also CR1, where they last. */
int nordrv_serial_write_status(struct device *dev, uint8_t sr1, uint8_t cr1);
/* Sends the prepared command, which needs WEL, and waits for it. */
int nordrv_spi_write(struct device *dev, const void *data, size_t length, uint32_t max_us);
/* Whether FL-S PPBs, or the FL-L pointer and security regions 2 and 3, are locked. */
bool nordrv_serial_nv_locked(struct device *dev);

/* serial_parts.c: false for an unknown ID. */
bool nordrv_serial_match(struct device *dev);
/* sfdp.c: false if there is no table that the driver can follow. */
bool nordrv_sfdp_match(struct device *dev);
/* Takes the table's times, and its widest read that the port and the chip are ready for. */
void nordrv_sfdp_tune(struct device *dev);

/* serial_guard.c. Each of these mechanisms leaves one span of the array open to writes. */
struct span nordrv_bp_open_span(const struct device *dev, uint8_t sr1, uint8_t cr1);
void nordrv_narrow_by_pointer(struct device *dev, struct span *open);
/* What both leave open. True if each sector has a lock bit besides. */
bool nordrv_serial_open_span(struct device *dev, struct span *open);
bool nordrv_serial_lock_bit(struct device *dev, uint8_t opcode, uint32_t offset);
bool nordrv_serial_is_protected(struct device *dev, uint32_t offset, uint32_t end);

#endif
