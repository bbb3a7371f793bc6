/* Brings a serial chip to rest, from whatever state a restart of the host has left it in. */
#include "serial.h"

#define LONGEST_BUSY_MS 400000UL /* an S25FL256L chip erase may take 360 s */

/* Waits, a millisecond at a time, for a chip of unknown family to become idle. */
static void settle(struct device *dev)
{
    for (uint32_t ms = 0; ms < LONGEST_BUSY_MS; ms++) {
        uint8_t status = nordrv_spi_register(dev, SR1);
        /* An FL-L can truly show FFh in SR1, but never in SR2: two of them are a floating line. */
        if (!(status & SR1_WIP) || (status == 0xFF && nordrv_spi_register(dev, SR2) == 0xFF)) {
            return;
        }
        /* A latched error looks busy for ever. CLSR does nothing to a healthy operation. */
        if (ms % 1024 == 0) {
            nordrv_spi_command(dev, OP_CLSR);
        }
        nordrv_delay(dev, 1000);
    }
    nordrv_fail(dev, NORDRV_ERR_TIMEOUT);
}

/* RES ends deep power-down. A chip in continuous read takes it for an address instead, and leaves
 * that mode when IO0 is high in the mode bits: clocks 7 to 20, by lane count and address length.
 * Each frame stops before a chip that it releases starts to drive IO0. MBR would do too, but RES is
 * a command that every part has. */
void nordrv_serial_wake(struct device *dev)
{
    static const uint8_t ones[] = {0xFF, 0xFF};
    for (size_t length = 0; length <= sizeof ones; length++) {
        nordrv_spi_prepare(dev, OP_RES);
        nordrv_spi_send(dev, ones, length);
        nordrv_delay(dev, RES_US);
    }
    settle(dev);
}

void nordrv_serial_run_out(struct device *dev, uint8_t opcode)
{
    nordrv_spi_command(dev, opcode);
    settle(dev);
}

static bool is_driven(uint8_t byte)
{
    return byte != 0x00 && byte != 0xFF;
}

bool nordrv_serial_identify(struct device *dev)
{
    struct nordrv_info *info = &dev->info;
    /* Five bytes do not tell the S25FL127S from the S25FL129P. */
    nordrv_spi_prepare(dev, OP_RDID);
    nordrv_spi_receive(dev, info->id, has_flag(dev, NORDRV_PORT_NO_RDID) ? 0 : 6);
    info->id_length = 3;
    if (!is_driven(info->id[0])) {
        /* FL-D has only a signature, which other makers use too: so RDID had to come first. */
        nordrv_spi_prepare_at(dev, OP_RES, 3, 0);
        nordrv_spi_receive(dev, info->id, 1);
        info->id_length = 1;
    }
    return is_driven(info->id[0]);
}
