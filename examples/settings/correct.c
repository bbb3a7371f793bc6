/* The two sectors take turns, as in naive.c, and no cell that a cut may have touched is trusted:
 * - A checksum rejects a record that a torn erase has harmed.
 * - A torn record can pass its checksum today and fail it tomorrow. So a second operation seals the
 *   record: any programmed bit of the seal proves that the first one ran to its end.
 * - A sector is erased before each use, even if it reads blank. */
#include "settings.h"

#define BLANK UINT32_MAX

struct record {
    uint32_t sequence;
    struct settings settings;
    uint32_t checksum;
    uint32_t seal;
};

static uint32_t newest_sector, newest_sequence;

static uint32_t crc32_of(const struct record *record)
{
    const uint8_t *bytes = (const uint8_t *)record;
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < offsetof(struct record, checksum); i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++) {
            crc = crc >> 1 ^ (crc & 1 ? 0xEDB88320 : 0);
        }
    }
    return ~crc;
}

static uint32_t sector_size(const struct nordrv *flash)
{
    return nordrv_get_info(flash)->regions[0].sector_size;
}

static int seal(struct nordrv *flash, uint32_t sector)
{
    static const uint32_t zeros = 0;
    const uint32_t offset = sector * sector_size(flash) + (uint32_t)offsetof(struct record, seal);
    return nordrv_program(flash, offset, &zeros, sizeof zeros);
}

int settings_load(struct nordrv *flash, struct settings *settings)
{
    bool seal_is_torn = false;
    *settings = (struct settings){0};
    for (uint32_t sector = 0; sector < 2; sector++) {
        struct record record;
        const int status = nordrv_read(flash, sector * sector_size(flash), &record, sizeof record);
        if (status != NORDRV_OK) {
            return status;
        }
        if (record.seal != BLANK && record.checksum == crc32_of(&record) &&
            record.sequence > newest_sequence) {
            newest_sector = sector;
            newest_sequence = record.sequence;
            seal_is_torn = record.seal != 0;
            *settings = record.settings;
        }
    }
    /* The next save erases the other copy, so this seal must not hang on one weak bit. Such a bit
     * can fail the driver's read-back, but the other bits are enough. */
    const int status = seal_is_torn ? seal(flash, newest_sector) : NORDRV_OK;
    return status == NORDRV_ERR_FAILED ? NORDRV_OK : status;
}

int settings_save(struct nordrv *flash, const struct settings *settings)
{
    const uint32_t sector = newest_sector ^ 1;
    const uint32_t offset = sector * sector_size(flash);
    struct record record = {.sequence = ++newest_sequence, .settings = *settings};
    record.checksum = crc32_of(&record);

    int status = nordrv_erase(flash, offset, sector_size(flash));
    if (status == NORDRV_OK) {
        status = nordrv_program(flash, offset, &record, offsetof(struct record, seal));
    }
    if (status == NORDRV_OK) {
        status = seal(flash, sector);
    }
    if (status == NORDRV_OK) {
        newest_sector = sector;
    }
    return status;
}
