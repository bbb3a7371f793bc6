/* FL-L protection (7.6). Volatile ranges use the block locks. Persistent ones use the BP bits and
 * the pointer, which between them leave one span open. */
#include "protect.h"

#define SR1_RANGE_BITS 0x7C /* BP, TBPROT and, on the S25FL128L, SEC */
#define POINTER_OFF UINT32_C(0xFFFFFFFF)
#define FL_L_CR1NV 2
#define NOTHING ((struct span){0, 0})

static bool uses_block_locks(struct device *dev)
{
    return nordrv_spi_register(dev, CR2) & FL_L_CR2_WPS;
}

static bool registers_frozen(struct device *dev)
{
    return nordrv_spi_register(dev, CR1) & FL_L_CR1_SRP1;
}

static struct span bp_open_span(struct device *dev)
{
    uint8_t sr1 = nordrv_spi_register(dev, SR1);
    return nordrv_bp_open_span(dev, sr1, nordrv_spi_register(dev, CR1));
}

static struct span pointer_open_span(struct device *dev)
{
    struct span open = {0, dev->info.size};
    nordrv_narrow_by_pointer(dev, &open);
    return open;
}

static bool contains(struct span outer, struct span inner)
{
    return outer.start <= inner.start && inner.end <= outer.end;
}

/* Whether an end of the range falls inside a block whose lock would have to change. */
static bool splits_block(struct device *dev, const struct change *change, bool locks_in_use)
{
    const uint32_t ends[] = {change->range.start, change->range.end};
    for (unsigned i = 0; i < 2; i++) {
        if (ends[i] > 0 && nordrv_lock_end(dev, ends[i] - 1) != ends[i] &&
            (!locks_in_use || nordrv_lock_get(dev, NORDRV_VOLATILE, ends[i]) != change->protect)) {
            return true;
        }
    }
    return false;
}

static int turn_block_locks_on(struct device *dev)
{
    if (uses_block_locks(dev)) {
        return NORDRV_OK;
    }
    if (registers_frozen(dev)) {
        return NORDRV_ERR_LOCKED;
    }
    nordrv_fl_l_write_volatile(dev, CR2, nordrv_spi_register(dev, CR2) | FL_L_CR2_WPS);
    return uses_block_locks(dev) ? NORDRV_OK : nordrv_serial_refusal(dev);
}

/* Sets each block lock to `map` (or none), less what lies in `lifted`, plus what lies outside
 * `open`. The locks and the BP bits exclude each other, so that is how they stand in for those. */
static int use_block_locks(struct device *dev, const struct lock_map *map, struct span lifted,
                           struct span open)
{
    int status = turn_block_locks_on(dev);
    for (uint32_t at = 0, i = 0; at < dev->info.size && !status;
         at = nordrv_lock_end(dev, at), i++) {
        bool kept = map && lock_map_get(map, i) && (at < lifted.start || at >= lifted.end);
        status =
            nordrv_lock_set(dev, NORDRV_VOLATILE, at, kept || at < open.start || at >= open.end);
    }
    return status;
}

static int change_volatile(struct device *dev, const struct change *change)
{
    bool in_use = uses_block_locks(dev);
    if (!change->protect) {
        if (!contains(pointer_open_span(dev), change->range)) {
            return NORDRV_ERR_PROTECTED;
        }
        if (!in_use && contains(bp_open_span(dev), change->range)) {
            return NORDRV_OK;
        }
    }
    if (splits_block(dev, change, in_use)) {
        return NORDRV_ERR_ALIGN;
    }
    int status = in_use ? NORDRV_OK : use_block_locks(dev, NULL, NOTHING, bp_open_span(dev));
    return status ? status
                  : nordrv_lock_set_range(dev, NORDRV_VOLATILE, change->range, change->protect);
}

/* ---- Persistent settings ---- */

struct setting {
    uint8_t sr1;
    uint32_t pointer;
    struct span pointer_open;
};

/* The pointer that narrows what the BP bits leave open to `want` (Table 38). */
static bool aim_pointer(const struct device *dev, struct span bp, struct span want,
                        struct setting *setting)
{
    if (want.start >= want.end) {
        setting->pointer = FL_L_POINTER_ALL;
        setting->pointer_open = (struct span){0, 0};
        return true;
    }
    if (bp.end == want.end) {
        setting->pointer = want.start | FL_L_POINTER_BELOW;
        setting->pointer_open = (struct span){want.start, dev->info.size};
        return bp.start < want.start;
    }
    setting->pointer = want.end - 0x1000;
    setting->pointer_open = (struct span){0, want.end};
    return bp.start == want.start && bp.end > want.end;
}

/* Prefers the BP bits alone, which other software understands; but a password guards only the
 * pointer. CMP stays as it is. */
static bool find_setting(struct device *dev, struct span want, struct setting *setting)
{
    struct span all = {0, dev->info.size};
    uint8_t sr1 = nordrv_spi_register(dev, SR1);
    uint8_t cr1 = nordrv_spi_register(dev, CR1);
    bool bp_in_use = !uses_block_locks(dev);
    bool with_pointer = nordrv_in_password_mode(dev);
    for (int pass = 0; pass < 2; pass++, with_pointer = !with_pointer) {
        for (unsigned bits = 0; bits <= (bp_in_use ? SR1_RANGE_BITS : 0); bits += 4) {
            *setting = (struct setting){bp_in_use ? (uint8_t)((sr1 & SR1_SRWD) | bits) : sr1,
                                        POINTER_OFF, all};
            struct span bp = bp_in_use ? nordrv_bp_open_span(dev, setting->sr1, cr1) : all;
            if (with_pointer ? aim_pointer(dev, bp, want, setting) : nordrv_same_span(bp, want)) {
                return true;
            }
        }
    }
    return false;
}

static int write_setting(struct device *dev, const struct setting *setting)
{
    bool move_pointer = !nordrv_same_span(pointer_open_span(dev), setting->pointer_open);
    if (move_pointer && nordrv_serial_nv_locked(dev)) {
        return NORDRV_ERR_LOCKED;
    }
    int status = NORDRV_OK;
    if ((setting->sr1 ^ nordrv_spi_register(dev, SR1)) & SR1_RANGE_BITS) {
        status = nordrv_serial_write_status(dev, setting->sr1, 0);
    }
    if (status != NORDRV_OK || !move_pointer) {
        return status;
    }
    nordrv_spi_prepare_at(dev, FL_L_4SPRP, 4, setting->pointer & (dev->info.size - 1));
    status = nordrv_spi_write(dev, NULL, 0, REGISTER_MAX_US);
    return status || nordrv_same_span(pointer_open_span(dev), setting->pointer_open)
               ? status
               : NORDRV_ERR_FAILED;
}

static int change_stored(struct device *dev, const struct change *change)
{
    struct span old;
    struct setting setting;
    nordrv_serial_open_span(dev, &old);
    struct span open = old;
    if (!nordrv_change_span(&open, change)) {
        return NORDRV_ERR_ALIGN;
    }
    if (nordrv_same_span(open, old)) {
        return NORDRV_OK;
    }
    return find_setting(dev, open, &setting) ? write_setting(dev, &setting) : NORDRV_ERR_ALIGN;
}

/* The non-volatile registers read as their volatile copies (Table 42), so only a reset shows what
 * they hold. The block locks are carried across it. */
struct carried {
    bool in_use;
    struct lock_map map;
};

static int reveal_stored(struct device *dev, struct carried *carried)
{
    if (registers_frozen(dev)) {
        return NORDRV_ERR_LOCKED;
    }
    carried->in_use = uses_block_locks(dev);
    if (carried->in_use) {
        nordrv_lock_save(dev, NORDRV_VOLATILE, &carried->map);
    }
    nordrv_serial_reset(dev);
    return -dev->fault;
}

/* Puts the locks back as they were. After a stored change, `done`, they follow that too. */
static int restore(struct device *dev, const struct carried *carried, const struct change *done)
{
    if (!carried->in_use) {
        return NORDRV_OK;
    }
    struct span all = {0, dev->info.size};
    return use_block_locks(dev, &carried->map, done && !done->protect ? done->range : NOTHING,
                           done && !uses_block_locks(dev) ? bp_open_span(dev) : all);
}

int nordrv_fl_l_change(struct nordrv *flash, const struct change *change)
{
    struct device *dev = device_of(flash);
    if (change->lifetime == NORDRV_VOLATILE) {
        return change_volatile(dev, change);
    }
    if (!change->protect && uses_block_locks(dev) && splits_block(dev, change, true)) {
        return NORDRV_ERR_ALIGN;
    }
    struct carried carried;
    int status = reveal_stored(dev, &carried);
    if (status != NORDRV_OK || (status = probe_again(flash)) != NORDRV_OK) {
        return status;
    }
    status = change_stored(dev, change);
    int restored = restore(dev, &carried, status == NORDRV_OK ? change : NULL);
    return status ? status : restored;
}

int nordrv_fl_l_edit_stored(struct nordrv *flash, int (*edit)(struct device *, unsigned),
                            unsigned argument)
{
    struct device *dev = device_of(flash);
    struct carried carried;
    int status = reveal_stored(dev, &carried);
    if (status != NORDRV_OK) {
        return status;
    }
    nordrv_serial_recover_from_qpi(dev);
    status = edit(dev, argument);
    if (dev->fault || probe_again(flash) != NORDRV_OK) {
        return -dev->fault;
    }
    int restored = restore(dev, &carried, NULL);
    return status ? status : restored;
}

static int store_lock_bit(struct device *dev, unsigned region)
{
    uint8_t lock_bit = (uint8_t)(1U << (FL_L_CR1_LB_SHIFT + region));
    uint8_t cr1 = nordrv_spi_register(dev, CR1) | lock_bit;
    uint8_t address_bytes = 3 + (nordrv_spi_register(dev, CR2) & FL_L_CR2_ADS);
    nordrv_spi_prepare_at(dev, OP_WRAR, address_bytes, FL_L_CR1NV);
    int status = nordrv_spi_write(dev, &cr1, 1, REGISTER_MAX_US);
    return status || (nordrv_spi_register(dev, CR1) & lock_bit) ? status
                                                                : nordrv_serial_refusal(dev);
}

int nordrv_fl_l_lock_region(struct nordrv *flash, unsigned region)
{
    return nordrv_fl_l_edit_stored(flash, store_lock_bit, region);
}

int nordrv_fl_l_freeze(struct device *dev)
{
    if (registers_frozen(dev)) {
        return NORDRV_OK;
    }
    /* SRP1 would lock the chip in QPI mode, which few hosts speak. Quad reads stay as they are. */
    if (dev->io == NORDRV_X4) {
        nordrv_fl_l_switch_qpi(dev, false);
    }
    nordrv_fl_l_write_volatile(dev, CR1, nordrv_spi_register(dev, CR1) | FL_L_CR1_SRP1);
    if (registers_frozen(dev)) {
        return NORDRV_OK;
    }
    return nordrv_serial_refusal(dev);
}
