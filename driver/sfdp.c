/* Any other serial chip, from the basic table of JESD216. Dwords count from 1, as they do there. */
#include "serial.h"

#define SIGNATURE UINT32_C(0x50444653) /* "SFDP" */
#define BASIC_TABLE 0x00
#define SECTOR_MAP_TABLE 0x81
#define FOUR_BYTE_TABLE 0x84
#define HAS_FOUR_BYTE_OPCODES (UINT32_C(1) << 29) /* in dword 16 */

static uint32_t read_dword(struct device *dev, uint32_t address)
{
    uint8_t b[4] = {0};
    nordrv_spi_prepare_at(dev, OP_RSFDP, 3, address);
    dev->op.dummy_cycles = 8;
    nordrv_spi_receive(dev, b, sizeof b);
    return little_endian_u32(b);
}

/* Reads the longest basic table, and leaves dwords that it lacks as they are. A table of 4-byte
 * opcodes is noted in the spare dword 0. False for a chip with a sector map: its basic table lists
 * erases that work in some places only. */
static bool read_basic_table(struct device *dev, uint32_t dwords[17])
{
    if (read_dword(dev, 0) != SIGNATURE) {
        return false;
    }
    for (uint32_t at = 8 + 8 * (read_dword(dev, 4) >> 16 & 0xFF); at > 0; at -= 8) {
        uint32_t header = read_dword(dev, at);
        if ((header & 0xFF) == SECTOR_MAP_TABLE) {
            return false;
        }
        if ((header & 0xFF) == FOUR_BYTE_TABLE) {
            dwords[0] = HAS_FOUR_BYTE_OPCODES;
        }
        if ((header & 0xFF) == BASIC_TABLE) {
            uint32_t table = read_dword(dev, at + 4) & 0xFFFFFF;
            for (uint32_t i = min_u32(header >> 24, 16); i > 0; i--) {
                dwords[i] = read_dword(dev, table + 4 * (i - 1));
            }
        }
    }
    return true;
}

/* Dwords 1 and 16. */
static void take_address_length(struct device *dev, const uint32_t dwords[17])
{
    struct serial_part *part = &dev->part.serial;
    if (dwords[1] >> 18 & 1) { /* it has only 4-byte addresses */
        dev->address_bytes = 4;
    } else if (part->size_log2 > 24 && ((dwords[0] | dwords[16]) & HAS_FOUR_BYTE_OPCODES)) {
        dev->address_bytes = 4;
        dev->four_byte_opcodes = 1;
    } else if (part->size_log2 > 24) {
        /* Nothing standard shows which mode such a chip is in, so it has to be told. */
        bool whole = FULL_BUILD && has_flag(dev, NORDRV_PORT_4BYTE_MODE);
        nordrv_spi_command(dev, OP_WREN);
        nordrv_spi_command(dev, whole ? OP_4BEN : OP_4BEX);
        if (whole) {
            dev->address_bytes = 4;
        } else {
            part->size_log2 = 24;
        }
    }
}

/* Twice what the table says: the FL-L's own gives 192 ms for an erase that may take 250. */
static uint16_t maximum_time(uint32_t typical, uint32_t dword)
{
    return (uint16_t)min_u32(typical * 4 * ((dword & 15) + 1), 0xFFFF);
}

/* Dwords 8 to 10: the first three of the four erases. The smallest erase goes in the first row. */
static void take_erases(struct device *dev, const uint32_t dwords[17])
{
    static const uint16_t units_ms[] = {1, 16, 128, 1000};
    struct erase_type *types = dev->part.serial.erase;
    for (unsigned i = 0; i < ERASE_TYPES; i++) {
        uint32_t entry = dwords[8 + i / 2] >> (i % 2 * 16);
        uint32_t time = dwords[10] >> (4 + 7 * i);
        uint32_t typical = ((time & 31) + 1) * units_ms[time >> 5 & 3];
        struct erase_type type = {(uint8_t)(entry >> 8), (uint8_t)entry, (uint16_t)typical,
                                  maximum_time(typical, dwords[10])};
        if (dev->four_byte_opcodes) {
            /* Makers agree on these two twins only. */
            type.opcode = type.opcode == 0x20 ? 0x21 : type.opcode == 0xD8 ? 0xDC : 0;
        }
        if (type.opcode == 0 || type.size_log2 < 8 || type.size_log2 > 24) {
            continue;
        }
        types[i] = types[0];
        types[types[0].size_log2 && types[0].size_log2 < type.size_log2 ? i : 0] = type;
    }
}

/* Dwords 1, 3, 4 and 15: the 1-1-2 read, or the 1-1-4 read on a chip that is ready for it. */
static void take_read(struct device *dev, const uint32_t dwords[17])
{
    struct read_mode *mode = &dev->read;
    uint32_t quad_enable = dwords[15] >> 20 & 7;
    uint32_t entry = dwords[4];
    uint8_t lanes = has_flag(dev, NORDRV_PORT_DUAL) && (dwords[1] >> 16 & 1) ? NORDRV_X2 : 0;
    if (has_flag(dev, NORDRV_PORT_QUAD) && (dwords[1] >> 22 & 1) &&
        (quad_enable == 0 || (quad_enable == 2 && (nordrv_spi_register(dev, SR1) & 0x40)) ||
         (quad_enable == 5 && (nordrv_spi_register(dev, CR1) & CR1_QUAD)))) {
        entry = dwords[3] >> 16;
        lanes = NORDRV_X4;
    }
    if (lanes && (entry & 0xFF) == 8) { /* 8 dummy clocks, no mode clocks */
        mode->opcode = (uint8_t)(entry >> 8);
        mode->data_io = lanes;
    }
}

bool nordrv_sfdp_match(struct device *dev)
{
    struct serial_part *part = &dev->part.serial;
    /* The first revision ends at dword 9. For it, assume erases of 128 ms and at most 8 s, 256-byte
     * pages of 1 ms and at most 65, and no known way to quad reads. */
    uint32_t dwords[17] = {0};
    dwords[10] = 0x8102040F;
    dwords[11] = 0x00002F8F;
    dwords[15] = 0x00700000;
    if (!read_basic_table(dev, dwords)) {
        return false;
    }

    /* Dword 2 is the count of bits less one, or with its top bit set the count's logarithm. */
    uint32_t bits_log2 = dwords[2] & 0xFF;
    if (!(dwords[2] >> 31)) {
        for (bits_log2 = 0; dwords[2] >> bits_log2 & 1;) {
            bits_log2++;
        }
    }
    part->size_log2 = (uint8_t)(bits_log2 - 3);
    if (bits_log2 - 3 > 30) {
        return false;
    }
    take_address_length(dev, dwords);
    take_erases(dev, dwords);
    if (FULL_BUILD) {
        take_read(dev, dwords);
    }

    /* Tables that promise 512-byte pages have been wrong; 256 at a time is safe on those too. */
    dev->info.page_size = min_u32(UINT32_C(1) << (dwords[11] >> 4 & 15), 256);
    uint32_t typical = ((dwords[11] >> 8 & 31) + 1) << (dwords[11] >> 13 & 1 ? 6 : 3);
    part->program_typical_us = (uint16_t)typical;
    part->program_max_us = maximum_time(typical, dwords[11]);
    part->family = NORDRV_FAMILY_SFDP;
    part->max_mhz = 50; /* SFDP gives no clock limit */
    dev->info.name = "SFDP";
    return part->erase[0].size_log2 != 0 && part->erase[0].size_log2 <= part->size_log2;
}
