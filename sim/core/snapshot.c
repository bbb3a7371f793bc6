/* A snapshot is a clone that nobody drives. */
#include "flaws.h"

#include <stdlib.h>
#include <string.h>

static void copy_chip(struct norsim *to, const struct norsim *from)
{
    struct store *cells = nk_store_share(from->cells);
    struct flaws *flaws = nk_flaws_share(from->flaws);
    nk_store_release(to->cells);
    nk_flaws_release(to->flaws);
    to->cells = cells;
    to->flaws = flaws;
    chip_drop_view(to);
    const size_t start = offsetof(struct norsim, state);
    memcpy((char *)to + start, (const char *)from + start, from->part->family->chip_size - start);
}

struct norsim *norsim_clone(const struct norsim *chip)
{
    struct norsim *clone = calloc(1, chip->part->family->chip_size);
    if (clone) {
        clone->part = chip->part;
        memcpy(clone->checker.levels, chip->checker.levels, sizeof chip->checker.levels);
        copy_chip(clone, chip);
    }
    return clone;
}

struct norsim_snapshot *norsim_snapshot(const struct norsim *chip)
{
    return (struct norsim_snapshot *)norsim_clone(chip);
}

int norsim_restore(struct norsim *chip, const struct norsim_snapshot *snapshot)
{
    const struct norsim *saved = (const struct norsim *)snapshot;
    if (!saved) {
        return NORSIM_ERR_ARGUMENT;
    }
    if (saved->part != chip->part) {
        return NORSIM_ERR_PART;
    }
    copy_chip(chip, saved);
    return NORSIM_OK;
}

uint32_t norsim_next_change(struct norsim *chip, const struct norsim_snapshot *snapshot,
                            uint32_t offset)
{
    chip_settle(chip);
    return nk_store_next_change(chip->cells, ((const struct norsim *)snapshot)->cells, offset,
                                chip->part->info.size);
}

void norsim_snapshot_free(struct norsim_snapshot *snapshot)
{
    norsim_free((struct norsim *)snapshot);
}
