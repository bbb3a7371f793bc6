/* What the files behind nordrv_protect() share. */
#ifndef DRIVER_PROTECT_H
#define DRIVER_PROTECT_H

#include "parallel.h"
#include "serial.h"

struct change {
    struct span range;
    bool protect;
    enum nordrv_lifetime lifetime;
};

/* A copy of each lock bit of one kind, in order of offset. */
struct lock_map {
    uint8_t bits[MAX_PPB_SECTORS / 8];
};

static inline bool lock_map_get(const struct lock_map *map, uint32_t index)
{
    return map->bits[index / 8] >> index % 8 & 1;
}

/* lock_bits.c. Volatile bits are DYBs or FL-L block locks; persistent ones are PPBs. */
/* The end of the sector or block that shares its lock bit with `offset`. */
uint32_t nordrv_lock_end(const struct device *dev, uint32_t offset);
bool nordrv_lock_get(struct device *dev, enum nordrv_lifetime kind, uint32_t offset);
/* Does nothing to a bit that is right already. A PPB can only be set. */
int nordrv_lock_set(struct device *dev, enum nordrv_lifetime kind, uint32_t offset, bool set);
int nordrv_lock_set_range(struct device *dev, enum nordrv_lifetime kind, struct span range,
                          bool set);
void nordrv_lock_save(struct device *dev, enum nordrv_lifetime kind, struct lock_map *map);
/* Whether the PPB lock, or on FL-L NVLOCK, is shut. */
bool nordrv_stored_locked(struct device *dev);
/* Advanced Sector Protection: why the change cannot be made, and the change itself. */
int nordrv_asp_refusal(struct device *dev, const struct change *change);
int nordrv_asp_change(struct device *dev, const struct change *change);
/* Programs `value` at `offset` in one of a parallel chip's protection command sets. */
int nordrv_amd_program_lock(struct device *dev, enum amd_command enter, uint32_t offset,
                            uint16_t value);

/* block_protect.c */
/* Applies the change to the one span that is open to writes. False if that would split it. */
bool nordrv_change_span(struct span *open, const struct change *change);
bool nordrv_same_span(struct span a, struct span b);
int nordrv_bp_change(struct device *dev, const struct change *change);
int nordrv_bp_set_wp_lock(struct device *dev, unsigned on);

/* password.c */
bool nordrv_in_password_mode(struct device *dev);

/* fl_l_protect.c */
int nordrv_fl_l_change(struct nordrv *flash, const struct change *change);
int nordrv_fl_l_freeze(struct device *dev);
/* Runs `edit` while the registers show what is stored, without the driver's volatile set-up. */
int nordrv_fl_l_edit_stored(struct nordrv *flash, int (*edit)(struct device *, unsigned),
                            unsigned argument);
int nordrv_fl_l_lock_region(struct nordrv *flash, unsigned region);

#endif
