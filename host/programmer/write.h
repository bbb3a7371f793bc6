/* Changes a chip's array. Each first puts back what a stopped write left erased. */
#ifndef HOST_PROGRAMMER_WRITE_H
#define HOST_PROGRAMMER_WRITE_H

#include "host/programmer/target.h"

struct write_job {
    bool unprotect; /* lift the protection that is in the way, and put it back afterwards */
    bool erase_all; /* erase each sector that the image touches, whatever it holds */
    /* What was done, in bytes. */
    uint64_t erased;
    uint64_t programmed;
};

/* Makes the chip hold a placed image, keeps all its other bytes, and verifies. */
bool write_image(struct target *target, const struct image *image, struct write_job *job,
                 struct error *error);
/* Erases whole sectors, and checks that they read blank. */
bool erase_range(struct target *target, struct nordrv_range range, struct write_job *job,
                 struct error *error);

#endif
