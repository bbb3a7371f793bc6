/* Protection by address range, handed on to each family's means. */
#include "protect.h"

int nordrv_find_protected(struct nordrv *flash, uint32_t offset, struct nordrv_range *found)
{
    struct device *dev = device_of(flash);
    int status = nordrv_admit(dev, offset, 0);
    *found = (struct nordrv_range){0, 0};
    if (status != NORDRV_OK) {
        return status;
    }
    if (dev->family == NORDRV_FAMILY_SFDP) {
        bool unknown = nordrv_spi_register(dev, SR1) & SR1_BP;
        return nordrv_conclude(dev, unknown ? NORDRV_ERR_UNSUPPORTED : NORDRV_OK);
    }
    struct span open = {0, dev->info.size};
    bool lock_bits = is_parallel(dev->port) || nordrv_serial_open_span(dev, &open);
    bool locked = false;
    for (uint32_t at = offset, lock_end = 0; at < dev->info.size;) {
        uint32_t size = nordrv_sector_size(dev, at);
        uint32_t sector = at & ~(size - 1);
        if (lock_bits && at >= lock_end) {
            lock_end = nordrv_lock_end(dev, at);
            locked = is_parallel(dev->port) ? dev->bus->is_protected(dev, sector, lock_end)
                                            : nordrv_lock_get(dev, NORDRV_VOLATILE, sector) ||
                                                  (dev->family == NORDRV_FAMILY_FL_S &&
                                                   nordrv_lock_get(dev, NORDRV_PERSISTENT, sector));
        }
        if (locked || at < open.start || at >= open.end) {
            found->offset = found->length ? found->offset : at;
            found->length = sector + size - found->offset;
        } else if (found->length) {
            break;
        }
        at = sector + size;
    }
    return nordrv_conclude(dev, NORDRV_OK);
}

static bool has_asp(const struct device *dev)
{
    return is_parallel(dev->port) ? dev->part.parallel.has_asp : dev->family == NORDRV_FAMILY_FL_S;
}

static int apply(struct nordrv *flash, const struct change *change)
{
    struct device *dev = device_of(flash);
    uint8_t family = dev->family;
    bool serial = !is_parallel(dev->port);
    if (has_asp(dev)) {
        int status = nordrv_asp_refusal(dev, change);
        /* An FL-S is protected by its sector bits, to spare it a WRR. BP bits are only lifted. */
        if (status == NORDRV_OK && serial && !change->protect) {
            status = nordrv_bp_change(dev, change);
        }
        return status ? status : nordrv_asp_change(dev, change);
    }
    if (serial && family == NORDRV_FAMILY_FL_L) {
        return nordrv_fl_l_change(flash, change);
    }
    bool has_bp = serial && family != NORDRV_FAMILY_SFDP;
    if (!has_bp || (change->protect && change->lifetime == NORDRV_VOLATILE)) {
        return NORDRV_ERR_UNSUPPORTED;
    }
    return nordrv_bp_change(dev, change);
}

static int change_range(struct nordrv *flash, uint32_t offset, size_t length, bool protect,
                        enum nordrv_lifetime lifetime)
{
    struct device *dev = device_of(flash);
    struct change change = {{offset, offset + (uint32_t)length}, protect, lifetime};
    if (lifetime != NORDRV_VOLATILE && lifetime != NORDRV_PERSISTENT) {
        return NORDRV_ERR_ARGUMENT;
    }
    int status = nordrv_admit(dev, offset, length);
    if (status != NORDRV_OK || length == 0) {
        return status;
    }
    if (!is_boundary(dev, offset) || !is_boundary(dev, change.range.end)) {
        return NORDRV_ERR_ALIGN;
    }
    return nordrv_conclude(dev, apply(flash, &change));
}

int nordrv_protect(struct nordrv *flash, uint32_t offset, size_t length,
                   enum nordrv_lifetime lifetime)
{
    return change_range(flash, offset, length, true, lifetime);
}

int nordrv_unprotect(struct nordrv *flash, uint32_t offset, size_t length,
                     enum nordrv_lifetime lifetime)
{
    return change_range(flash, offset, length, false, lifetime);
}

static int freeze_parallel(struct device *dev)
{
    int status = nordrv_amd_program_lock(dev, AMD_ENTER_PPB_LOCK, 0, 0);
    return status || nordrv_amd_lock_bit(dev, AMD_ENTER_PPB_LOCK, 0) ? status : NORDRV_ERR_FAILED;
}

static int freeze_serial(struct device *dev)
{
    nordrv_spi_prepare(dev, OP_LOCK_NV);
    int status = nordrv_spi_write(dev, NULL, 0, dev->part.serial.program_max_us);
    if (status != NORDRV_OK || !nordrv_serial_nv_locked(dev)) {
        return status ? status : NORDRV_ERR_FAILED;
    }
    if (dev->family == NORDRV_FAMILY_FL_L) {
        return nordrv_fl_l_freeze(dev);
    }
    /* A WRR that changes only FREEZE leaves the non-volatile cells alone (10.3.7). */
    uint8_t cr1 = nordrv_spi_register(dev, CR1);
    return cr1 & FL_S_CR1_FREEZE ? NORDRV_OK
                                 : nordrv_serial_write_status(dev, nordrv_spi_register(dev, SR1),
                                                              cr1 | FL_S_CR1_FREEZE);
}

int nordrv_freeze_protection(struct nordrv *flash)
{
    struct device *dev = device_of(flash);
    int status = nordrv_admit(dev, 0, 0);
    if (status != NORDRV_OK) {
        return status;
    }
    if (!has_asp(dev) && dev->family != NORDRV_FAMILY_FL_L) {
        return NORDRV_ERR_UNSUPPORTED;
    }
    return nordrv_conclude(dev, is_parallel(dev->port) ? freeze_parallel(dev) : freeze_serial(dev));
}

int nordrv_set_wp_lock(struct nordrv *flash, bool on)
{
    struct device *dev = device_of(flash);
    int status = nordrv_admit(dev, 0, 0);
    if (status != NORDRV_OK) {
        return status;
    }
    if (is_parallel(dev->port) || dev->family == NORDRV_FAMILY_SFDP) {
        return NORDRV_ERR_UNSUPPORTED;
    }
    return nordrv_conclude(dev, dev->family == NORDRV_FAMILY_FL_L
                                    ? nordrv_fl_l_edit_stored(flash, nordrv_bp_set_wp_lock, on)
                                    : nordrv_bp_set_wp_lock(dev, on));
}
