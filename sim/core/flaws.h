/* The list of a chip's flaws, shared between snapshots until it changes. */
#ifndef SIM_CORE_FLAWS_H
#define SIM_CORE_FLAWS_H

#include "chip.h"

struct flaw {
    uint32_t start, end; /* cell addresses */
    uint32_t count;
    uint8_t kind;
    uint8_t bits;
};

struct flaws {
    atomic_uint users;
    size_t count, capacity;
    struct flaw list[];
};

struct flaws *nk_flaws_share(struct flaws *flaws);
void nk_flaws_release(struct flaws *flaws);

void nk_add_flaw(struct norsim *chip, struct flaw flaw);
/* The first flaw of this kind in the range, or NULL. Valid until the list changes. */
const struct flaw *nk_find_flaw(const struct norsim *chip, enum norsim_flaw_kind kind,
                                uint32_t address, uint32_t length);
/* How many of these cells, from the first on, are neither torn nor weak. */
uint32_t nk_sound_length(const struct norsim *chip, uint32_t address, uint32_t length);
/* The range is no longer torn or weak. */
void nk_heal(struct norsim *chip, uint32_t address, uint32_t length);
/* Whether an injected failure of this kind strikes the range, and where. It is used up. */
bool nk_take_failure(struct norsim *chip, enum norsim_flaw_kind kind, uint32_t address,
                     uint32_t length, struct flaw *struck);
/* Puts the stuck bits of the range back; true if any had moved. */
bool nk_force_stuck_bits(struct norsim *chip, uint32_t address, uint32_t length);
/* Lets the weak bits flicker in `out`, which was read from this range. */
void nk_flicker(struct norsim *chip, uint32_t address, uint8_t *out, uint32_t length);

#endif
