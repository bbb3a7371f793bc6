/* What makes a serial chip faster than serial_probe.c leaves it: two and four lanes, QPI, DDR and
 * longer latencies. It has a probe and a struct bus of its own, so that the linker can drop it. */
#include "serial.h"

#define LONG_LATENCY 13

/* Whether each flag comes with those that it needs. */
static bool flags_agree(uint32_t flags)
{
    uint32_t needed = flags & NORDRV_PORT_WIDE_ADDRESS ? NORDRV_PORT_ANY_DUMMY : 0;
    if (flags & (NORDRV_PORT_DDR | NORDRV_PORT_QPI)) {
        needed = NORDRV_PORT_QUAD | NORDRV_PORT_WIDE_ADDRESS | NORDRV_PORT_ANY_DUMMY;
    }
    return (flags & needed) == needed;
}

/* ---- QPI ---- */

static bool port_wants_qpi(const struct device *dev)
{
    return has_flag(dev, NORDRV_PORT_QPI) && !has_flag(dev, NORDRV_PORT_STAY_SPI);
}

void nordrv_fl_l_switch_qpi(struct device *dev, bool on)
{
    nordrv_spi_command(dev, on ? FL_L_QPIEN : FL_L_QPIEX);
    nordrv_delay(dev, QPI_SWITCH_US);
    dev->io = on ? NORDRV_X4 : NORDRV_X1;
    dev->qpi_registers = on;
}

/* With SRP1 set, an FL-L ignores QPIEX (7.5). The only way to its registers is then RDAR, so give
 * it a known latency, by each address length in turn. */
static void stay_in_qpi(struct device *dev)
{
    uint8_t cr3 = FL_L_CR3_NO_WRAP | LONG_LATENCY;
    dev->io = NORDRV_X4;
    dev->qpi_registers = true;
    dev->latency = LONG_LATENCY;
    for (uint8_t bytes = 3; bytes <= 4; bytes++) {
        dev->mode_address_bytes = bytes;
        nordrv_fl_l_write_volatile(dev, CR3, cr3);
        if (nordrv_spi_register(dev, CR3) == cr3) {
            return;
        }
    }
}

void nordrv_serial_recover_from_qpi(struct device *dev)
{
    if (dev->fault || !has_flag(dev, NORDRV_PORT_QPI) || has_flag(dev, NORDRV_PORT_NO_RDID)) {
        return;
    }
    nordrv_serial_wake(dev);
    if (nordrv_serial_identify(dev)) {
        return;
    }
    dev->io = NORDRV_X4;
    nordrv_serial_wake(dev);
    nordrv_serial_run_out(dev, OP_RESUME); /* QPIEX is not taken in a suspend */
    bool fl_l = nordrv_serial_identify(dev) && dev->info.id[0] == 0x01 && dev->info.id[1] == 0x60;
    nordrv_fl_l_switch_qpi(dev, false);
    if (fl_l && !nordrv_serial_identify(dev)) {
        stay_in_qpi(dev);
    }
}

/* ---- Choosing the read ---- */

/* The widest that the port and the chip share, with the FL-S and FL-L opcodes. */
static void choose_lanes(struct device *dev, bool quad_enabled)
{
    struct read_mode *mode = &dev->read;
    bool wide = has_flag(dev, NORDRV_PORT_WIDE_ADDRESS);
    if (quad_enabled && has_flag(dev, NORDRV_PORT_QUAD)) {
        mode->opcode = wide ? OP_QIOR : OP_QOR;
        mode->data_io = NORDRV_X4;
    } else if (has_flag(dev, NORDRV_PORT_DUAL)) {
        mode->opcode = wide ? OP_DIOR : OP_DOR;
        mode->data_io = NORDRV_X2;
    }
    if (wide) {
        mode->address_io = mode->data_io;
    }
}

static void tune_fl_s(struct device *dev)
{
    /* Dummy clocks by latency code (Table 8.7). */
    static const uint8_t dual_io[] = {0, 1, 2, 0};
    static const uint8_t quad_io[] = {4, 4, 5, 1};
    struct read_mode *mode = &dev->read;
    uint8_t cr1 = nordrv_spi_register(dev, CR1);
    choose_lanes(dev, cr1 & CR1_QUAD);
    if (mode->address_io != NORDRV_X1) {
        const uint8_t *dummy_cycles = mode->address_io == NORDRV_X2 ? dual_io : quad_io;
        mode->dummy_cycles = dummy_cycles[cr1 >> FL_S_CR1_LC_SHIFT];
    }
}

/* FL-L Tables 20 and 21: 8 clocks reach 108 MHz, but only 85 for RDAR in QPI; 13 reach 133. */
static bool needs_long_latency(const struct device *dev)
{
    return has_flag(dev, NORDRV_PORT_ANY_DUMMY) &&
           dev->port->clock_hz > (port_wants_qpi(dev) ? 85 : 108) * MHZ;
}

static void tune_fl_l(struct device *dev)
{
    struct read_mode *mode = &dev->read;
    uint8_t cr1 = nordrv_spi_register(dev, CR1);
    /* Quad and QPI turn WP# off, so leave them alone where the registers are guarded (7.5). */
    bool guarded = (nordrv_spi_register(dev, SR1) & SR1_SRWD) || (cr1 & FL_L_CR1_SRP1);
    if (!guarded && has_flag(dev, NORDRV_PORT_QUAD) && !(cr1 & CR1_QUAD)) {
        nordrv_fl_l_write_volatile(dev, CR1, cr1 | CR1_QUAD);
        nordrv_delay(dev, QPI_SWITCH_US);
    }
    choose_lanes(dev, dev->qpi_registers || (nordrv_spi_register(dev, CR1) & CR1_QUAD));
    if (!guarded && !dev->qpi_registers && mode->data_io == NORDRV_X4 && port_wants_qpi(dev)) {
        nordrv_fl_l_switch_qpi(dev, true);
    }
    if (dev->latency == LONG_LATENCY) {
        mode->max_mhz = 133;
    }
    if (mode->address_io == NORDRV_X4 && has_flag(dev, NORDRV_PORT_DDR) &&
        dev->port->clock_hz < 132 * MHZ) {
        mode->opcode = OP_DDRQIOR;
        mode->address_io = mode->data_io = NORDRV_X4 | NORDRV_DDR;
        mode->max_mhz = 66;
    }
}

/* ---- The bus ---- */

static void read_array(struct device *dev, uint32_t offset, uint8_t *out, size_t length)
{
    prepare_read(dev, offset);
    dev->op.address_io = dev->read.address_io;
    dev->op.data_io = dev->read.data_io;
    dev->op.mode_bytes = dev->read.address_io != NORDRV_X1;
    nordrv_spi_receive(dev, out, length);
}

static void begin(struct device *dev)
{
    uint32_t length = nordrv_serial_prepare_step(dev);
    if (length > 0 && length < 42) { /* a few bytes take less than a page (FL-L Table 64) */
        dev->job.time.typical_us = 50 + 6 * length;
    }
    /* On FL-S, QPP uses up the whole page however little it writes, and stops at 80 MHz (10.5.3).
     * In QPI mode PP has four lanes already. */
    bool fl_s = dev->family == NORDRV_FAMILY_FL_S;
    if (length > 0 && dev->read.data_io >= NORDRV_X4 && dev->io == NORDRV_X1 &&
        (fl_s ? length == dev->info.page_size : dev->family == NORDRV_FAMILY_FL_L)) {
        dev->op.opcode = OP_4QPP;
        dev->op.data_io = NORDRV_X4;
        if (fl_s) {
            nordrv_spi_limit_clock(dev, 80);
        }
    }
    nordrv_spi_send(dev, dev->job.data, length);
}

static const struct bus multi_io_bus = {.probe = nordrv_probe_multi_io,
                                        .read = read_array,
                                        .is_protected = nordrv_serial_is_protected,
                                        .begin = begin,
                                        .check = nordrv_serial_check,
                                        .finish = nordrv_serial_finish};

int nordrv_probe_multi_io(struct nordrv *flash, const struct nordrv_port *port)
{
    struct device *dev = nordrv_serial_open(flash, port, &multi_io_bus);
    if (!flags_agree(port->flags)) {
        return nordrv_fail(dev, NORDRV_ERR_ARGUMENT);
    }
    dev->read.address_io = dev->read.data_io = NORDRV_X1;
    if (needs_long_latency(dev)) {
        dev->latency = LONG_LATENCY;
    }
    nordrv_serial_recover_from_qpi(dev);
    nordrv_serial_set_up(dev);
    if (dev->family == NORDRV_FAMILY_FL_S) {
        tune_fl_s(dev);
    } else if (dev->family == NORDRV_FAMILY_FL_L) {
        tune_fl_l(dev);
    } else if (dev->family == NORDRV_FAMILY_SFDP) {
        nordrv_sfdp_tune(dev);
    }
    return nordrv_conclude(dev, NORDRV_OK);
}
