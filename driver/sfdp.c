/* Any other serial chip, from the basic table of JESD216. Dwords count from 1, as they do there. */
#include "serial.h"

#define SIGNATURE UINT32_C(0x50444653) /* "SFDP" */
#define SECTOR_MAP_TABLE 0x81
#define FOUR_BYTE_TABLE 0x84
#define DWORD(number) (4 * ((number)-1))
#define THREE_BYTE_REACH (UINT32_C(1) << 24)

/* In dword 1. */
#define READS_1_1_2 (UINT32_C(1) << 16)
#define ONLY_FOUR_BYTES (UINT32_C(1) << 18)
#define READS_1_1_4 (UINT32_C(1) << 22)

/* Until nordrv_sfdp_tune() finds better, times that suit fast chips and slow ones. */
#define ASSUMED_PAGE_TYPICAL_US 250
#define ASSUMED_PAGE_MAX_US 65000
#define ASSUMED_ERASE_TYPICAL MS(30)
#define ASSUMED_ERASE_MAX SECONDS(16)

static uint32_t read_sfdp(struct device *dev, uint32_t address)
{
    uint8_t b[4] = {0};
    nordrv_spi_prepare_at(dev, OP_RSFDP, dev->mode_address_bytes, address);
    dev->op.dummy_cycles = 8;
    nordrv_spi_receive(dev, b, sizeof b);
    return little_endian_u32(b);
}

/* RSFDP should always take three address bytes, but on some chips it follows the address mode. */
static bool find_signature(struct device *dev)
{
    for (dev->mode_address_bytes = 3; dev->mode_address_bytes <= 4; dev->mode_address_bytes++) {
        if (read_sfdp(dev, 0) == SIGNATURE) {
            return true;
        }
    }
    return false;
}

/* The first header is always the basic table's. */
static uint32_t basic_table(struct device *dev)
{
    return read_sfdp(dev, 12) & 0xFFFFFF;
}

/* The first revision ends at dword 9, and the later ones have 16 or more. */
static bool has_later_dwords(struct device *dev)
{
    return read_sfdp(dev, 8) >> 24 >= 16;
}

/* Dwords 8 and 9. Returns the smallest erase, or 0. */
static uint32_t take_erases(struct device *dev, uint32_t table)
{
    uint32_t sizes = 0;
    for (unsigned i = 0; i < ERASE_TYPES; i++) {
        uint32_t entry = read_sfdp(dev, table + DWORD(8) + 2 * i);
        uint8_t opcode = (uint8_t)(entry >> 8);
        uint8_t size_log2 = (uint8_t)entry;
        if (dev->four_byte_opcodes) {
            /* Makers agree on these two twins only. */
            opcode = opcode == 0x20 ? 0x21 : opcode == 0xD8 ? 0xDC : 0;
        }
        if (opcode != 0 && size_log2 >= 8 && size_log2 <= 24) {
            dev->part.serial.erase[i] =
                (struct erase_type){opcode, size_log2, ASSUMED_ERASE_TYPICAL, ASSUMED_ERASE_MAX};
            sizes |= UINT32_C(1) << size_log2;
        }
    }
    return sizes & (0 - sizes);
}

bool nordrv_sfdp_match(struct device *dev)
{
    struct nordrv_info *info = &dev->info;
    struct serial_part *part = &dev->part.serial;
    if (!find_signature(dev)) {
        return false;
    }
    for (uint32_t at = 8 * (read_sfdp(dev, 4) >> 16 & 0xFF); at > 0; at -= 8) {
        uint8_t id = (uint8_t)read_sfdp(dev, 8 + at);
        if (id == SECTOR_MAP_TABLE) {
            return false; /* the basic table then lists erases that work in some places only */
        }
        if (id == FOUR_BYTE_TABLE) {
            dev->four_byte_opcodes = 1;
        }
    }
    uint32_t table = basic_table(dev);
    if (has_later_dwords(dev)) {
        /* Tables that promise 512-byte pages have been wrong; 256 at a time is safe on those. */
        info->page_size = UINT32_C(1) << min_u32(read_sfdp(dev, table + DWORD(11)) >> 4 & 15, 8);
        dev->four_byte_opcodes |= read_sfdp(dev, table + DWORD(16)) >> 29 & 1;
    }
    /* Dword 2 is the count of bits less one, or with its top bit set the count's logarithm. */
    uint32_t density = read_sfdp(dev, table + DWORD(2));
    uint32_t size = density >> 31 ? UINT32_C(1) << ((density - 3) & 31) : density / 8 + 1;
    if (size <= THREE_BYTE_REACH) {
        dev->four_byte_opcodes = 0;
    }
    uint32_t sector_size = take_erases(dev, table);
    if ((size & (sector_size - 1)) != 0) {
        return false;
    }

    dev->address_bytes = 4;
    if (!dev->four_byte_opcodes && !(read_sfdp(dev, table + DWORD(1)) & ONLY_FOUR_BYTES)) {
        if (size <= THREE_BYTE_REACH) {
            dev->address_bytes = dev->mode_address_bytes;
        } else {
            /* Nothing standard shows which mode such a chip is in, so it has to be told. */
            uint8_t opcode = OP_4BEN;
            if (!has_flag(dev, NORDRV_PORT_4BYTE_MODE)) {
                opcode = OP_4BEX;
                dev->address_bytes = 3;
                size = THREE_BYTE_REACH;
            }
            nordrv_spi_command(dev, OP_WREN);
            nordrv_spi_command(dev, opcode);
        }
    }
    info->size = size;
    info->regions[0].sector_size = sector_size;
    part->family = NORDRV_FAMILY_SFDP;
    part->max_mhz = 50; /* SFDP gives no clock limit */
    part->program_typical_us = ASSUMED_PAGE_TYPICAL_US;
    part->program_max_us = ASSUMED_PAGE_MAX_US;
    return true;
}

/* ---- What only speeds the chip up ---- */

/* Twice what the table says: the FL-L's own gives 192 ms for an erase that may take 250. */
static uint16_t maximum_time(uint32_t typical, uint32_t dword)
{
    return (uint16_t)min_u32(typical * 4 * ((dword & 15) + 1), UINT16_MAX);
}

static void take_times(struct device *dev, uint32_t table)
{
    static const uint16_t units_ms[] = {1, 16, 128, 1000};
    struct serial_part *part = &dev->part.serial;
    uint32_t erases = read_sfdp(dev, table + DWORD(10));
    for (unsigned i = 0; i < ERASE_TYPES; i++) {
        uint32_t time = erases >> (4 + 7 * i);
        part->erase[i].typical = (uint16_t)MS(((time & 31) + 1) * units_ms[time >> 5 & 3]);
        part->erase[i].max = maximum_time(part->erase[i].typical, erases);
    }
    uint32_t page = read_sfdp(dev, table + DWORD(11));
    part->program_typical_us = (uint16_t)(((page >> 8 & 31) + 1) << (page >> 13 & 1 ? 6 : 3));
    part->program_max_us = maximum_time(part->program_typical_us, page);
}

/* Whether the chip needs no quad bit, or has one that is set already. */
static bool quad_is_enabled(struct device *dev, uint32_t table)
{
    uint32_t method = read_sfdp(dev, table + DWORD(15)) >> 20 & 7;
    return method == 0 || (method == 2 && (nordrv_spi_register(dev, SR1) & 0x40)) ||
           (method == 5 && (nordrv_spi_register(dev, CR1) & CR1_QUAD));
}

static void take_read(struct device *dev, uint32_t entry, uint8_t lanes)
{
    if ((entry & 0xFF) == 8) { /* 8 dummy clocks, no mode clocks */
        dev->read.opcode = (uint8_t)(entry >> 8);
        dev->read.data_io = lanes;
    }
}

void nordrv_sfdp_tune(struct device *dev)
{
    if (!find_signature(dev)) { /* the address mode may have changed */
        return;
    }
    uint32_t table = basic_table(dev);
    uint32_t features = read_sfdp(dev, table + DWORD(1));
    if (has_flag(dev, NORDRV_PORT_DUAL) && (features & READS_1_1_2)) {
        take_read(dev, read_sfdp(dev, table + DWORD(4)), NORDRV_X2);
    }
    if (!has_later_dwords(dev)) {
        return;
    }
    take_times(dev, table);
    if (has_flag(dev, NORDRV_PORT_QUAD) && (features & READS_1_1_4) &&
        quad_is_enabled(dev, table)) {
        take_read(dev, read_sfdp(dev, table + DWORD(3)) >> 16, NORDRV_X4);
    }
}
