/* Which chip to make, as a user names it. */
#ifndef HOST_CHIPFILE_SPEC_H
#define HOST_CHIPFILE_SPEC_H

#include <norkit/sim.h>

#include "host/base/buffer.h"

struct chip_spec {
    const char *part;     /* a name or an ordering code */
    const char *variants; /* "a,b"; NULL for none */
    uint64_t seed;
    bool has_seed;
};

/* These suggest a name after a near miss. */
const struct norsim_part *find_part(const char *name, struct error *error);
const struct norsim_rule_info *find_rule(const char *name, struct error *error);

struct norsim *chip_from_spec(const struct chip_spec *spec, struct error *error);
/* Fails if `spec` asks for another part, or for a variant that the chip lacks. The message goes on
 * from the chip's name: "is an S25FL016A, not ...". */
bool chip_matches_spec(const struct norsim *chip, const struct chip_spec *spec,
                       struct error *error);
/* Adds `lead` and the chip's variants as "a,b", if it has any. */
void add_chip_variants(struct buffer *text, const char *lead, const struct norsim *chip);

#endif
