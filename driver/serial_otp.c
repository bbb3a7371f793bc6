/* The FL-S OTP array (9.1, 10.7) and the FL-L security regions (7.1, 8.7). */
#include "otp.h"
#include "protect.h"

#define FL_S_LOCK_BYTES 0x10
#define FL_L_REGION_SIZE 256

static int program_pages(struct device *dev, uint8_t address_bytes, uint32_t offset,
                         const uint8_t *data, uint32_t length)
{
    int status = NORDRV_OK;
    for (uint32_t done = 0, count = 0; done < length && !status; done += count) {
        count = program_length(dev, offset + done, length - done);
        nordrv_spi_prepare_at(dev, OP_OTPP, address_bytes, offset + done);
        status = nordrv_spi_write(dev, data + done, count, dev->part.serial.program_max_us);
    }
    return status;
}

/* ---- FL-S ---- */

/* The datasheet leaves open whether EXTADD reaches the OTP commands, so they run without it. */
static uint8_t swap_bank_register(struct device *dev, uint8_t value)
{
    nordrv_spi_prepare(dev, FL_S_BRRD);
    uint8_t old = nordrv_spi_receive_byte(dev);
    if (old != value) {
        nordrv_spi_prepare(dev, FL_S_BRWR);
        nordrv_spi_send(dev, &value, 1);
    }
    return old;
}

static void fl_s_read(struct device *dev, uint32_t offset, uint8_t *out, size_t length)
{
    uint8_t bank = swap_bank_register(dev, 0);
    nordrv_spi_prepare_at(dev, FL_S_OTPR, 3, offset);
    dev->op.dummy_cycles = 8;
    nordrv_spi_receive(dev, out, length);
    swap_bank_register(dev, bank);
}

static int fl_s_program(struct device *dev, uint32_t offset, const uint8_t *data, uint32_t length)
{
    uint8_t bank = swap_bank_register(dev, 0);
    int status = program_pages(dev, 3, offset, data, length);
    swap_bank_register(dev, bank);
    return status;
}

static uint32_t fl_s_locked(struct device *dev, bool for_now)
{
    if (for_now && (nordrv_spi_register(dev, CR1) & FL_S_CR1_FREEZE)) {
        return UINT32_MAX;
    }
    uint8_t bytes[4] = {0};
    fl_s_read(dev, FL_S_LOCK_BYTES, bytes, sizeof bytes);
    return ~little_endian_u32(bytes);
}

static int fl_s_lock(struct nordrv *flash, unsigned region)
{
    struct device *dev = device_of(flash);
    uint32_t locked = fl_s_locked(dev, true);
    if (locked & 1) {
        return NORDRV_ERR_LOCKED; /* region 0 holds the lock bytes */
    }
    uint8_t byte = (uint8_t) ~((locked | UINT32_C(1) << region) >> region / 8 * 8);
    return fl_s_program(dev, FL_S_LOCK_BYTES + region / 8, &byte, 1);
}

static size_t fl_s_unique_id(struct device *dev, uint8_t *id)
{
    fl_s_read(dev, 0, id, 16);
    return 16;
}

const struct otp_area nordrv_fl_s_otp = {.size = 1024,
                                         .region_size = 32,
                                         .user_offset = 32,
                                         .locked = fl_s_locked,
                                         .read = fl_s_read,
                                         .program = fl_s_program,
                                         .lock = fl_s_lock,
                                         .unique_id = fl_s_unique_id};

/* ---- FL-L ---- */

static uint32_t fl_l_locked(struct device *dev, bool for_now)
{
    uint32_t locked = nordrv_spi_register(dev, CR1) >> FL_L_CR1_LB_SHIFT & 15;
    return for_now && nordrv_serial_nv_locked(dev) ? locked | 0x0C : locked;
}

static void fl_l_read(struct device *dev, uint32_t offset, uint8_t *out, size_t length)
{
    nordrv_spi_prepare_at(dev, FL_L_SECRR, dev->mode_address_bytes, offset);
    dev->op.dummy_cycles = dev->latency;
    nordrv_spi_receive(dev, out, length);
}

static int fl_l_program(struct device *dev, uint32_t offset, const uint8_t *data, uint32_t length)
{
    return program_pages(dev, dev->mode_address_bytes, offset, data, length);
}

static int fl_l_erase(struct device *dev, unsigned region)
{
    nordrv_spi_prepare_at(dev, FL_L_SECRE, dev->mode_address_bytes, region * FL_L_REGION_SIZE);
    return nordrv_spi_write(dev, NULL, 0, dev->part.serial.erase[ERASE_SECTOR].max * ERASE_TICK_US);
}

static size_t fl_l_unique_id(struct device *dev, uint8_t *id)
{
    nordrv_spi_prepare(dev, FL_L_RUID);
    dev->op.dummy_cycles = 32;
    nordrv_spi_receive(dev, id, 8);
    return 8;
}

const struct otp_area nordrv_fl_l_otp = {.size = 1024,
                                         .region_size = FL_L_REGION_SIZE,
                                         .locked = fl_l_locked,
                                         .read = fl_l_read,
                                         .program = fl_l_program,
                                         .erase = fl_l_erase,
                                         .lock = nordrv_fl_l_lock_region,
                                         .unique_id = fl_l_unique_id};
