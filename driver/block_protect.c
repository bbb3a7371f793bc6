/* Changing the BP bits of FL-D, FL-A and FL-S. */
#include "protect.h"

bool nordrv_same_span(struct span a, struct span b)
{
    return (a.start >= a.end && b.start >= b.end) || (a.start == b.start && a.end == b.end);
}

bool nordrv_change_span(struct span *open, const struct change *change)
{
    struct span range = change->range;
    if (!change->protect) {
        if (open->start >= open->end) {
            *open = range;
        }
        bool touches = range.start <= open->end && range.end >= open->start;
        *open = (struct span){min_u32(open->start, range.start), max_u32(open->end, range.end)};
        return touches;
    }
    if (!overlaps(*open, range)) {
        return true;
    }
    if (range.start <= open->start) {
        open->start = range.end;
        return true;
    }
    bool reaches_end = range.end >= open->end;
    open->end = range.start;
    return reaches_end;
}

int nordrv_bp_change(struct device *dev, const struct change *change)
{
    uint8_t sr1 = nordrv_spi_register(dev, SR1);
    uint8_t cr1 = dev->family == NORDRV_FAMILY_FL_S ? nordrv_spi_register(dev, CR1) : 0;
    struct span old = nordrv_bp_open_span(dev, sr1, cr1);
    struct span open = old;
    bool one_span = nordrv_change_span(&open, change);
    if (one_span && nordrv_same_span(open, old)) {
        return NORDRV_OK;
    }
    if (change->lifetime == NORDRV_VOLATILE && !(cr1 & FL_S_CR1_BPNV)) {
        return NORDRV_ERR_PROTECTED;
    }
    if (cr1 & FL_S_CR1_FREEZE) {
        return NORDRV_ERR_LOCKED;
    }
    /* The first match is the lowest code, so an FL-D never gets the BP2 that it lacks. */
    for (unsigned bp = 0; one_span && bp <= SR1_BP; bp += 4) {
        uint8_t value = (uint8_t)((sr1 & SR1_SRWD) | bp);
        if (nordrv_same_span(nordrv_bp_open_span(dev, value, cr1), open)) {
            return nordrv_serial_write_status(dev, value, cr1);
        }
    }
    return NORDRV_ERR_ALIGN;
}

int nordrv_bp_set_wp_lock(struct device *dev, unsigned on)
{
    uint8_t sr1 = nordrv_spi_register(dev, SR1);
    uint8_t cr1 = dev->family >= NORDRV_FAMILY_FL_S ? nordrv_spi_register(dev, CR1) : 0;
    if (on && (cr1 & CR1_QUAD)) {
        return NORDRV_ERR_UNSUPPORTED;
    }
    return !on == !(sr1 & SR1_SRWD) ? NORDRV_OK
                                    : nordrv_serial_write_status(dev, sr1 ^ SR1_SRWD, cr1);
}
