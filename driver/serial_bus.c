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

static size_t transfer_length(const struct device *dev, size_t length)
{
    size_t limit = dev->port->max_transfer;
    return limit && limit < length ? limit : length;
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
    static const uint8_t opcodes[] = {OP_RDSR1, OP_RDSR2, OP_RDCR1, OP_RDCR2, OP_RDCR3};
    /* RDAR depends on the latency and the address mode, so it is only for QPI, which has no other
     * way to these registers (FL-L Table 41). */
    if (FULL_BUILD && reg != SR1 && dev->io == NORDRV_X4 && dev->latency) {
        return nordrv_fl_l_read_any(dev, FL_L_VOLATILE + reg);
    }
    nordrv_spi_prepare(dev, opcodes[reg]);
    return nordrv_spi_receive_byte(dev);
}

void nordrv_spi_write_enable(struct device *dev)
{
    nordrv_spi_command(dev, OP_WREN);
    if ((nordrv_spi_register(dev, SR1) & (SR1_WEL | SR1_WIP)) != SR1_WEL) {
        nordrv_fail(dev, NORDRV_ERR_NO_CHIP);
    }
}

void nordrv_fl_l_write_volatile(struct device *dev, enum reg reg, uint8_t value)
{
    nordrv_spi_write_enable(dev);
    nordrv_spi_prepare_at(dev, OP_WRAR, dev->mode_address_bytes, FL_L_VOLATILE + reg);
    nordrv_spi_send(dev, &value, 1);
    nordrv_delay(dev, 2); /* tQEN */
}

/* ---- The array ---- */

static void read_array(struct device *dev, uint32_t offset, uint8_t *out, size_t length)
{
    const struct read_mode *mode = &dev->read;
    nordrv_spi_prepare_at(dev, (uint8_t)(mode->opcode + dev->four_byte_opcodes), dev->address_bytes,
                          offset);
    dev->op.address_io = mode->address_io;
    dev->op.data_io = mode->data_io;
    dev->op.mode_bytes = mode->address_io != NORDRV_X1;
    dev->op.dummy_cycles = mode->dummy_cycles;
    nordrv_spi_limit_clock(dev, mode->max_mhz);
    nordrv_spi_receive(dev, out, length);
}

uint32_t nordrv_spi_program_length(const struct device *dev, uint32_t offset, uint32_t length)
{
    uint32_t page = dev->info.page_size;
    return (uint32_t)transfer_length(dev, min_u32(length, page - (offset & (page - 1))));
}

static void begin_program(struct device *dev)
{
    struct job *job = &dev->job;
    const struct serial_part *part = &dev->part.serial;
    job->step_length = nordrv_spi_program_length(dev, job->offset, job->end - job->offset);
    /* A few bytes take less than a page does (FL-L Table 64). */
    job->time.typical_us =
        FULL_BUILD && job->step_length < 42 ? 50 + 6 * job->step_length : part->program_typical_us;
    job->time.max_us = part->program_max_us;

    nordrv_spi_prepare_at(dev, dev->four_byte_opcodes ? OP_4PP : OP_PP, dev->address_bytes,
                          job->offset);
    /* On FL-S, QPP uses up the whole page however little it writes, and stops at 80 MHz (10.5.3).
     * In QPI mode PP has four lanes already. */
    bool fl_s = dev->family == NORDRV_FAMILY_FL_S;
    if (FULL_BUILD && dev->read.data_io >= NORDRV_X4 && dev->io == NORDRV_X1 &&
        (fl_s ? job->step_length == dev->info.page_size : dev->family == NORDRV_FAMILY_FL_L)) {
        dev->op.opcode = OP_4QPP;
        dev->op.data_io = NORDRV_X4;
        if (fl_s) {
            nordrv_spi_limit_clock(dev, 80);
        }
    }
    nordrv_spi_send(dev, job->data, job->step_length);
}

/* Takes the largest erase that fits, which on these chips is never the slower choice by over 2%. */
static void begin_erase(struct device *dev)
{
    struct job *job = &dev->job;
    const struct serial_part *part = &dev->part.serial;
    uint32_t left = job->end - job->offset;
    uint32_t best = 0;
    for (const struct erase_type *type = part->erase; type < part->erase + ERASE_TYPES; type++) {
        uint32_t size = UINT32_C(1) << type->size_log2;
        if (size > best && size <= left && (job->offset & (size - 1)) == 0) {
            best = size;
            job->time =
                (struct duration){type->typical_ms * UINT32_C(1000), type->max_ms * UINT32_C(1000)};
            nordrv_spi_prepare_at(dev, type->opcode, dev->address_bytes, job->offset);
        }
    }
    if (dev->family == NORDRV_FAMILY_FL_S && best > nordrv_sector_size(dev, job->offset)) {
        job->time = (struct duration){2100000, 12600000}; /* all 16 small sectors (Table 10.7) */
    }
    /* An FL-S chip erase skips protected sectors in silence, so it needs the check beforehand. */
    if (left == dev->info.size && part->chip_erase_max_ds &&
        (FULL_BUILD || dev->family < NORDRV_FAMILY_FL_S)) {
        best = left;
        job->time = (struct duration){part->chip_erase_typical_ds * UINT32_C(100000),
                                      part->chip_erase_max_ds * UINT32_C(100000)};
        nordrv_spi_prepare(dev, OP_CHIP_ERASE);
    }
    job->step_length = best;
    nordrv_spi_send(dev, NULL, 0);
}

static int check(struct device *dev)
{
    if (dev->refused) {
        dev->refused = false;
        return FULL_BUILD ? NORDRV_ERR_FAILED : NORDRV_ERR_PROTECTED;
    }
    uint8_t family = dev->family;
    uint8_t status = nordrv_spi_register(dev, SR1);
    if (!(status & SR1_WIP)) {
        return NORDRV_OK;
    }
    if (family == NORDRV_FAMILY_FL_L) {
        status = nordrv_spi_register(dev, SR2);
    }
    if (family >= NORDRV_FAMILY_FL_S) {
        if (status & ERROR_BITS) {
            nordrv_spi_command(dev, OP_CLSR); /* the error holds WIP high until this */
            return NORDRV_ERR_FAILED;
        }
    } else if (status == 0xFF && family != NORDRV_FAMILY_SFDP) {
        return nordrv_fail(dev, NORDRV_ERR_NO_CHIP); /* two bits always read 0 on FL-A and FL-D */
    }
    return STILL_BUSY;
}

static void begin(struct device *dev)
{
    nordrv_spi_write_enable(dev);
    if (dev->job.data) {
        begin_program(dev);
    } else {
        begin_erase(dev);
    }
    /* A chip with error bits that is seen to take the command will say if it fails. */
    bool will_tell = false;
    if (FULL_BUILD && dev->family != NORDRV_FAMILY_FL_A && dev->family != NORDRV_FAMILY_SFDP) {
        /* WEL without WIP is a dropped command, even if the cells happen to read right. QEMU's
         * models of the two families left out show that after every write. */
        uint8_t status = nordrv_spi_register(dev, SR1) & (SR1_WEL | SR1_WIP);
        dev->refused = status == SR1_WEL;
        will_tell = dev->family >= NORDRV_FAMILY_FL_S && (status & SR1_WIP);
    } else if (!FULL_BUILD && dev->family >= NORDRV_FAMILY_FL_S) {
        /* With no check beforehand, an error that comes at once is the sign of protection. */
        int status = check(dev);
        dev->refused = status < 0;
        will_tell = status != NORDRV_OK;
    }
    dev->verify = !will_tell || has_flag(dev, NORDRV_PORT_VERIFY);
}

static int finish(struct device *dev, int status)
{
    /* WEL must rise, which no floating line imitates; and a failure may have left it set. */
    nordrv_spi_write_enable(dev);
    /* SFDP does not describe protection, but nearly all chips have BP bits in this place. */
    if (status == NORDRV_ERR_FAILED &&
        (FULL_BUILD ? dev->family == NORDRV_FAMILY_SFDP : dev->family <= NORDRV_FAMILY_SFDP) &&
        (nordrv_spi_register(dev, SR1) & SR1_BP)) {
        status = NORDRV_ERR_PROTECTED;
    }
    nordrv_spi_command(dev, OP_WRDI);
    return status;
}

const struct bus nordrv_serial_bus = {read_array, FULL_BUILD ? nordrv_serial_is_protected : NULL,
                                      begin, check, finish};
