#ifndef HOST_SERVE_FLASHROM_H
#define HOST_SERVE_FLASHROM_H

#include <norkit/sim.h>

/* What flashrom's -c calls this chip, as it is now set up; NULL if flashrom cannot drive it. */
const char *flashrom_name(struct norsim *chip);

#endif
