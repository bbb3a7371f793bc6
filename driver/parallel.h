/* The parallel side: the AMD command set. Sections are those of the S29GL-P datasheet. */
#ifndef DRIVER_PARALLEL_H
#define DRIVER_PARALLEL_H

#include "device.h"

enum amd_command {
    AMD_CHIP_ERASE = 0x10,
    AMD_LOAD_BUFFER = 0x25,
    AMD_CONFIRM_BUFFER = 0x29,
    AMD_SECTOR_ERASE = 0x30,
    AMD_RESUME = 0x30,
    AMD_ENTER_LOCK_REGISTER = 0x40,
    AMD_ENTER_PPB_LOCK = 0x50,
    AMD_ENTER_PASSWORD = 0x60,
    AMD_ERASE_SETUP = 0x80,
    AMD_ENTER_SECURED_SILICON = 0x88,
    AMD_AUTOSELECT = 0x90,
    AMD_EXIT = 0x90, /* then 00h */
    AMD_CFI_QUERY = 0x98,
    AMD_PROGRAM = 0xA0,
    AMD_SUSPEND = 0xB0,
    AMD_ENTER_PPB = 0xC0,
    AMD_ENTER_DYB = 0xE0,
    AMD_RESET = 0xF0
};

enum { DQ1_ABORTED = 0x02, DQ5_FAILED = 0x20, DQ6_TOGGLE = 0x40 };

/* Autoselect entries (7.6). */
enum { ID_MANUFACTURER = 0, ID_DEVICE = 1, ID_SECTOR_PROTECTED = 2, ID_SECURED_SILICON = 3 };

/* The most sectors whose PPBs the driver can remember across the erase that clears them all. */
#define MAX_PPB_SECTORS 1024

extern const struct bus nordrv_parallel_bus;

/* In bytes. */
static inline uint32_t bus_width(const struct device *dev)
{
    return has_flag(dev, NORDRV_PORT_X16) ? 2 : 1;
}

/* parallel_bus.c. Offsets are bytes, and are rounded down to a bus word. */
void nordrv_amd_write(struct device *dev, uint32_t offset, uint16_t value);
uint8_t nordrv_amd_read(struct device *dev, uint32_t offset);
/* Entry `index` of the CFI or autoselect table. */
uint8_t nordrv_amd_table(struct device *dev, uint32_t index);
/* The two unlock cycles and a third. */
void nordrv_amd_command(struct device *dev, enum amd_command command);
uint8_t nordrv_amd_autoselect(struct device *dev, uint32_t index);
void nordrv_amd_exit_command_set(struct device *dev);
void nordrv_amd_exit_secured_silicon(struct device *dev);
/* Whether DQ0 is 0, which means set, at `offset` in one of the protection command sets. */
bool nordrv_amd_lock_bit(struct device *dev, enum amd_command enter, uint32_t offset);
/* Starts to program the bytes of one bus word. Returns how many of `length` that takes. */
uint32_t nordrv_amd_program_word(struct device *dev, uint32_t offset, const uint8_t *data,
                                 uint32_t length);
/* The status bits with DQ6 set if the chip is busy, else 0. */
uint8_t nordrv_amd_busy_status(struct device *dev, uint32_t offset);
/* Waits for a command outside a job. */
int nordrv_amd_await(struct device *dev, uint32_t max_us);
/* Lets an operation end, and clears a failure or a buffer abort. */
void nordrv_amd_settle(struct device *dev);
/* Ends any half-written command sequence as well. */
void nordrv_amd_cancel(struct device *dev);

/* cfi.c: reads the table of a chip in query mode. False if the driver cannot follow it. */
bool nordrv_cfi_parse(struct device *dev, uint8_t *process);

#endif
