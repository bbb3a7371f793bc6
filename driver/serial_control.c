/* Serial commands outside reads and jobs: reset, register writes and deep power-down. */
#include "serial.h"

#define FL_L_RESET_US 100 /* tRPH; the FL-S needs 35 */
#define SLEEP_US 100      /* tDP and tRES, with room for other makers' chips */
#define FL_L_PROTECTION_REGISTER (FL_L_VOLATILE + 0x40)

void nordrv_serial_reset(struct device *dev)
{
    if (dev->family == NORDRV_FAMILY_FL_S) {
        nordrv_spi_command(dev, FL_S_RESET);
    } else {
        nordrv_spi_command(dev, FL_L_RSTEN);
        nordrv_spi_command(dev, FL_L_RST);
    }
    nordrv_delay(dev, FL_L_RESET_US);
    dev->io = NORDRV_X1;
    dev->qpi_registers = false;
}

int nordrv_spi_write(struct device *dev, const void *data, size_t length, uint32_t max_us)
{
    struct nordrv_spi_op op = dev->op;
    nordrv_spi_write_enable(dev);
    dev->op = op;
    nordrv_spi_send(dev, data, length);
    return nordrv_await(dev, max_us);
}

int nordrv_serial_refusal(struct device *dev)
{
    return nordrv_spi_register(dev, SR1) & SR1_SRWD ? NORDRV_ERR_LOCKED : NORDRV_ERR_FAILED;
}

int nordrv_serial_write_status(struct device *dev, uint8_t sr1, uint8_t cr1)
{
    uint8_t family = dev->family;
    uint8_t bytes[] = {sr1 & (uint8_t) ~(SR1_WEL | SR1_WIP), cr1};
    uint32_t max_us = REGISTER_MAX_US;
    if (family < NORDRV_FAMILY_FL_S) {
        max_us = family == NORDRV_FAMILY_FL_D ? 15000 : 150000;
    }
    /* With QUAD set, an FL-S drops a WRR of one byte; a third would reach one-time bits. */
    bool both = family == NORDRV_FAMILY_FL_S;
    nordrv_spi_prepare(dev, OP_WRR);
    int status = nordrv_spi_write(dev, bytes, both ? 2 : 1, max_us);
    if (status != NORDRV_OK) {
        return status;
    }
    uint8_t now = nordrv_spi_register(dev, SR1) & (uint8_t)~SR1_WEL;
    if (now == bytes[0] && (!both || nordrv_spi_register(dev, CR1) == cr1)) {
        return NORDRV_OK;
    }
    return nordrv_serial_refusal(dev);
}

bool nordrv_serial_nv_locked(struct device *dev)
{
    /* The FL-L's own command for this has one dummy clock, which not every port can make. */
    if (dev->family == NORDRV_FAMILY_FL_L) {
        return !(nordrv_fl_l_read_any(dev, FL_L_PROTECTION_REGISTER) & 1);
    }
    nordrv_spi_prepare(dev, OP_READ_NV_LOCK);
    return !(nordrv_spi_receive_byte(dev) & 1);
}

int nordrv_sleep(struct nordrv *flash)
{
    struct device *dev = device_of(flash);
    int status = dev->state == ASLEEP ? -dev->fault : nordrv_admit(dev, 0, 0);
    if (status != NORDRV_OK || dev->state == ASLEEP) {
        return status;
    }
    if (is_parallel(dev->port) || dev->family == NORDRV_FAMILY_FL_S) {
        return NORDRV_ERR_UNSUPPORTED;
    }
    nordrv_spi_command(dev, OP_DPD);
    nordrv_delay(dev, SLEEP_US);
    dev->state = ASLEEP;
    return -dev->fault;
}

int nordrv_wake(struct nordrv *flash)
{
    struct device *dev = device_of(flash);
    if (dev->state != ASLEEP || is_parallel(dev->port)) {
        return -dev->fault;
    }
    nordrv_spi_command(dev, OP_RES);
    nordrv_delay(dev, SLEEP_US);
    return nordrv_conclude(dev, NORDRV_OK);
}

int nordrv_store_read_mode(struct nordrv *flash)
{
    struct device *dev = device_of(flash);
    int status = nordrv_admit(dev, 0, 0);
    if (status != NORDRV_OK || is_parallel(dev->port) || dev->family != NORDRV_FAMILY_FL_S) {
        return status;
    }
    uint8_t old = nordrv_spi_register(dev, CR1);
    uint8_t cr1 = has_flag(dev, NORDRV_PORT_QUAD) ? old | CR1_QUAD : old;
    if (dev->port->clock_hz > dev->read.max_mhz * MHZ && dev->read.max_mhz < 108) {
        cr1 = (uint8_t)((cr1 & 0x3F) | 2 << FL_S_CR1_LC_SHIFT); /* Table 8.7 */
    }
    if (cr1 != old) {
        status = nordrv_serial_write_status(dev, nordrv_spi_register(dev, SR1), cr1);
    }
    status = nordrv_conclude(dev, status);
    return status == NORDRV_OK ? probe_again(flash) : status;
}
