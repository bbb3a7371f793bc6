/* The two sectors take turns, so the last good copy is never the one being written. That survives a
 * cut between any two operations. It is wrong because a cut can also come inside one. */
#include "settings.h"

enum { MAGIC = 0x53455431 };

struct record {
    uint32_t magic;
    uint32_t sequence;
    struct settings settings;
};

static uint32_t newest_sector, newest_sequence;

int settings_load(struct nordrv *flash, struct settings *settings)
{
    const uint32_t size = nordrv_get_info(flash)->regions[0].sector_size;
    *settings = (struct settings){0};
    for (uint32_t sector = 0; sector < 2; sector++) {
        struct record record;
        const int status = nordrv_read(flash, sector * size, &record, sizeof record);
        if (status != NORDRV_OK) {
            return status;
        }
        if (record.magic == MAGIC && record.sequence > newest_sequence) {
            newest_sector = sector;
            newest_sequence = record.sequence;
            *settings = record.settings;
        }
    }
    return NORDRV_OK;
}

int settings_save(struct nordrv *flash, const struct settings *settings)
{
    const uint32_t size = nordrv_get_info(flash)->regions[0].sector_size;
    const struct record record = {MAGIC, ++newest_sequence, *settings};
    newest_sector ^= 1;
    const int status = nordrv_erase(flash, newest_sector * size, size);
    return status ? status : nordrv_program(flash, newest_sector * size, &record, sizeof record);
}
