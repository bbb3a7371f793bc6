/* Finds a serial chip, in whatever state a restart of the host has left it. */
#include "serial.h"

#define PROBE_MHZ 25             /* the slowest part's limit */
#define LONGEST_BUSY_MS 400000UL /* an S25FL256L chip erase may take 360 s */

/* Waits, a millisecond at a time, for a chip of unknown family to become idle. */
static void settle(struct device *dev)
{
    for (uint32_t ms = 0; ms < LONGEST_BUSY_MS; ms++) {
        uint8_t status = nordrv_spi_register(dev, SR1);
        /* An FL-L can truly show FFh in SR1, but never in SR2: two of them are a floating line. */
        if (!(status & SR1_WIP) || (status == 0xFF && nordrv_spi_register(dev, SR2) == 0xFF)) {
            return;
        }
        /* A latched error looks busy for ever. CLSR does nothing to a healthy operation. */
        if (ms % 1024 == 0) {
            nordrv_spi_command(dev, OP_CLSR);
        }
        nordrv_delay(dev, 1000);
    }
    nordrv_fail(dev, NORDRV_ERR_TIMEOUT);
}

/* RES ends deep power-down. A chip in continuous read takes it for an address instead, and leaves
 * that mode when IO0 is high in the mode bits: clocks 7 to 20, by lane count and address length.
 * Each frame stops before a chip that it releases starts to drive IO0. MBR would do too, but RES is
 * a command that every part has. */
static void wake(struct device *dev)
{
    static const uint8_t ones[] = {0xFF, 0xFF};
    for (size_t length = 0; length <= sizeof ones; length++) {
        nordrv_spi_prepare(dev, OP_RES);
        nordrv_spi_send(dev, ones, length);
        nordrv_delay(dev, RES_US);
    }
    settle(dev);
}

static void resume(struct device *dev, uint8_t opcode)
{
    nordrv_spi_command(dev, opcode);
    settle(dev);
}

static bool is_driven(uint8_t byte)
{
    return byte != 0x00 && byte != 0xFF;
}

static bool identify(struct device *dev)
{
    struct nordrv_info *info = &dev->info;
    /* Five bytes do not tell the S25FL127S from the S25FL129P. */
    nordrv_spi_prepare(dev, OP_RDID);
    nordrv_spi_receive(dev, info->id, has_flag(dev, NORDRV_PORT_NO_RDID) ? 0 : 6);
    info->id_length = 3;
    if (!is_driven(info->id[0])) {
        /* FL-D has only a signature, which other makers use too: so RDID had to come first. */
        nordrv_spi_prepare_at(dev, OP_RES, 3, 0);
        info->id[0] = nordrv_spi_receive_byte(dev);
        info->id_length = 1;
    }
    return is_driven(info->id[0]);
}

void nordrv_serial_recover(struct device *dev)
{
    wake(dev);
    if (identify(dev)) {
        return;
    }
    if (FULL_BUILD && has_flag(dev, NORDRV_PORT_QPI)) {
        dev->io = NORDRV_X4;
        wake(dev);
        resume(dev, OP_RESUME); /* QPIEX is not taken in a suspend */
        nordrv_spi_command(dev, FL_L_QPIEX);
        nordrv_delay(dev, 2);
        dev->io = NORDRV_X1;
        if (identify(dev)) {
            return;
        }
    }
    /* A suspended FL-S gives no ID. Its program suspend can nest in an erase suspend. */
    resume(dev, FL_S_PGRS);
    resume(dev, OP_RESUME);
    if (!identify(dev)) {
        nordrv_fail(dev, NORDRV_ERR_NO_CHIP);
    }
}

/* The widest read that the port and the chip share, with the FL-S and FL-L opcodes. */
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
    /* These work in either address mode, so the driver never has to change it. */
    dev->four_byte_opcodes = 1;
    dev->address_bytes = 4;
}

/* The live registers decide the layout and the page: SFDP claims 512 bytes whatever they say. */
static void set_up_fl_s(struct device *dev)
{
    /* By latency code (Table 8.7): dummy clocks with the address on 1, 2 and 4 lanes; MHz. */
    static const uint8_t latencies[4][4] = {
        {8, 0, 4, 80}, {8, 1, 4, 90}, {8, 2, 5, 108}, {0, 0, 1, 50}};
    struct serial_part *part = &dev->part.serial;
    uint8_t sr2 = nordrv_spi_register(dev, SR2);
    uint8_t cr1 = nordrv_spi_register(dev, CR1);
    const uint8_t *latency = latencies[cr1 >> FL_S_CR1_LC_SHIFT];

    choose_lanes(dev, cr1 & CR1_QUAD);
    dev->read.dummy_cycles = latency[dev->read.address_io / 2];
    dev->read.max_mhz = latency[3];
    dev->info.id_length = 6;

    if (sr2 & FL_S_SR2_PAGE_512) {
        dev->info.page_size = 512;
        part->program_typical_us = 640;
        part->program_max_us = 1480;
    }
    /* A uniform S25FL128S has the same ID, but says so only in its fifth byte. */
    if ((sr2 & FL_S_SR2_UNIFORM) || dev->info.id[4] == 0) {
        part->erase[0] = (struct erase_type){0xDC, 18, 520, 3120};
        part->erase[1].size_log2 = 0;
    } else {
        bool top = cr1 & FL_S_CR1_TBPARM;
        dev->info.regions[top] = (struct nordrv_region){top * UINT32_C(0xFF0000), 0x1000, 16};
        dev->info.regions[!top] = (struct nordrv_region){!top * UINT32_C(0x10000), 0x10000, 255};
        dev->info.region_count = 2;
    }
}

static void set_up_fl_l(struct device *dev)
{
    struct read_mode *mode = &dev->read;
    uint32_t clock_hz = dev->port->clock_hz;
    resume(dev, OP_RESUME);
    uint8_t cr1 = nordrv_spi_register(dev, CR1);
    dev->mode_address_bytes = 3 + (nordrv_spi_register(dev, CR2) & FL_L_CR2_ADS);

    /* Quad and QPI turn WP# off, so leave them alone where the registers are guarded (7.5). */
    bool guarded = (nordrv_spi_register(dev, SR1) & SR1_SRWD) || (cr1 & FL_L_CR1_SRP1);
    if (!guarded && has_flag(dev, NORDRV_PORT_QUAD) && !(cr1 & CR1_QUAD)) {
        nordrv_fl_l_write_volatile(dev, CR1, cr1 | CR1_QUAD);
    }
    choose_lanes(dev, nordrv_spi_register(dev, CR1) & CR1_QUAD);
    bool qpi = FULL_BUILD && !guarded && mode->data_io == NORDRV_X4 &&
               (dev->port->flags & (NORDRV_PORT_QPI | NORDRV_PORT_STAY_SPI)) == NORDRV_PORT_QPI;

    /* Tables 20 and 21: 8 clocks reach 108 MHz, but only 85 for RDAR in QPI; 13 reach 133. */
    dev->latency = 8;
    if (FULL_BUILD && has_flag(dev, NORDRV_PORT_ANY_DUMMY) && clock_hz > (qpi ? 85 : 108) * MHZ) {
        dev->latency = 13;
        mode->max_mhz = 133;
    }
    mode->dummy_cycles = dev->latency;
    if (FULL_BUILD && mode->address_io == NORDRV_X4 && has_flag(dev, NORDRV_PORT_DDR) &&
        clock_hz < 132 * MHZ) {
        mode->opcode = OP_DDRQIOR;
        mode->address_io = mode->data_io = NORDRV_X4 | NORDRV_DDR;
        mode->max_mhz = 66;
    }
    uint8_t cr3 = 0x60 | FL_L_CR3_NO_WRAP | dev->latency; /* the wrap length as delivered */
    nordrv_fl_l_write_volatile(dev, CR3, cr3);
    if (qpi) {
        nordrv_spi_command(dev, FL_L_QPIEN);
        nordrv_delay(dev, 2); /* tQEN */
        dev->io = NORDRV_X4;
    }
    /* With another latency or mode than the driver thinks, every read would be wrong in silence. */
    if (nordrv_spi_register(dev, CR3) != cr3) {
        nordrv_fail(dev, NORDRV_ERR_NO_CHIP);
    }
}

/* Whether each flag comes with those that it needs. */
static bool flags_agree(uint32_t flags)
{
    uint32_t needed = flags & NORDRV_PORT_WIDE_ADDRESS ? NORDRV_PORT_ANY_DUMMY : 0;
    if (flags & (NORDRV_PORT_DDR | NORDRV_PORT_QPI)) {
        needed = NORDRV_PORT_QUAD | NORDRV_PORT_WIDE_ADDRESS | NORDRV_PORT_ANY_DUMMY;
    }
    return (flags & needed) == needed;
}

int nordrv_probe_serial(struct nordrv *flash, const struct nordrv_port *port)
{
    struct device *dev = nordrv_open(flash, port, &nordrv_serial_bus);
    const struct serial_part *part = &dev->part.serial;
    if (!port->spi || !port->delay_us || !port->clock_hz || port->max_transfer - 1 < 7 ||
        (FULL_BUILD && !flags_agree(port->flags))) {
        return nordrv_fail(dev, NORDRV_ERR_ARGUMENT);
    }
    dev->max_mhz = PROBE_MHZ;
    dev->read = (struct read_mode){OP_FAST_READ, NORDRV_X1, NORDRV_X1, 8, 0};
    dev->address_bytes = 3;
    dev->info.page_size = 256;

    nordrv_serial_recover(dev);
    if (dev->fault || !(nordrv_serial_match(dev) || nordrv_sfdp_match(dev))) {
        return nordrv_fail(dev, NORDRV_ERR_UNKNOWN_CHIP);
    }
    dev->info.family = dev->family = part->family;
    dev->info.size = UINT32_C(1) << part->size_log2;
    dev->read.max_mhz = dev->max_mhz = part->max_mhz;
    if (dev->family == NORDRV_FAMILY_FL_S) {
        set_up_fl_s(dev);
    } else if (dev->family == NORDRV_FAMILY_FL_L) {
        set_up_fl_l(dev);
    }
    if (dev->info.region_count == 0) {
        uint8_t sector_log2 = part->erase[0].size_log2;
        dev->info.regions[0].sector_size = UINT32_C(1) << sector_log2;
        dev->info.regions[0].sector_count = dev->info.size >> sector_log2;
        dev->info.region_count = 1;
    }
    nordrv_spi_command(dev, OP_WRDI);
    return -dev->fault;
}
