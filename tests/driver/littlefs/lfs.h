/* Just enough of littlefs 2's interface to compile examples/port/littlefs_port.c, since Debian does
 * not package littlefs. */
#ifndef TESTS_DRIVER_LFS_H
#define TESTS_DRIVER_LFS_H

#include <stdint.h>

typedef uint32_t lfs_size_t, lfs_off_t, lfs_block_t;

enum { LFS_ERR_IO = -5, LFS_ERR_CORRUPT = -84 };

struct lfs_config {
    void *context;
    int (*read)(const struct lfs_config *, lfs_block_t, lfs_off_t, void *, lfs_size_t);
    int (*prog)(const struct lfs_config *, lfs_block_t, lfs_off_t, const void *, lfs_size_t);
    int (*erase)(const struct lfs_config *, lfs_block_t);
    int (*sync)(const struct lfs_config *);
    lfs_size_t read_size, prog_size, block_size, block_count, cache_size, lookahead_size;
    int32_t block_cycles;
};

#endif
