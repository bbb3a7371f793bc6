/* A parallel chip's geometry and times, from its CFI table (JESD68; S29GL-P 12.2). */
#include "parallel.h"

enum {
    CFI_COMMAND_SET = 0x13,
    CFI_EXTENDED_TABLE = 0x15,
    CFI_WORD_TIME = 0x1F, /* each typical time has its maximum four entries on */
    CFI_BUFFER_TIME = 0x20,
    CFI_SECTOR_TIME = 0x21,
    CFI_CHIP_TIME = 0x22,
    CFI_SIZE = 0x27,
    CFI_BUFFER_SIZE = 0x2A,
    CFI_REGION_COUNT = 0x2C,
    CFI_REGIONS = 0x2D,

    /* In the extended table. */
    PRI_MINOR_VERSION = 4,
    PRI_PROCESS = 5,
    PRI_ERASE_SUSPEND = 6,
    PRI_PROTECTION = 9,
    PRI_BOOT_FLAG = 15
};

enum { AMD_COMMAND_SET = 2, ADVANCED_SECTOR_PROTECTION = 8 };
enum boot_flag { BOOT_TOP = 3, WP_BOTTOM = 4, WP_TOP = 5 };

#define LONGEST_US (UINT32_MAX - 1) /* a job's elapsed time must be able to pass it */

static uint32_t read_pair(struct device *dev, uint32_t index)
{
    uint32_t low = nordrv_amd_table(dev, index);
    return low | (uint32_t)nordrv_amd_table(dev, index + 1) << 8;
}

static uint32_t scale(uint32_t value, unsigned log2)
{
    return log2 < 32 && value <= LONGEST_US >> log2 ? value << log2 : LONGEST_US;
}

/* Both times are 0 if the table gives none. Without a maximum, allow 32 times the typical. */
static struct duration read_time(struct device *dev, uint32_t index, uint32_t unit_us)
{
    uint8_t typical_log2 = nordrv_amd_table(dev, index);
    uint8_t factor_log2 = nordrv_amd_table(dev, index + 4);
    uint32_t typical = typical_log2 ? scale(unit_us, typical_log2) : 0;
    return (struct duration){typical, typical ? scale(typical, factor_log2 ? factor_log2 : 5) : 0};
}

static bool read_times(struct device *dev)
{
    struct parallel_part *part = &dev->part.parallel;
    part->word = read_time(dev, CFI_WORD_TIME, 1);
    part->buffer = read_time(dev, CFI_BUFFER_TIME, 1);
    part->sector = read_time(dev, CFI_SECTOR_TIME, 1000);
    part->chip = read_time(dev, CFI_CHIP_TIME, 1000);
    if (part->chip.max_us == LONGEST_US) {
        part->chip.max_us = 0; /* too long to time: go sector by sector */
    }
    return part->word.max_us && part->sector.max_us && part->word.typical_us <= UINT16_MAX &&
           part->buffer.typical_us <= UINT16_MAX;
}

/* The sector count, or 0 unless aligned sectors fill the chip exactly. */
static uint32_t read_regions(struct device *dev, uint32_t size, bool top_boot)
{
    unsigned count = nordrv_amd_table(dev, CFI_REGION_COUNT);
    if (count == 0 || count > sizeof dev->info.regions / sizeof *dev->info.regions) {
        return 0;
    }
    /* Most top-boot chips list their regions as their bottom-boot twins do. */
    bool reversed = top_boot && read_pair(dev, CFI_REGIONS + 2) <
                                    read_pair(dev, CFI_REGIONS + 4 * (count - 1) + 2);
    uint32_t offset = 0;
    uint32_t total = 0;
    for (unsigned i = 0; i < count; i++) {
        uint32_t entry = CFI_REGIONS + 4 * (reversed ? count - 1 - i : i);
        uint32_t sectors = read_pair(dev, entry) + 1;
        uint32_t sector_size = max_u32(read_pair(dev, entry + 2) * 256, 128);
        if ((sector_size & (sector_size - 1)) || (offset & (sector_size - 1)) ||
            sectors > (size - offset) / sector_size) {
            return 0;
        }
        dev->info.regions[dev->info.region_count++] =
            (struct nordrv_region){offset, sector_size, sectors};
        offset += sectors * sector_size;
        total += sectors;
    }
    return offset == size ? total : 0;
}

static uint32_t read_page_size(struct device *dev)
{
    uint32_t width = bus_width(dev);
    uint32_t log2 = read_pair(dev, CFI_BUFFER_SIZE);
    if (!dev->part.parallel.buffer.max_us || log2 == 0 || log2 > 16) {
        return width;
    }
    /* The count is one bus word, and a page lies in one sector. */
    uint32_t page = min_u32(UINT32_C(1) << log2, width == 1 ? 256 : 1024);
    for (unsigned i = 0; i < dev->info.region_count; i++) {
        page = min_u32(page, dev->info.regions[i].sector_size);
    }
    return page;
}

bool nordrv_cfi_parse(struct device *dev, uint8_t *process)
{
    struct parallel_part *part = &dev->part.parallel;
    uint8_t pri[PRI_BOOT_FLAG + 1] = {0};
    uint32_t at = read_pair(dev, CFI_EXTENDED_TABLE);
    if (at && read_pair(dev, at) == ('P' | 'R' << 8)) {
        bool has_boot_flag = nordrv_amd_table(dev, at + PRI_MINOR_VERSION) >= '1';
        for (unsigned i = PRI_PROCESS; i <= (has_boot_flag ? PRI_BOOT_FLAG : PRI_PROTECTION); i++) {
            pri[i] = nordrv_amd_table(dev, at + i);
        }
    }
    uint8_t size_log2 = nordrv_amd_table(dev, CFI_SIZE);
    if (read_pair(dev, CFI_COMMAND_SET) != AMD_COMMAND_SET || size_log2 > 30 || !read_times(dev)) {
        return false;
    }
    uint32_t size = UINT32_C(1) << size_log2;
    uint32_t sectors = read_regions(dev, size, pri[PRI_BOOT_FLAG] == BOOT_TOP);
    /* Without the flag, nothing says which end the boot sectors are at, and a wrong guess would
     * erase a neighbour. */
    if (sectors == 0 || (dev->info.region_count > 1 && pri[PRI_BOOT_FLAG] == 0)) {
        dev->info.region_count = 0;
        return false;
    }
    dev->info.size = size;
    dev->info.page_size = read_page_size(dev);
    part->erase_suspend = pri[PRI_ERASE_SUSPEND] != 0;
    part->has_asp = pri[PRI_PROTECTION] == ADVANCED_SECTOR_PROTECTION && sectors <= MAX_PPB_SECTORS;
    if (pri[PRI_BOOT_FLAG] == WP_BOTTOM) {
        part->wp_sector = (struct span){0, nordrv_sector_size(dev, 0)};
    } else if (pri[PRI_BOOT_FLAG] == WP_TOP) {
        part->wp_sector = (struct span){size - nordrv_sector_size(dev, size - 1), size};
    }
    *process = pri[PRI_PROCESS] >> 2;
    return true;
}
