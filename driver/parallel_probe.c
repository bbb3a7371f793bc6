/* Finds a parallel chip, in whatever state a restart of the host has left it. */
#include "parallel.h"

#define SPANSION 0x01
#define THREE_WORD_ID 0x7E
#define GL_P_PROCESS 5 /* 90 nm MirrorBit. The GL-N and GL-S have the same IDs. */

static bool answers_query(struct device *dev, uint8_t table_shift)
{
    dev->part.parallel.table_shift = table_shift;
    nordrv_amd_write(dev, UINT32_C(0x55) << table_shift, AMD_CFI_QUERY);
    if (nordrv_amd_table(dev, 0x10) == 'Q' && nordrv_amd_table(dev, 0x11) == 'R' &&
        nordrv_amd_table(dev, 0x12) == 'Y') {
        return true;
    }
    nordrv_amd_write(dev, 0, AMD_RESET);
    return false;
}

/* A program suspend can nest in an erase suspend, and reads cannot show it. */
static void resume(struct device *dev)
{
    for (int i = 0; i < 2; i++) {
        nordrv_amd_write(dev, 0, AMD_RESUME);
        nordrv_amd_settle(dev);
    }
}

/* Leaves the chip in query mode. An idle chip sees only the first round. */
static bool find(struct device *dev)
{
    /* A buffer load or a password swallows the cycles of a round or two. */
    for (int round = 0; round < 3; round++) {
        dev->part.parallel.table_shift = 1;
        nordrv_amd_cancel(dev);
        if (round > 0) {
            nordrv_amd_exit_command_set(dev); /* unlock bypass ends in the same way */
            nordrv_amd_write(dev, 0, AMD_RESET);
            resume(dev);
            nordrv_amd_exit_secured_silicon(dev);
            nordrv_amd_write(dev, 0, AMD_RESET);
        }
        if (answers_query(dev, 1) || (bus_width(dev) == 1 && answers_query(dev, 0))) {
            return true;
        }
    }
    return false;
}

static void read_id(struct device *dev)
{
    static const uint8_t entries[] = {ID_MANUFACTURER, ID_DEVICE, 0x0E, 0x0F};
    struct nordrv_info *info = &dev->info;
    info->id_length = 2;
    for (unsigned i = 0; i < info->id_length; i++) {
        info->id[i] = nordrv_amd_autoselect(dev, entries[i]);
        if (info->id[1] == THREE_WORD_ID) {
            info->id_length = sizeof entries;
        }
    }
}

static void match_gl_p(struct device *dev)
{
    static const struct {
        uint8_t id;
        uint8_t size_log2;
    } parts[] = {{0x21, 24}, {0x22, 25}, {0x23, 26}, {0x28, 27}};
    struct nordrv_info *info = &dev->info;
    struct parallel_part *part = &dev->part.parallel;
    for (size_t i = 0; i < COUNT(parts); i++) {
        if (info->id[0] == SPANSION && info->id[2] == parts[i].id && info->id[3] == 0x01 &&
            info->size == UINT32_C(1) << parts[i].size_log2 &&
            info->regions[0].sector_size == 0x20000) {
            info->family = NORDRV_FAMILY_GL_P;
            /* CFI's typical buffer time is far too short, so these are from 11.7.3 and 11.7.5.
             * Its maxima stay: the table's erase times leave out the pre-programming. */
            part->word.typical_us = 60;
            part->buffer.typical_us = 480;
            part->sector.typical_us = 500050; /* with the window for more sectors */
            part->chip.typical_us = info->regions[0].sector_count * UINT32_C(500000);
        }
    }
}

int nordrv_probe_parallel(struct nordrv *flash, const struct nordrv_port *port)
{
    struct device *dev = open_device(flash, port, &nordrv_parallel_bus);
    if (!port->parallel || port->spi || !port->delay_us) {
        return nordrv_fail(dev, NORDRV_ERR_ARGUMENT);
    }
    if (!find(dev)) {
        return nordrv_fail(dev, NORDRV_ERR_NO_CHIP);
    }
    uint8_t process = 0;
    bool usable = nordrv_cfi_parse(dev, &process);
    nordrv_amd_write(dev, 0, AMD_RESET);
    if (usable) {
        resume(dev);
    }
    if (process == GL_P_PROCESS && dev->part.parallel.has_asp) {
        /* Nothing shows whether this overlay is on, and its exit is valid only if it is. */
        nordrv_amd_command(dev, AMD_ENTER_SECURED_SILICON);
        nordrv_amd_exit_secured_silicon(dev);
    }
    read_id(dev);
    if (!usable) {
        return nordrv_fail(dev, NORDRV_ERR_UNKNOWN_CHIP);
    }
    dev->info.family = NORDRV_FAMILY_CFI;
    if (process == GL_P_PROCESS) {
        match_gl_p(dev);
    }
    dev->family = dev->info.family;
    return nordrv_conclude(dev, NORDRV_OK);
}
