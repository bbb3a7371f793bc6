/* The one-time programmable area and the unique ID. */
#include "otp.h"

/* The chip's area, if the chip is idle and the range lies in it. */
static int admit(const struct device *dev, uint32_t offset, size_t length,
                 const struct otp_area **area)
{
    int status = nordrv_admit(dev, 0, 0);
    if (status != NORDRV_OK) {
        return status;
    }
    uint8_t family = dev->family;
    if (is_parallel(dev->port) && family == NORDRV_FAMILY_GL_P) {
        *area = &nordrv_gl_p_otp;
    } else if (!is_parallel(dev->port) && family >= NORDRV_FAMILY_FL_S) {
        *area = family == NORDRV_FAMILY_FL_S ? &nordrv_fl_s_otp : &nordrv_fl_l_otp;
    } else {
        return NORDRV_ERR_UNSUPPORTED;
    }
    return offset > (*area)->size || length > (*area)->size - offset ? NORDRV_ERR_RANGE : NORDRV_OK;
}

static int admit_region(const struct device *dev, unsigned region, const struct otp_area **area)
{
    int status = admit(dev, 0, 0, area);
    return status == NORDRV_OK && region >= (unsigned)((*area)->size / (*area)->region_size)
               ? NORDRV_ERR_RANGE
               : status;
}

/* Whether the area has the zeros of `data`, or for no data is blank. */
static bool reads_back(struct device *dev, const struct otp_area *area, uint32_t offset,
                       const uint8_t *data, uint32_t length)
{
    for (uint32_t done = 0; done < length; done += 16) {
        uint8_t piece[16] = {0};
        uint32_t count = min_u32(length - done, sizeof piece);
        area->read(dev, offset + done, piece, count);
        for (uint32_t i = 0; i < count; i++) {
            if (data ? (piece[i] & ~data[done + i]) != 0 : piece[i] != 0xFF) {
                return false;
            }
        }
    }
    return true;
}

int nordrv_otp_get_info(struct nordrv *flash, struct nordrv_otp_info *info)
{
    struct device *dev = device_of(flash);
    const struct otp_area *area = NULL;
    int status = admit(dev, 0, 0, &area);
    if (status != NORDRV_OK) {
        return status;
    }
    *info = (struct nordrv_otp_info){.size = area->size,
                                     .region_size = area->region_size,
                                     .user_offset = area->user_offset,
                                     .locked = area->locked(dev, false),
                                     .erasable = area->erase != NULL};
    return nordrv_conclude(dev, NORDRV_OK);
}

int nordrv_otp_read(struct nordrv *flash, uint32_t offset, void *out, size_t length)
{
    struct device *dev = device_of(flash);
    const struct otp_area *area = NULL;
    int status = admit(dev, offset, length, &area);
    if (status != NORDRV_OK || length == 0) {
        return status;
    }
    if (!out) {
        return NORDRV_ERR_ARGUMENT;
    }
    area->read(dev, offset, out, length);
    return nordrv_conclude(dev, NORDRV_OK);
}

int nordrv_otp_program(struct nordrv *flash, uint32_t offset, const void *data, size_t length,
                       uint32_t confirm)
{
    struct device *dev = device_of(flash);
    const struct otp_area *area = NULL;
    if (confirm != NORDRV_IRREVERSIBLE || (!data && length > 0)) {
        return NORDRV_ERR_ARGUMENT;
    }
    int status = admit(dev, offset, length, &area);
    if (status != NORDRV_OK || length == 0) {
        return status;
    }
    uint32_t first = offset / area->region_size;
    uint32_t last = (offset + (uint32_t)length - 1) / area->region_size;
    uint32_t regions = (UINT32_MAX >> (31 - last)) & (UINT32_MAX << first);
    if (offset < area->user_offset || (area->locked(dev, true) & regions)) {
        return nordrv_conclude(dev, NORDRV_ERR_PROTECTED);
    }
    status = area->program(dev, offset, data, (uint32_t)length);
    if (status == NORDRV_OK && !reads_back(dev, area, offset, data, (uint32_t)length)) {
        status = NORDRV_ERR_FAILED;
    }
    return nordrv_conclude(dev, status);
}

int nordrv_otp_erase(struct nordrv *flash, unsigned region)
{
    struct device *dev = device_of(flash);
    const struct otp_area *area = NULL;
    int status = admit_region(dev, region, &area);
    if (status != NORDRV_OK || !area->erase) {
        return status ? status : NORDRV_ERR_UNSUPPORTED;
    }
    status =
        area->locked(dev, true) >> region & 1 ? NORDRV_ERR_PROTECTED : area->erase(dev, region);
    if (status == NORDRV_OK &&
        !reads_back(dev, area, region * area->region_size, NULL, area->region_size)) {
        status = NORDRV_ERR_FAILED;
    }
    return nordrv_conclude(dev, status);
}

int nordrv_otp_lock(struct nordrv *flash, unsigned region, uint32_t confirm)
{
    struct device *dev = device_of(flash);
    const struct otp_area *area = NULL;
    int status =
        confirm == NORDRV_IRREVERSIBLE ? admit_region(dev, region, &area) : NORDRV_ERR_ARGUMENT;
    if (status != NORDRV_OK) {
        return status;
    }
    if (!(area->locked(dev, false) >> region & 1)) {
        status = area->lock(flash, region);
    }
    if (status == NORDRV_OK && !(area->locked(dev, false) >> region & 1)) {
        status = NORDRV_ERR_FAILED;
    }
    return nordrv_conclude(dev, status);
}

int nordrv_unique_id(struct nordrv *flash, uint8_t id[NORDRV_UNIQUE_ID_MAX], size_t *length)
{
    struct device *dev = device_of(flash);
    const struct otp_area *area = NULL;
    int status = admit(dev, 0, 0, &area);
    *length = 0;
    if (status != NORDRV_OK) {
        return status;
    }
    *length = area->unique_id(dev, id);
    return nordrv_conclude(dev, *length ? NORDRV_OK : NORDRV_ERR_UNSUPPORTED);
}
