#include "littlefs_port.h"

/* LFS_ERR_CORRUPT makes littlefs give a worn block up and move on to another. */
static int result(int status)
{
    if (status == NORDRV_OK) {
        return 0;
    }
    return status == NORDRV_ERR_FAILED ? LFS_ERR_CORRUPT : LFS_ERR_IO;
}

static int flash_read(const struct lfs_config *c, lfs_block_t block, lfs_off_t offset, void *out,
                      lfs_size_t size)
{
    return result(nordrv_read(c->context, block * c->block_size + offset, out, size));
}

static int flash_prog(const struct lfs_config *c, lfs_block_t block, lfs_off_t offset,
                      const void *data, lfs_size_t size)
{
    return result(nordrv_program(c->context, block * c->block_size + offset, data, size));
}

static int flash_erase(const struct lfs_config *c, lfs_block_t block)
{
    return result(nordrv_erase(c->context, block * c->block_size, c->block_size));
}

static int flash_sync(const struct lfs_config *c)
{
    (void)c; /* the calls above return only when the chip has finished */
    return 0;
}

void littlefs_port(struct lfs_config *config, struct nordrv *flash)
{
    const struct nordrv_info *info = nordrv_get_info(flash);
    /* littlefs wants equal blocks, so small sectors are used in groups. */
    uint32_t block_size = info->regions[0].sector_size;
    for (unsigned i = 1; i < info->region_count; i++) {
        if (info->regions[i].sector_size > block_size) {
            block_size = info->regions[i].sector_size;
        }
    }
    /* A cut can tear a page anywhere, and littlefs checks only prog_size bytes past a commit. */
    *config = (struct lfs_config){.context = flash,
                                  .read = flash_read,
                                  .prog = flash_prog,
                                  .erase = flash_erase,
                                  .sync = flash_sync,
                                  .read_size = 1,
                                  .prog_size = info->page_size,
                                  .block_size = block_size,
                                  .block_count = info->size / block_size,
                                  .block_cycles = 500,
                                  .cache_size = info->page_size,
                                  .lookahead_size = 32};
}
