/* The IMAGE parameter: the files that the programmer reads, and those that $readmemh does. */
#ifndef HDL_LOAD_H
#define HDL_LOAD_H

#include <norkit/sim.h>

#include "host/base/error.h"

/* The image's address 0 goes to `offset` in the chip. */
bool load_image(struct norsim *chip, const char *path, uint32_t offset, struct error *error);

#endif
