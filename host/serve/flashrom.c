#include "host/serve/flashrom.h"

#include <string.h>

const char *flashrom_name(struct norsim *chip)
{
    const struct norsim_part *part = norsim_part_of(chip);
    /* It has no entry for the FL-D parts, but these two have the same signatures and sectors. */
    if (strcmp(part->name, "S25FL001D") == 0) {
        return "M25P10";
    }
    if (strcmp(part->name, "S25FL002D") == 0) {
        return "M25P20-old";
    }
    if (strcmp(part->name, "S25FL127S") == 0) {
        bool uniform = norsim_sector_size(chip, part->size / 2) == 256 * 1024;
        return uniform ? "S25FL127S-256kB" : "S25FL127S-64kB";
    }
    return part->bus == NORSIM_BUS_SPI ? part->name : NULL;
}
