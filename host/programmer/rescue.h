/* Rescue files: the bytes beside an image, kept on disk for as long as the chip may lack them.
 * docs/programmer.md says where they are and when they are put back. */
#ifndef HOST_PROGRAMMER_RESCUE_H
#define HOST_PROGRAMMER_RESCUE_H

#include <limits.h>

#include "host/programmer/target.h"

/* Locked while it is open, so that the file of a running write is not taken for a stopped one. */
struct rescue {
    char path[PATH_MAX + 2 * NAME_MAX];
    int fd;
};

/* Returns once `neighbours` are on the disk. */
bool rescue_save(struct rescue *rescue, struct target *target, const struct image *neighbours,
                 struct error *error);
/* Deletes the file if the chip has its bytes. */
void rescue_close(struct rescue *rescue, bool chip_has_them);

/* Puts `saved` into the chip. */
typedef bool restore_fn(struct target *target, const struct image *saved, void *user,
                        struct error *error);

/* Deals with what stopped writes have left. If the chip lacks a file's bytes and is clearly the one
 * that they came from, this calls `restore`. Without `restore`, or in doubt, it tells the user.
 * It passes over the file `in_hand`, which may be NULL. */
bool rescue_recover(struct target *target, restore_fn *restore, void *user, const char *in_hand,
                    struct error *error);

#endif
