/* Probing and resetting, on whichever bus the port has. */
#include "serial.h"

int nordrv_probe(struct nordrv *flash, const struct nordrv_port *port)
{
    return is_parallel(port) ? nordrv_probe_parallel(flash, port)
                             : nordrv_probe_multi_io(flash, port);
}

/* False for a chip that has no software reset, or was never identified. */
static bool send_reset(struct nordrv *flash)
{
    struct device *dev = device_of(flash);
    if (is_parallel(dev->port) || dev->family < NORDRV_FAMILY_SFDP) {
        return false;
    }
    dev->fault = 0;
    nordrv_wake(flash);
    nordrv_serial_reset(dev);
    return true;
}

int nordrv_reset(struct nordrv *flash)
{
    const struct device *dev = device_of(flash);
    if (!dev->port) {
        return NORDRV_ERR_NO_CHIP;
    }
    if (send_reset(flash) && dev->fault == -NORDRV_ERR_BUS) {
        return NORDRV_ERR_BUS;
    }
    return probe_again(flash);
}

int nordrv_release(struct nordrv *flash)
{
    struct device *dev = device_of(flash);
    if (!dev->port) {
        return NORDRV_ERR_NO_CHIP;
    }
    /* Without a reset, a probe is what leaves the chip awake and idle. */
    int status = send_reset(flash) ? -dev->fault : probe_again(flash);
    dev->state = IDLE;
    dev->fault = -NORDRV_ERR_NO_CHIP;
    return status;
}
