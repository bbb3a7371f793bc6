#include "host/programmer/protection.h"

bool protection_list(struct target *target, struct buffer *ranges, bool *known, struct error *error)
{
    *known = true;
    for (struct nordrv_range found = {0}; found.offset + found.length < target->info->size;) {
        int status = nordrv_find_protected(&target->flash, found.offset + found.length, &found);
        if (status == NORDRV_ERR_UNSUPPORTED) {
            *known = false;
            break;
        }
        if (!target_did(target, status, error, "read the protection")) {
            return false;
        }
        if (found.length == 0) {
            break;
        }
        buffer_add(ranges, &found, sizeof found);
    }
    return !ranges->failed || FAIL_MEMORY(error);
}

static bool overlaps_any(const struct buffer *ranges, struct nordrv_range range)
{
    for (size_t i = 0; i < range_count(ranges); i++) {
        const struct nordrv_range *other = range_at(ranges, i);
        if (other->offset < range.offset + range.length &&
            range.offset < other->offset + other->length) {
            return true;
        }
    }
    return false;
}

/* A volatile change wears nothing, and a power cycle undoes it if this program cannot. */
static bool lift(struct target *target, struct nordrv_range range, struct lifted *lifted,
                 struct error *error)
{
    enum nordrv_lifetime lifetime = NORDRV_VOLATILE;
    int status = nordrv_unprotect(&target->flash, range.offset, range.length, lifetime);
    if (status == NORDRV_ERR_PROTECTED || status == NORDRV_ERR_ALIGN) {
        lifetime = NORDRV_PERSISTENT;
        status = nordrv_unprotect(&target->flash, range.offset, range.length, lifetime);
    }
    if (status == NORDRV_OK) {
        buffer_add(&lifted->ranges[lifetime], &range, sizeof range);
    }
    return target_did(target, status, error, "unprotect %s", format_range(range).text) &&
           (!lifted->ranges[lifetime].failed || FAIL_MEMORY(error));
}

bool protection_clear_way(struct target *target, const struct buffer *changed, bool may_lift,
                          struct lifted *lifted, struct error *error)
{
    struct buffer ranges = {0};
    bool known = true;
    bool ok = changed->length == 0 || protection_list(target, &ranges, &known, error);
    if (ok && !known) {
        ok = SAY_NO(error, "the chip has block protection bits set, and its SFDP table does not "
                           "say what they protect; nothing was changed");
    }
    for (size_t i = 0; ok && i < range_count(&ranges); i++) {
        struct nordrv_range range = *range_at(&ranges, i);
        if (overlaps_any(changed, range)) {
            ok = may_lift ? lift(target, range, lifted, error)
                          : SAY_NO(error,
                                   "%s is write-protected, so nothing was changed; --unprotect "
                                   "lifts that for this command",
                                   format_range(range).text);
        }
    }
    buffer_free(&ranges);
    return ok;
}

bool protection_restore(struct target *target, struct lifted *lifted, struct error *error)
{
    bool ok = true;
    for (int lifetime = NORDRV_PERSISTENT; lifetime >= NORDRV_VOLATILE; lifetime--) {
        struct buffer *ranges = &lifted->ranges[lifetime];
        for (size_t i = 0; ok && i < range_count(ranges); i++) {
            struct nordrv_range range = *range_at(ranges, i);
            int status = nordrv_protect(&target->flash, range.offset, range.length,
                                        (enum nordrv_lifetime)lifetime);
            ok = target_did(target, status, error, "protect %s again", format_range(range).text);
        }
        buffer_free(ranges);
    }
    return ok;
}
