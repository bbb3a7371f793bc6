/* What a serial chip protects now. The error bits cannot tell a refusal from a failure, and some
 * refusals set none, so each job asks here first. */
#include "serial.h"

struct span nordrv_bp_open_span(const struct device *dev, uint8_t sr1, uint8_t cr1)
{
    uint8_t family = dev->family;
    uint32_t size = dev->info.size;
    unsigned bp = (uint8_t)(sr1 & SR1_BP) / 4U;
    /* Each step of BP doubles the protected part, which begins as one sector on FL-D and FL-A. */
    uint32_t first = dev->info.regions[0].sector_size;
    uint32_t most = size;
    bool bottom = false;
    if (family >= NORDRV_FAMILY_FL_S) {
        first = 0x40000;
        bottom = (family == NORDRV_FAMILY_FL_S ? cr1 : sr1) & FL_S_CR1_TBPROT;
    }
    if (size > 0x1000000) { /* S25FL256L, Tables 36 and 37 */
        bp = sr1 >> 2 & 15;
        first = 0x10000;
        bottom = sr1 & 0x40;
    } else if (family == NORDRV_FAMILY_FL_L && (sr1 & 0x40) && bp != 7) { /* SEC, Table 32 */
        first = 0x1000;
        most = 0x8000;
    }
    uint32_t guarded = bp ? min_u32(first << (bp - 1), most) : 0;
    if (family == NORDRV_FAMILY_FL_L && (cr1 & FL_L_CR1_CMP)) {
        guarded = size - guarded;
        bottom = !bottom;
    }
    return bottom ? (struct span){guarded, size} : (struct span){0, size - guarded};
}

/* FL-L Table 38. */
struct span nordrv_pointer_open_span(struct device *dev)
{
    struct span open = {0, dev->info.size};
    uint32_t pointer = (uint32_t)nordrv_fl_l_read_any(dev, 0x39) << 8;
    if (!(pointer & FL_L_POINTER_OFF)) {
        pointer |= (uint32_t)nordrv_fl_l_read_any(dev, 0x3A) << 16;
        pointer |= (uint32_t)nordrv_fl_l_read_any(dev, 0x3B) << 24;
        /* Even a pointer that protects nothing makes a chip erase fail. */
        dev->part.serial.chip_erase_max_ds = 0;
        uint32_t sector = pointer & (dev->info.size - 0x1000);
        if (pointer & FL_L_POINTER_ALL) {
            open.end = 0;
        } else if (pointer & FL_L_POINTER_BELOW) {
            open.start = sector;
        } else {
            open.end = sector + 0x1000;
        }
    }
    return open;
}

bool nordrv_serial_open_span(struct device *dev, struct span *open)
{
    uint8_t family = dev->family;
    uint8_t sr1 = family == NORDRV_FAMILY_SFDP ? 0 : nordrv_spi_register(dev, SR1);
    uint8_t cr1 = family >= NORDRV_FAMILY_FL_S ? nordrv_spi_register(dev, CR1) : 0;
    struct span bp = nordrv_bp_open_span(dev, sr1, cr1);
    if (family != NORDRV_FAMILY_FL_L) {
        *open = bp;
        return family == NORDRV_FAMILY_FL_S;
    }
    *open = nordrv_pointer_open_span(dev);
    if (nordrv_spi_register(dev, CR2) & FL_L_CR2_WPS) {
        return true; /* block locks take the place of the BP bits (7.6) */
    }
    open->start = max_u32(bp.start, open->start);
    open->end = min_u32(bp.end, open->end);
    return false;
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
