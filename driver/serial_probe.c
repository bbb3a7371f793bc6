/* Identifies a serial chip, and sets it up for one lane. multi_io.c goes on from there. */
#include "serial.h"

#define PROBE_MHZ 25 /* the slowest part's limit */

struct device *nordrv_serial_open(struct nordrv *flash, const struct nordrv_port *port,
                                  const struct bus *bus)
{
    struct device *dev = open_device(flash, port, bus);
    dev->io = NORDRV_X1;
    dev->max_mhz = PROBE_MHZ;
    dev->address_bytes = 3;
    dev->read.opcode = OP_FAST_READ;
    dev->read.dummy_cycles = dev->latency = 8;
    dev->info.page_size = 256;
    if (!port->spi || !port->delay_us || !port->clock_hz ||
        (port->max_transfer != 0 && port->max_transfer < 8)) {
        dev->fault = -NORDRV_ERR_ARGUMENT;
    }
    return dev;
}

static void find_chip(struct device *dev)
{
    nordrv_serial_wake(dev);
    if (nordrv_serial_identify(dev)) {
        return;
    }
    /* A suspended FL-S gives no ID. Its program suspend can nest in an erase suspend. */
    nordrv_serial_run_out(dev, FL_S_PGRS);
    nordrv_serial_run_out(dev, OP_RESUME);
    if (!nordrv_serial_identify(dev)) {
        nordrv_fail(dev, NORDRV_ERR_NO_CHIP);
    }
}

/* The live registers decide the layout and the page: SFDP claims 512 bytes whatever they say. */
static void set_up_fl_s(struct device *dev)
{
    static const uint8_t mhz_by_latency_code[] = {80, 90, 108, 50}; /* Table 8.7 */
    struct serial_part *part = &dev->part.serial;
    struct nordrv_region *regions = dev->info.regions;
    uint8_t sr2 = nordrv_spi_register(dev, SR2);
    uint8_t cr1 = nordrv_spi_register(dev, CR1);
    dev->info.id_length = 6;
    dev->read.max_mhz = mhz_by_latency_code[cr1 >> FL_S_CR1_LC_SHIFT];
    if (cr1 >> FL_S_CR1_LC_SHIFT == 3) {
        dev->read.dummy_cycles = 0;
    }
    if (sr2 & FL_S_SR2_PAGE_512) {
        dev->info.page_size = 512;
        part->program_typical_us = 640;
        part->program_max_us = 1480;
    }
    /* A uniform S25FL128S has the same ID, but says so only in its fifth byte. */
    if ((sr2 & FL_S_SR2_UNIFORM) || dev->info.id[4] == 0) {
        part->erase[ERASE_BLOCK] = (struct erase_type){0xDC, 18, MS(520), MS(3120)};
        regions[0].sector_size = 0x40000;
        regions[0].sector_count = 64;
    } else {
        bool top = cr1 & FL_S_CR1_TBPARM;
        regions[top].sector_size = 0x1000;
        regions[top].sector_count = 16;
        regions[!top].sector_size = 0x10000;
        regions[!top].sector_count = 255;
        regions[1].offset = regions[0].sector_size * regions[0].sector_count;
        dev->info.region_count = 2;
    }

    /* This density ignores the bank address (10.4), so it can serve as the mark. */
    dev->mark_register = BAR;
    dev->mark = nordrv_spi_register(dev, BAR) | FL_S_BAR_BA24;
    nordrv_spi_prepare(dev, FL_S_BRWR);
    nordrv_spi_send(dev, &dev->mark, 1);
    dev->mark = nordrv_spi_register(dev, BAR); /* 0 from a chip that does not keep the bit */
}

static void set_up_fl_l(struct device *dev)
{
    nordrv_serial_run_out(dev, OP_RESUME);
    dev->mode_address_bytes = 3 + (nordrv_spi_register(dev, CR2) & FL_L_CR2_ADS);
    dev->read.dummy_cycles = dev->latency;
    /* The wrap length does nothing while wrapping is off. It is 3 as delivered, so 0 is a mark. */
    dev->mark_register = CR3;
    dev->mark = FL_L_CR3_NO_WRAP | dev->latency;
    nordrv_fl_l_write_volatile(dev, CR3, dev->mark);
}

void nordrv_serial_set_up(struct device *dev)
{
    struct nordrv_info *info = &dev->info;
    if (dev->fault) {
        return;
    }
    find_chip(dev);
    if (!nordrv_serial_match(dev) && !nordrv_sfdp_match(dev)) {
        nordrv_fail(dev, NORDRV_ERR_UNKNOWN_CHIP);
        return;
    }
    info->family = dev->family = dev->part.serial.family;
    info->region_count = 1;
    info->regions[0].sector_count = info->size / info->regions[0].sector_size;
    dev->read.max_mhz = dev->max_mhz = dev->part.serial.max_mhz;
    if (dev->family >= NORDRV_FAMILY_FL_S) {
        /* These work in either address mode, so the driver never has to change it. */
        dev->four_byte_opcodes = 1;
        dev->address_bytes = 4;
        if (dev->family == NORDRV_FAMILY_FL_S) {
            set_up_fl_s(dev);
        } else {
            set_up_fl_l(dev);
        }
    }
}

static void read_array(struct device *dev, uint32_t offset, uint8_t *out, size_t length)
{
    prepare_read(dev, offset);
    nordrv_spi_receive(dev, out, length);
}

static void begin(struct device *dev)
{
    nordrv_spi_send(dev, dev->job.data, nordrv_serial_prepare_step(dev));
}

static const struct bus one_lane_bus = {.probe = nordrv_probe_serial,
                                        .read = read_array,
                                        .is_protected = nordrv_serial_is_protected,
                                        .begin = begin,
                                        .check = nordrv_serial_check,
                                        .finish = nordrv_serial_finish};

int nordrv_probe_serial(struct nordrv *flash, const struct nordrv_port *port)
{
    struct device *dev = nordrv_serial_open(flash, port, &one_lane_bus);
    if (port->flags & MULTI_IO_FLAGS) {
        dev->fault = -NORDRV_ERR_ARGUMENT;
    }
    nordrv_serial_set_up(dev);
    return nordrv_conclude(dev, NORDRV_OK);
}
