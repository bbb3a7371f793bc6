/* Reads, and programs and erases as jobs of one command after another, on either bus. */
#include "device.h"

typedef char device_fits_its_storage[sizeof(struct device) <= sizeof(struct nordrv) ? 1 : -1];

int nordrv_fail(struct device *dev, int status)
{
    if (!dev->fault) {
        dev->fault = (uint8_t)-status;
    }
    return -dev->fault;
}

void nordrv_delay(const struct device *dev, uint32_t us)
{
    dev->port->delay_us(dev->port->user, us);
}

/* ---- Geometry ---- */

static const struct device *const_device_of(const struct nordrv *flash)
{
    return (const struct device *)(const void *)flash->opaque.bytes;
}

const struct nordrv_info *nordrv_get_info(const struct nordrv *flash)
{
    return &const_device_of(flash)->info;
}

uint32_t nordrv_sector_size(const struct device *dev, uint32_t offset)
{
    const struct nordrv_region *region = &dev->info.regions[dev->info.region_count];
    do {
        region--;
    } while (offset < region->offset);
    return region->sector_size;
}

int nordrv_sector_at(const struct nordrv *flash, uint32_t offset, struct nordrv_range *sector)
{
    const struct device *dev = const_device_of(flash);
    if (dev->info.region_count == 0) {
        return outcome(dev, NORDRV_ERR_NO_CHIP);
    }
    if (offset >= dev->info.size) {
        return NORDRV_ERR_RANGE;
    }
    sector->length = nordrv_sector_size(dev, offset);
    sector->offset = offset & ~(sector->length - 1);
    return NORDRV_OK;
}

/* ---- Reading ---- */

int nordrv_admit(const struct device *dev, uint32_t offset, size_t length)
{
    if (dev->fault) {
        return -dev->fault;
    }
    if (!dev->info.size) {
        return NORDRV_ERR_NO_CHIP;
    }
    if (offset > dev->info.size || length > dev->info.size - offset) {
        return NORDRV_ERR_RANGE;
    }
    return dev->state == IDLE ? NORDRV_OK : NORDRV_ERR_BUSY;
}

int nordrv_read(struct nordrv *flash, uint32_t offset, void *out, size_t length)
{
    struct device *dev = device_of(flash);
    int status = nordrv_admit(dev, offset, length);
    if (status == NORDRV_ERR_BUSY && dev->state == SUSPENDED &&
        (offset + length <= dev->unreadable.start || offset >= dev->unreadable.end)) {
        status = NORDRV_OK;
    }
    if (status != NORDRV_OK) {
        return status;
    }
    if (!out && length > 0) {
        return NORDRV_ERR_ARGUMENT;
    }
    dev->bus->read(dev, offset, out, length);
    return -dev->fault;
}

bool nordrv_reads_back(struct device *dev, uint32_t offset, const uint8_t *data, uint32_t length)
{
    /* Any less, and the commands between the pieces cost an S25FL001D erase over 5%. */
    uint8_t piece[64];
    uint8_t wrong = 0;
    for (uint32_t done = 0; done < length && !wrong; done += sizeof piece) {
        uint32_t count = min_u32(length - done, sizeof piece);
        dev->bus->read(dev, offset + done, piece, count);
        if (dev->fault) {
            return false;
        }
        for (size_t i = 0; i < count; i++) {
            wrong |= (uint8_t)(data ? piece[i] & ~data[done + i] : ~piece[i]);
        }
    }
    return !wrong;
}

/* ---- Jobs ---- */

static void begin_step(struct device *dev)
{
    dev->job.elapsed_us = 0;
    dev->bus->begin(dev);
}

int nordrv_conclude(struct device *dev, int status)
{
    dev->state = IDLE;
    status = dev->bus->finish(dev, status);
    return outcome(dev, status);
}

static int start_job(struct nordrv *flash, uint32_t offset, const void *data, size_t length)
{
    struct device *dev = device_of(flash);
    uint32_t end = offset + (uint32_t)length;
    int status = nordrv_admit(dev, offset, length);
    if (status != NORDRV_OK || length == 0) {
        return status;
    }
    if (!data && !(is_boundary(dev, offset) && is_boundary(dev, end))) {
        return NORDRV_ERR_ALIGN;
    }
    if (dev->bus->is_protected(dev, offset, end)) {
        return nordrv_conclude(dev, NORDRV_ERR_PROTECTED);
    }
    dev->job.data = data;
    dev->job.offset = offset;
    dev->job.end = end;
    dev->state = RUNNING;
    begin_step(dev);
    return -dev->fault;
}

int nordrv_program_start(struct nordrv *flash, uint32_t offset, const void *data, size_t length)
{
    /* Further down, no data means an erase. */
    return data || length == 0 ? start_job(flash, offset, data, length) : NORDRV_ERR_ARGUMENT;
}

int nordrv_erase_start(struct nordrv *flash, uint32_t offset, size_t length)
{
    return start_job(flash, offset, NULL, length);
}

/* A program is left alone for its typical time. Erase times vary more, so those polls close in on
 * the typical time, where 0.4% is lost. Past it, polls thin out again, up to the maximum. */
static int32_t poll_interval(const struct job *job)
{
    uint32_t typical = job->time.typical_us;
    uint32_t gap = job->elapsed_us - typical;
    if (job->elapsed_us < typical) {
        gap = typical - job->elapsed_us;
        if (job->data) {
            return (int32_t)gap;
        }
    }
    return (int32_t)(min_u32(gap / 4 + typical / 256, job->time.max_us - job->elapsed_us) + 1);
}

/* STILL_BUSY, or the status of the whole job. */
static int advance(struct device *dev)
{
    struct job *job = &dev->job;
    int status = dev->bus->check(dev);
    if (status == STILL_BUSY && job->elapsed_us > job->time.max_us) {
        nordrv_fail(dev, NORDRV_ERR_TIMEOUT);
    }
    if (status != NORDRV_OK) {
        return status;
    }
    /* The chips with a mark have error bits too, so between them they show every failure. */
    bool verify = !dev->mark || has_flag(dev, NORDRV_PORT_VERIFY | NORDRV_PORT_STICKY_WEL);
    if (verify && !nordrv_reads_back(dev, job->offset, job->data, job->step_length)) {
        return NORDRV_ERR_FAILED;
    }
    if (job->offset + job->step_length == job->end) {
        return NORDRV_OK;
    }
    job->offset += job->step_length;
    if (job->data) {
        job->data += job->step_length;
    }
    begin_step(dev);
    return STILL_BUSY;
}

int32_t nordrv_poll(struct nordrv *flash, uint32_t elapsed_us)
{
    struct device *dev = device_of(flash);
    struct job *job = &dev->job;
    if (dev->state == RUNNING) {
        job->elapsed_us += min_u32(elapsed_us, ~job->elapsed_us);
    } else if (dev->state == RESUMED) {
        dev->state = RUNNING; /* the time since the last poll includes the pause */
    } else {
        return nordrv_admit(dev, 0, 0);
    }
    int status = advance(dev);
    return status == STILL_BUSY && !dev->fault ? poll_interval(job) : nordrv_conclude(dev, status);
}

int nordrv_wait(struct nordrv *flash)
{
    int32_t result = 0;
    while ((result = nordrv_poll(flash, (uint32_t)result)) > 0) {
        nordrv_delay(device_of(flash), (uint32_t)result);
    }
    return (int)result;
}

int nordrv_program(struct nordrv *flash, uint32_t offset, const void *data, size_t length)
{
    int status = nordrv_program_start(flash, offset, data, length);
    return status == NORDRV_OK ? nordrv_wait(flash) : status;
}

int nordrv_erase(struct nordrv *flash, uint32_t offset, size_t length)
{
    int status = nordrv_erase_start(flash, offset, length);
    return status == NORDRV_OK ? nordrv_wait(flash) : status;
}

int nordrv_await(struct device *dev, uint32_t max_us)
{
    int status = dev->bus->check(dev);
    for (uint32_t left = max_us; status == STILL_BUSY && !dev->fault;) {
        if (left == 0) {
            return nordrv_fail(dev, NORDRV_ERR_TIMEOUT);
        }
        uint32_t pause = min_u32((max_us - left) / 8 + 5, left);
        nordrv_delay(dev, pause);
        left -= pause;
        status = dev->bus->check(dev);
    }
    return outcome(dev, status);
}
