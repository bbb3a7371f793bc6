/* What a serial chip protects now. The error bits cannot tell a refusal from a failure, and some
 * refusals set none, so each job asks here first. */
#include "serial.h"

/* Written for the S25FL128L (Tables 32 and 33), of whose bits the older parts have a few. */
struct span nordrv_bp_open_span(const struct device *dev, uint8_t sr1, uint8_t cr1)
{
    uint32_t size = dev->info.size;
    uint32_t first = UINT32_C(1) << dev->part.serial.bp_log2;
    uint32_t most = size;
    unsigned bp = sr1 >> 2 & 7;
    if (dev->family == NORDRV_FAMILY_FL_S) { /* its TBPROT is in CR1, and it has no CMP */
        sr1 |= cr1 & FL_S_CR1_TBPROT;
        cr1 = 0;
    }
    bool bottom = sr1 & 0x20;
    if (size > 0x1000000) { /* S25FL256L, Tables 36 and 37 */
        bp = sr1 >> 2 & 15;
        bottom = sr1 & 0x40;
    } else if ((sr1 & 0x40) && bp != 7) { /* SEC */
        first = 0x1000;
        most = 0x8000;
    }
    /* Each step of BP doubles the protected part. */
    uint32_t guarded = bp ? min_u32(first << (bp - 1), most) : 0;
    uint32_t edge = bottom ? guarded : size - guarded;
    bool complement = cr1 & FL_L_CR1_CMP;
    return bottom != complement ? (struct span){edge, size} : (struct span){0, edge};
}

/* FL-L Table 38. */
void nordrv_narrow_by_pointer(struct device *dev, struct span *open)
{
    uint32_t pointer = (uint32_t)nordrv_fl_l_read_any(dev, 0x39) << 8;
    if (pointer & FL_L_POINTER_OFF) {
        return;
    }
    pointer |= (uint32_t)nordrv_fl_l_read_any(dev, 0x3A) << 16;
    pointer |= (uint32_t)nordrv_fl_l_read_any(dev, 0x3B) << 24;
    /* Even a pointer that protects nothing makes a chip erase fail. */
    dev->part.serial.erase[ERASE_CHIP].size_log2 = 0;
    uint32_t sector = pointer & (dev->info.size - 0x1000);
    if (pointer & FL_L_POINTER_ALL) {
        open->end = 0;
    } else if (pointer & FL_L_POINTER_BELOW) {
        open->start = max_u32(open->start, sector);
    } else {
        open->end = min_u32(open->end, sector + 0x1000);
    }
}

bool nordrv_serial_open_span(struct device *dev, struct span *open)
{
    *open = (struct span){0, dev->info.size};
    if (dev->family == NORDRV_FAMILY_SFDP) {
        return false;
    }
    uint8_t sr1 = nordrv_spi_register(dev, SR1);
    uint8_t cr1 = dev->family >= NORDRV_FAMILY_FL_S ? nordrv_spi_register(dev, CR1) : 0;
    *open = nordrv_bp_open_span(dev, sr1, cr1);
    if (dev->family != NORDRV_FAMILY_FL_L) {
        return dev->family == NORDRV_FAMILY_FL_S;
    }
    bool block_locks = nordrv_spi_register(dev, CR2) & FL_L_CR2_WPS;
    if (block_locks) { /* they take the place of the BP bits (7.6) */
        *open = (struct span){0, dev->info.size};
    }
    nordrv_narrow_by_pointer(dev, open);
    return block_locks;
}

bool nordrv_serial_lock_bit(struct device *dev, uint8_t opcode, uint32_t offset)
{
    nordrv_spi_prepare_at(dev, opcode, 4, offset);
    return nordrv_spi_receive_byte(dev) == 0;
}

bool nordrv_serial_is_protected(struct device *dev, uint32_t offset, uint32_t end)
{
    struct span open;
    bool lock_bits = nordrv_serial_open_span(dev, &open);
    if (offset < open.start || end > open.end) {
        return true;
    }
    while (lock_bits && offset < end) {
        uint32_t size = nordrv_sector_size(dev, offset);
        offset &= ~(size - 1);
        if (nordrv_serial_lock_bit(dev, OP_READ_LOCK, offset) ||
            (dev->family == NORDRV_FAMILY_FL_S &&
             nordrv_serial_lock_bit(dev, FL_S_PPBRD, offset))) {
            return true;
        }
        offset += size;
    }
    return false;
}
