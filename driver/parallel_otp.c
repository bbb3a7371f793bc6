/* The GL-P Secured Silicon Sector (section 10). */
#include "otp.h"
#include "protect.h"

#define FACTORY_LOCKED 0x99 /* 89h where WP# guards the lowest sector (7.6) */
#define SERIAL_NUMBER_BYTES 16

static bool is_factory_locked(struct device *dev)
{
    return (nordrv_amd_autoselect(dev, ID_SECURED_SILICON) | 0x10) == FACTORY_LOCKED;
}

static uint32_t locked(struct device *dev, bool for_now)
{
    (void)for_now;
    return is_factory_locked(dev) || nordrv_amd_lock_bit(dev, AMD_ENTER_LOCK_REGISTER, 0);
}

static void read_area(struct device *dev, uint32_t offset, uint8_t *out, size_t length)
{
    nordrv_amd_command(dev, AMD_ENTER_SECURED_SILICON);
    dev->bus->read(dev, offset, out, length);
    nordrv_amd_exit_secured_silicon(dev);
}

static int program(struct device *dev, uint32_t offset, const uint8_t *data, uint32_t length)
{
    int status = NORDRV_OK;
    nordrv_amd_command(dev, AMD_ENTER_SECURED_SILICON);
    for (uint32_t done = 0; done < length && !status;) {
        done += nordrv_amd_program_word(dev, offset + done, data + done, length - done);
        status = nordrv_amd_await(dev, dev->part.parallel.word.max_us);
    }
    nordrv_amd_exit_secured_silicon(dev);
    return status;
}

static int lock(struct nordrv *flash, unsigned region)
{
    (void)region;
    /* Ones in the other bits leave the choice of protection mode open (8.1). */
    return nordrv_amd_program_lock(device_of(flash), AMD_ENTER_LOCK_REGISTER, 0, 0xFFFE);
}

/* Only a chip that the factory locked has a serial number (10.1). */
static size_t unique_id(struct device *dev, uint8_t *id)
{
    if (!is_factory_locked(dev)) {
        return 0;
    }
    read_area(dev, 0, id, SERIAL_NUMBER_BYTES);
    return SERIAL_NUMBER_BYTES;
}

const struct otp_area nordrv_gl_p_otp = {.size = 256,
                                         .region_size = 256,
                                         .locked = locked,
                                         .read = read_area,
                                         .program = program,
                                         .lock = lock,
                                         .unique_id = unique_id};
