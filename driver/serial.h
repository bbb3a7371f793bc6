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

/* Numbered as in the FL-L register map (Table 42). */
enum reg { SR1, SR2, CR1, CR2, CR3 };

enum {
    SR1_WIP = 0x01,
    SR1_WEL = 0x02,
    SR1_BP = 0x1C,
    SR1_SRWD = 0x80,   /* SRP0 on FL-L */
    ERROR_BITS = 0x60, /* in SR1 on FL-S, in SR2 on FL-L */
    CR1_QUAD = 0x02,

    FL_S_CR1_FREEZE = 0x01,
    FL_S_CR1_TBPARM = 0x04,
    FL_S_CR1_BPNV = 0x08,
    FL_S_CR1_TBPROT = 0x20,
    FL_S_CR1_LC_SHIFT = 6,
    FL_S_SR2_PAGE_512 = 0x40,
    FL_S_SR2_UNIFORM = 0x80,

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
#define MHZ UINT32_C(1000000)
#define RES_US 30                /* the longest tRES, the S25FL016A's */
#define REGISTER_MAX_US 780000UL /* the longest tW, the S25FL127S's, and its tSE */

extern const struct bus nordrv_serial_bus;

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
/* A fault unless the chip then shows that it is ready to write. */
void nordrv_spi_write_enable(struct device *dev);
/* How many of `length` bytes at `offset` one program command can take. */
uint32_t nordrv_spi_program_length(const struct device *dev, uint32_t offset, uint32_t length);

/* serial_probe.c: wakes the chip and brings it to plain SPI with nothing under way. */
void nordrv_serial_recover(struct device *dev);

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

/* serial_guard.c. Each of these mechanisms leaves one span of the array open to writes. */
struct span nordrv_bp_open_span(const struct device *dev, uint8_t sr1, uint8_t cr1);
struct span nordrv_pointer_open_span(struct device *dev);
/* What both leave open. True if each sector has a lock bit besides. */
bool nordrv_serial_open_span(struct device *dev, struct span *open);
bool nordrv_serial_lock_bit(struct device *dev, uint8_t opcode, uint32_t offset);
bool nordrv_serial_is_protected(struct device *dev, uint32_t offset, uint32_t end);

#endif
