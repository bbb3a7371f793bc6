/* Pausing a job, so that a read can get in. */
#include "parallel.h"
#include "serial.h"

/* tRNS, tERS, tPRS: with less after a resume, the chip makes no progress. */
#define MIN_RUN_US 100

static bool can_suspend(const struct device *dev)
{
    uint8_t family = dev->family;
    return family == NORDRV_FAMILY_CFI ? !dev->job.data && dev->part.parallel.erase_suspend
                                       : family >= NORDRV_FAMILY_FL_S;
}

static bool is_fl_s_program(const struct device *dev)
{
    return dev->family == NORDRV_FAMILY_FL_S && dev->job.data;
}

/* Where to poll a parallel chip: a program-suspended sector may not be read (7.8). */
static uint32_t status_offset(const struct device *dev)
{
    return dev->job.data ? dev->job.offset ^ dev->info.size / 2 : dev->job.offset;
}

static int suspend_chip(struct device *dev, uint32_t max_us)
{
    struct job *job = &dev->job;
    dev->state = SUSPENDED; /* so that WEL, which may stay set, is not taken for a dropped step */
    if (!is_parallel(dev->port)) {
        nordrv_spi_command(dev, is_fl_s_program(dev) ? FL_S_PGSP : OP_SUSPEND);
        return nordrv_await(dev, max_us);
    }
    uint32_t offset = job->offset;
    nordrv_amd_write(dev, offset, AMD_SUSPEND);
    job->offset = status_offset(dev);
    int status = nordrv_await(dev, max_us);
    job->offset = offset;
    return status;
}

static int pause_step(struct device *dev)
{
    struct job *job = &dev->job;
    if (job->step_length == dev->info.size) {
        return NORDRV_OK; /* a chip erase cannot be suspended, and leaves nothing to read */
    }
    if (dev->chip_suspended && job->elapsed_us < dev->run_until_us) {
        uint32_t rest = min_u32(dev->run_until_us - job->elapsed_us, MIN_RUN_US);
        nordrv_delay(dev, rest);
        job->elapsed_us += rest;
    }
    int status = dev->bus->check(dev);
    dev->chip_suspended = status == STILL_BUSY && can_suspend(dev);
    if (status != STILL_BUSY) {
        return status;
    }
    if (job->elapsed_us > job->time.max_us) {
        return nordrv_fail(dev, NORDRV_ERR_TIMEOUT);
    }
    /* If the chip misses the suspend, the step still ends within its own maximum. */
    uint32_t left = job->time.max_us - job->elapsed_us;
    return dev->chip_suspended ? suspend_chip(dev, left) : nordrv_await(dev, left);
}

int nordrv_suspend(struct nordrv *flash)
{
    struct device *dev = device_of(flash);
    const struct job *job = &dev->job;
    if (dev->state != RUNNING && dev->state != RESUMED) {
        return -dev->fault;
    }
    int status = outcome(dev, pause_step(dev));
    if (status != NORDRV_OK) {
        return nordrv_conclude(dev, status);
    }
    uint32_t last = job->offset + job->step_length - 1;
    dev->unreadable.start = job->offset & ~(nordrv_sector_size(dev, job->offset) - 1);
    dev->unreadable.end = (last | (nordrv_sector_size(dev, last) - 1)) + 1;
    dev->state = SUSPENDED;
    return NORDRV_OK;
}

/* A chip that missed the resume would pass for one that has finished. */
static void resume_chip(struct device *dev)
{
    if (is_parallel(dev->port)) {
        nordrv_amd_write(dev, dev->job.offset, AMD_RESUME);
        /* No status shows a suspended program, but an idle chip ignores another resume. */
        if (!nordrv_amd_busy_status(dev, status_offset(dev))) {
            nordrv_amd_write(dev, dev->job.offset, AMD_RESUME);
        }
        return;
    }
    nordrv_spi_command(dev, is_fl_s_program(dev) ? FL_S_PGRS : OP_RESUME);
    if (!(nordrv_spi_register(dev, SR1) & SR1_WIP) &&
        (nordrv_spi_register(dev, SR2) & SR2_SUSPENDED)) {
        nordrv_fail(dev, NORDRV_ERR_NO_CHIP);
    }
}

int nordrv_resume(struct nordrv *flash)
{
    struct device *dev = device_of(flash);
    if (dev->state != SUSPENDED) {
        return -dev->fault;
    }
    if (dev->chip_suspended && dev->job.step_length != dev->info.size) {
        resume_chip(dev);
    }
    dev->run_until_us = dev->job.elapsed_us + MIN_RUN_US;
    dev->state = RESUMED;
    return -dev->fault;
}
