/* Serial commands and registers, and the steps of a serial job. */
#include "serial.h"

void nordrv_spi_limit_clock(struct device *dev, uint32_t mhz)
{
    dev->op.clock_hz = min_u32(dev->port->clock_hz, mhz * MHZ);
}

void nordrv_spi_prepare_at(struct device *dev, uint8_t opcode, uint8_t address_bytes,
                           uint32_t address)
{
    struct nordrv_spi_op *op = &dev->op;
    op->opcode = opcode;
    op->opcode_io = op->address_io = op->data_io = dev->io;
    op->address_bytes = address_bytes;
    op->mode_bytes = op->dummy_cycles = 0;
    op->address = address;
    op->tx = op->rx = NULL;
    nordrv_spi_limit_clock(dev, dev->max_mhz);
}

void nordrv_spi_prepare(struct device *dev, uint8_t opcode)
{
    nordrv_spi_prepare_at(dev, opcode, 0, 0);
}

void nordrv_spi_send(struct device *dev, const void *data, size_t length)
{
    dev->op.tx = data;
    dev->op.length = length;
    if (!dev->fault && dev->port->spi(dev->port->user, &dev->op) != 0) {
        dev->fault = -NORDRV_ERR_BUS;
    }
}

void nordrv_spi_receive(struct device *dev, void *out, size_t length)
{
    uint8_t *next = out;
    while (length > 0) {
        size_t count = transfer_length(dev, length);
        dev->op.rx = next;
        nordrv_spi_send(dev, NULL, count);
        dev->op.address += (uint32_t)count;
        next += count;
        length -= count;
    }
}

uint8_t nordrv_spi_receive_byte(struct device *dev)
{
    uint8_t byte = 0;
    nordrv_spi_receive(dev, &byte, 1);
    return byte;
}

void nordrv_spi_command(struct device *dev, uint8_t opcode)
{
    nordrv_spi_prepare(dev, opcode);
    nordrv_spi_send(dev, NULL, 0);
}

uint8_t nordrv_fl_l_read_any(struct device *dev, uint32_t address)
{
    nordrv_spi_prepare_at(dev, OP_RDAR, dev->mode_address_bytes, address);
    dev->op.dummy_cycles = dev->latency;
    return nordrv_spi_receive_byte(dev);
}

uint8_t nordrv_spi_register(struct device *dev, enum reg reg)
{
    static const uint8_t opcodes[] = {OP_RDSR1, OP_RDSR2, OP_RDCR1, OP_RDCR2, OP_RDCR3, FL_S_BRRD};
    /* RDAR depends on the latency and the address mode, so it is only for QPI, which has no other
     * way to these registers (FL-L Table 41). */
    if (reg != SR1 && dev->qpi_registers) {
        return nordrv_fl_l_read_any(dev, FL_L_VOLATILE + reg);
    }
    nordrv_spi_prepare(dev, opcodes[reg]);
    return nordrv_spi_receive_byte(dev);
}

uint8_t nordrv_spi_write_enable(struct device *dev)
{
    nordrv_spi_command(dev, OP_WREN);
    uint8_t status = nordrv_spi_register(dev, SR1);
    if ((status & (SR1_WEL | SR1_WIP)) != SR1_WEL) {
        nordrv_fail(dev, NORDRV_ERR_NO_CHIP);
    }
    return status;
}

void nordrv_fl_l_write_volatile(struct device *dev, enum reg reg, uint8_t value)
{
    nordrv_spi_write_enable(dev);
    nordrv_spi_prepare_at(dev, OP_WRAR, dev->mode_address_bytes, FL_L_VOLATILE + reg);
    nordrv_spi_send(dev, &value, 1);
}

/* ---- The array ---- */

static void prepare_program(struct device *dev)
{
    struct job *job = &dev->job;
    const struct serial_part *part = &dev->part.serial;
    job->step_length = program_length(dev, job->offset, job->end - job->offset);
    job->time.typical_us = part->program_typical_us;
    job->time.max_us = part->program_max_us;
    dev->op.opcode = dev->four_byte_opcodes ? OP_4PP : OP_PP;
}

/* Takes the largest erase that fits, which on these chips is never the slower choice by over 2%. */
static void prepare_erase(struct device *dev)
{
    static const struct erase_type fl_s_small_sectors = {0xDC, 16, MS(2100), MS(12600)};
    struct job *job = &dev->job;
    const struct erase_type *types = dev->part.serial.erase;
    const struct erase_type *best = types;
    job->step_length = 0;
    for (const struct erase_type *type = types; type < types + ERASE_TYPES; type++) {
        uint32_t size = UINT32_C(1) << type->size_log2;
        if (size > job->step_length && size <= job->end - job->offset &&
            (job->offset & (size - 1)) == 0) {
            job->step_length = size;
            best = type;
        }
    }
    if (best->opcode == OP_CHIP_ERASE) {
        dev->op.address_bytes = 0;
    } else if (dev->family == NORDRV_FAMILY_FL_S &&
               job->step_length > nordrv_sector_size(dev, job->offset)) {
        best = &fl_s_small_sectors; /* the block of all 16 is far slower (Table 10.7) */
    }
    dev->op.opcode = best->opcode;
    job->time = (struct duration){best->typical * ERASE_TICK_US, best->max * ERASE_TICK_US};
}

uint32_t nordrv_serial_prepare_step(struct device *dev)
{
    nordrv_spi_write_enable(dev);
    nordrv_spi_prepare_at(dev, 0, dev->address_bytes, dev->job.offset);
    if (!dev->job.data) {
        prepare_erase(dev);
        return 0;
    }
    prepare_program(dev);
    return dev->job.step_length;
}

int nordrv_serial_check(struct device *dev)
{
    uint8_t status = nordrv_spi_register(dev, SR1);
    if (!(status & SR1_WIP)) {
        /* A step that ran has cleared WEL. One that the chip dropped has not. */
        bool dropped =
            (status & SR1_WEL) && dev->state == RUNNING && !has_flag(dev, NORDRV_PORT_STICKY_WEL);
        return dropped ? NORDRV_ERR_FAILED : NORDRV_OK;
    }
    if (dev->family == NORDRV_FAMILY_FL_L) {
        status = nordrv_spi_register(dev, SR2);
    }
    /* On FL-A and FL-D these two bits are always 0, so only a floating line gets in here. */
    if ((status & ERROR_BITS) && dev->family != NORDRV_FAMILY_SFDP) {
        nordrv_spi_command(dev, OP_CLSR); /* the error holds WIP high until this */
        return NORDRV_ERR_FAILED;
    }
    return STILL_BUSY;
}

int nordrv_serial_finish(struct device *dev, int status)
{
    /* WEL must rise, which no floating line imitates; and a failure may have left it set. */
    uint8_t sr1 = nordrv_spi_write_enable(dev);
    nordrv_spi_command(dev, OP_WRDI);
    /* A chip that restarts between two polls looks like one that has finished, but for this. */
    if (dev->mark && nordrv_spi_register(dev, (enum reg)dev->mark_register) != dev->mark) {
        nordrv_fail(dev, NORDRV_ERR_RESTARTED);
    }
    /* SFDP does not describe protection, but nearly all chips have BP bits in this place. */
    if (status == NORDRV_ERR_FAILED && dev->family == NORDRV_FAMILY_SFDP && (sr1 & SR1_BP)) {
        return NORDRV_ERR_PROTECTED;
    }
    return status;
}
