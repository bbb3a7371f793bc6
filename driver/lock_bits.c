/* Protection by one bit for each sector: DYBs and PPBs on FL-S and GL-P, block locks on FL-L. */
#include "protect.h"

#define FL_L_BLOCK UINT32_C(0x10000)

uint32_t nordrv_lock_end(const struct device *dev, uint32_t offset)
{
    uint32_t size = nordrv_sector_size(dev, offset);
    /* Only the first and the last block have a bit for each sector (FL-L 7.6.2). */
    if (dev->family == NORDRV_FAMILY_FL_L && offset >= FL_L_BLOCK &&
        offset < dev->info.size - FL_L_BLOCK) {
        size = FL_L_BLOCK;
    }
    return (offset | (size - 1)) + 1;
}

static enum amd_command command_set(enum nordrv_lifetime kind)
{
    return kind == NORDRV_VOLATILE ? AMD_ENTER_DYB : AMD_ENTER_PPB;
}

bool nordrv_lock_get(struct device *dev, enum nordrv_lifetime kind, uint32_t offset)
{
    if (is_parallel(dev->port)) {
        return nordrv_amd_lock_bit(dev, command_set(kind), offset);
    }
    return nordrv_serial_lock_bit(dev, kind == NORDRV_VOLATILE ? OP_READ_LOCK : FL_S_PPBRD, offset);
}

static int run_in_command_set(struct device *dev, enum amd_command enter, enum amd_command command,
                              uint32_t offset, uint16_t value)
{
    const struct parallel_part *part = &dev->part.parallel;
    nordrv_amd_command(dev, enter);
    nordrv_amd_write(dev, 0, (uint8_t)command);
    nordrv_amd_write(dev, offset, value);
    /* The datasheet gives these no times of their own. */
    int status =
        nordrv_amd_await(dev, command == AMD_PROGRAM ? part->word.max_us : part->sector.max_us);
    nordrv_amd_exit_command_set(dev);
    return status;
}

int nordrv_amd_program_lock(struct device *dev, enum amd_command enter, uint32_t offset,
                            uint16_t value)
{
    return run_in_command_set(dev, enter, AMD_PROGRAM, offset, value);
}

static int write_bit(struct device *dev, enum nordrv_lifetime kind, uint32_t offset, bool set)
{
    if (is_parallel(dev->port)) {
        return nordrv_amd_program_lock(dev, command_set(kind), offset, !set);
    }
    uint32_t max_us = dev->part.serial.program_max_us;
    if (dev->family == NORDRV_FAMILY_FL_S && kind == NORDRV_VOLATILE) {
        uint8_t dyb = set ? 0x00 : 0xFF;
        nordrv_spi_prepare_at(dev, FL_S_DYBWR, 4, offset);
        return nordrv_spi_write(dev, &dyb, 1, max_us);
    }
    uint8_t fl_l_opcode = set ? FL_L_4IBL : FL_L_4IBUL;
    nordrv_spi_prepare_at(dev, kind == NORDRV_PERSISTENT ? FL_S_PPBP : fl_l_opcode, 4, offset);
    return nordrv_spi_write(dev, NULL, 0, max_us);
}

int nordrv_lock_set(struct device *dev, enum nordrv_lifetime kind, uint32_t offset, bool set)
{
    if (nordrv_lock_get(dev, kind, offset) == set) {
        return NORDRV_OK;
    }
    int status = write_bit(dev, kind, offset, set);
    return status == NORDRV_OK && nordrv_lock_get(dev, kind, offset) != set ? NORDRV_ERR_FAILED
                                                                            : status;
}

int nordrv_lock_set_range(struct device *dev, enum nordrv_lifetime kind, struct span range,
                          bool set)
{
    int status = NORDRV_OK;
    for (uint32_t at = range.start; at < range.end && !status; at = nordrv_lock_end(dev, at)) {
        status = nordrv_lock_set(dev, kind, at, set);
    }
    return status;
}

void nordrv_lock_save(struct device *dev, enum nordrv_lifetime kind, struct lock_map *map)
{
    *map = (struct lock_map){{0}};
    for (uint32_t at = 0, i = 0; at < dev->info.size; at = nordrv_lock_end(dev, at), i++) {
        map->bits[i / 8] |= (uint8_t)(nordrv_lock_get(dev, kind, at) << i % 8);
    }
}

bool nordrv_stored_locked(struct device *dev)
{
    return is_parallel(dev->port) ? nordrv_amd_lock_bit(dev, AMD_ENTER_PPB_LOCK, 0)
                                  : nordrv_serial_nv_locked(dev);
}

/* ---- Advanced Sector Protection (FL-S 9.4, GL-P 8) ---- */

static bool any_ppb_is(struct device *dev, struct span range, bool set)
{
    for (uint32_t at = range.start; at < range.end; at = nordrv_lock_end(dev, at)) {
        if (nordrv_lock_get(dev, NORDRV_PERSISTENT, at) == set) {
            return true;
        }
    }
    return false;
}

int nordrv_asp_refusal(struct device *dev, const struct change *change)
{
    if (change->lifetime == NORDRV_VOLATILE) {
        return !change->protect && any_ppb_is(dev, change->range, true) ? NORDRV_ERR_PROTECTED
                                                                        : NORDRV_OK;
    }
    return nordrv_stored_locked(dev) && any_ppb_is(dev, change->range, !change->protect)
               ? NORDRV_ERR_LOCKED
               : NORDRV_OK;
}

/* PPBs are erased all together, so those outside the range are programmed again. */
static int clear_ppbs(struct device *dev, struct span range)
{
    struct lock_map map;
    int status;
    nordrv_lock_save(dev, NORDRV_PERSISTENT, &map);
    if (is_parallel(dev->port)) {
        status = run_in_command_set(dev, AMD_ENTER_PPB, AMD_ERASE_SETUP, 0, AMD_SECTOR_ERASE);
    } else {
        nordrv_spi_prepare(dev, FL_S_PPBE);
        status = nordrv_spi_write(dev, NULL, 0, REGISTER_MAX_US);
    }
    /* After a failure too, protect all that can be protected. */
    for (uint32_t at = 0, i = 0; at < dev->info.size; at = nordrv_lock_end(dev, at), i++) {
        if (lock_map_get(&map, i) && (at < range.start || at >= range.end)) {
            int result = nordrv_lock_set(dev, NORDRV_PERSISTENT, at, true);
            status = status ? status : result;
        }
    }
    return status == NORDRV_OK && any_ppb_is(dev, range, true) ? NORDRV_ERR_FAILED : status;
}

int nordrv_asp_change(struct device *dev, const struct change *change)
{
    if (change->protect) {
        return nordrv_lock_set_range(dev, change->lifetime, change->range, true);
    }
    int status = NORDRV_OK;
    if (change->lifetime == NORDRV_PERSISTENT && any_ppb_is(dev, change->range, true)) {
        status = clear_ppbs(dev, change->range);
    }
    return status ? status : nordrv_lock_set_range(dev, NORDRV_VOLATILE, change->range, false);
}
