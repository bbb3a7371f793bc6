/* Lists what a chip protects, and gets it out of a write's way. Lists are as in plan.h. */
#ifndef HOST_PROGRAMMER_PROTECTION_H
#define HOST_PROGRAMMER_PROTECTION_H

#include "host/programmer/plan.h"

/* Adds each protected range. `*known` is false for another maker's chip that has BP bits set. */
bool protection_list(struct target *target, struct buffer *ranges, bool *known,
                     struct error *error);

/* What protection_clear_way() has lifted. Start from {0}. */
struct lifted {
    struct buffer ranges[2]; /* by enum nordrv_lifetime */
};

/* Fails if any of `changed` is protected, unless `may_lift`. Call protection_restore() either way.
 */
bool protection_clear_way(struct target *target, const struct buffer *changed, bool may_lift,
                          struct lifted *lifted, struct error *error);
/* Leaves `error` alone on success. */
bool protection_restore(struct target *target, struct lifted *lifted, struct error *error);

#endif
