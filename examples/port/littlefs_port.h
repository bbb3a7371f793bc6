/* Puts littlefs on libnordrv. */
#ifndef LITTLEFS_PORT_H
#define LITTLEFS_PORT_H

#include <lfs.h>
#include <norkit/driver.h>

/* Fills in `config` for a file system on the whole of a probed chip. */
void littlefs_port(struct lfs_config *config, struct nordrv *flash);

#endif
