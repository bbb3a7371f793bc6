/* Password mode (FL-S 9.4.7, FL-L 7.7.3, GL-P 8.4). */
#include "protect.h"

/* In the low byte of the FL-S ASPR, the FL-L IRP and the GL-P lock register. 0 is chosen. */
enum { MODE_FL_L_PERMANENT = 0x01, MODE_PERSISTENT = 0x02, MODE_PASSWORD = 0x04 };

#define FL_L_PASS 0x20
#define FL_L_IRP 0x30
#define RETRY_US 120 /* a serial chip takes one try in 100 +/- 20 us */

static bool is_fl_l(const struct device *dev)
{
    return dev->family == NORDRV_FAMILY_FL_L;
}

/* The FL-L's own commands for these have one dummy clock, which not every port can make. */
static void read_serial(struct device *dev, uint8_t opcode, uint32_t fl_l_address, uint8_t *out,
                        uint32_t length)
{
    if (!is_fl_l(dev)) {
        nordrv_spi_prepare(dev, opcode);
        nordrv_spi_receive(dev, out, length);
        return;
    }
    for (uint32_t i = 0; i < length; i++) {
        out[i] = nordrv_fl_l_read_any(dev, fl_l_address + i);
    }
}

static void read_parallel(struct device *dev, enum amd_command enter, uint8_t *out, size_t length)
{
    nordrv_amd_command(dev, enter);
    dev->bus->read(dev, 0, out, length);
    nordrv_amd_exit_command_set(dev);
}

static uint8_t read_mode(struct device *dev)
{
    uint8_t mode = 0xFF;
    if (is_parallel(dev->port)) {
        read_parallel(dev, AMD_ENTER_LOCK_REGISTER, &mode, 1);
    } else {
        read_serial(dev, OP_READ_MODE, FL_L_IRP, &mode, 1);
    }
    return mode;
}

bool nordrv_in_password_mode(struct device *dev)
{
    return !(read_mode(dev) & MODE_PASSWORD);
}

/* Whether the chip's password is `password`, or with `reachable` could be programmed to it. */
static bool password_is(struct device *dev, const uint8_t *password, bool reachable)
{
    uint8_t stored[NORDRV_PASSWORD_LENGTH] = {0};
    if (is_parallel(dev->port)) {
        read_parallel(dev, AMD_ENTER_PASSWORD, stored, sizeof stored);
    } else {
        read_serial(dev, OP_PASSRD, FL_L_PASS, stored, sizeof stored);
    }
    for (size_t i = 0; i < sizeof stored; i++) {
        if ((reachable ? stored[i] & password[i] : stored[i]) != password[i]) {
            return false;
        }
    }
    return true;
}

static uint16_t bus_word(const struct device *dev, const uint8_t *bytes)
{
    return bus_width(dev) == 2 ? (uint16_t)(bytes[0] | (unsigned)bytes[1] << 8) : bytes[0];
}

static int program(struct device *dev, uint8_t opcode, enum amd_command enter, const uint8_t *data,
                   uint32_t length)
{
    if (!is_parallel(dev->port)) {
        nordrv_spi_prepare(dev, opcode);
        return nordrv_spi_write(dev, data, length, dev->part.serial.program_max_us);
    }
    int status = NORDRV_OK;
    for (uint32_t at = 0; at < length && !status; at += bus_width(dev)) {
        status = nordrv_amd_program_lock(dev, enter, at, bus_word(dev, data + at));
    }
    return status;
}

static int set_password(struct device *dev, const uint8_t *password)
{
    uint8_t choices = MODE_PASSWORD | MODE_PERSISTENT | (is_fl_l(dev) ? MODE_FL_L_PERMANENT : 0);
    uint8_t mode[] = {read_mode(dev), 0xFF};
    if ((mode[0] & choices) != choices) {
        return NORDRV_ERR_LOCKED;
    }
    /* Once the mode is chosen, a password that went in wrong can never be found out. */
    if (!password_is(dev, password, true)) {
        return NORDRV_ERR_FAILED;
    }
    int status = program(dev, OP_PASSP, AMD_ENTER_PASSWORD, password, NORDRV_PASSWORD_LENGTH);
    if (status != NORDRV_OK || !password_is(dev, password, false)) {
        return status ? status : NORDRV_ERR_FAILED;
    }
    mode[0] &= (uint8_t)~MODE_PASSWORD;
    status = program(dev, OP_PROGRAM_MODE, AMD_ENTER_LOCK_REGISTER, mode,
                     is_parallel(dev->port) ? bus_width(dev) : sizeof mode);
    return status || nordrv_in_password_mode(dev) ? status : NORDRV_ERR_FAILED;
}

static void send_password(struct device *dev, const uint8_t *password)
{
    if (!is_parallel(dev->port)) {
        nordrv_spi_prepare(dev, is_fl_l(dev) ? FL_L_PASSU : FL_S_PASSU);
        if (nordrv_spi_write(dev, password, NORDRV_PASSWORD_LENGTH, RETRY_US) != NORDRV_OK) {
            nordrv_delay(dev, RETRY_US);
        }
        return;
    }
    nordrv_amd_command(dev, AMD_ENTER_PASSWORD);
    nordrv_amd_write(dev, 0, AMD_LOAD_BUFFER);
    nordrv_amd_write(dev, 0, 3); /* on either bus width */
    for (uint32_t at = 0; at < NORDRV_PASSWORD_LENGTH; at += bus_width(dev)) {
        nordrv_amd_write(dev, at, bus_word(dev, password + at));
    }
    nordrv_amd_write(dev, 0, AMD_CONFIRM_BUFFER);
    nordrv_delay(dev, 2);
    nordrv_amd_exit_command_set(dev);
}

static int admit(const struct device *dev, const uint8_t *password)
{
    int status = password ? nordrv_admit(dev, 0, 0) : NORDRV_ERR_ARGUMENT;
    bool has_mode = dev->family >= NORDRV_FAMILY_FL_S && dev->family != NORDRV_FAMILY_CFI;
    return status || has_mode ? status : NORDRV_ERR_UNSUPPORTED;
}

int nordrv_set_password(struct nordrv *flash, const uint8_t password[NORDRV_PASSWORD_LENGTH],
                        uint32_t confirm)
{
    struct device *dev = device_of(flash);
    int status = confirm == NORDRV_IRREVERSIBLE ? admit(dev, password) : NORDRV_ERR_ARGUMENT;
    return status ? status : nordrv_conclude(dev, set_password(dev, password));
}

int nordrv_give_password(struct nordrv *flash, const uint8_t password[NORDRV_PASSWORD_LENGTH])
{
    struct device *dev = device_of(flash);
    int status = admit(dev, password);
    if (status != NORDRV_OK) {
        return status;
    }
    if (nordrv_stored_locked(dev) && nordrv_in_password_mode(dev)) {
        send_password(dev, password);
    }
    return nordrv_conclude(dev, nordrv_stored_locked(dev) ? NORDRV_ERR_LOCKED : NORDRV_OK);
}
