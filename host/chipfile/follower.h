/* Keeps the files of a chip file in step with its chip. */
#ifndef HOST_CHIPFILE_FOLLOWER_H
#define HOST_CHIPFILE_FOLLOWER_H

#include "host/chipfile/disk.h"

struct follower;

/* `image` is the open image, which holds what the chip does. All must outlive the follower. */
struct follower *follower_new(struct norsim *chip, int image, const struct chip_paths *paths,
                              bool write_ahead, struct error *error);
void follower_free(struct follower *follower);

/* After one failed write nothing more is written, so that the file has no gap in its history. */
bool follower_check(const struct follower *follower, struct error *error);
void follower_catch_up(struct follower *follower);
/* Catches up, then writes these cells of the array and the whole sidecar. */
void follower_save(struct follower *follower, uint32_t offset, uint32_t length);

#endif
