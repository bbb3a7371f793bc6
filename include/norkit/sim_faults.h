/* What goes wrong with flash: power cuts, wear and failing cells. */
#ifndef NORKIT_SIM_FAULTS_H
#define NORKIT_SIM_FAULTS_H

#include "sim.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Power cuts ---- */

/* How an operation that is cut short leaves its cells. The seed settles the details. */
enum norsim_tear {
    NORSIM_TEAR_ANY,          /* one of those from NOTHING on; what norsim_power() and resets do */
    NORSIM_TEAR_BEFORE,       /* no tear: the cut came just before the operation */
    NORSIM_TEAR_AFTER,        /* no tear: the cut came just after it */
    NORSIM_TEAR_NOTHING,      /* no bit reads differently yet */
    NORSIM_TEAR_START,        /* only the start is done */
    NORSIM_TEAR_END,          /* only the end is done */
    NORSIM_TEAR_SCATTER,      /* bits all over are done */
    NORSIM_TEAR_ALL_BUT_ONE,  /* all but one bit is done */
    NORSIM_TEAR_WEAK,         /* it reads as done, at first */
    NORSIM_TEAR_ZEROED_START, /* an erase has zeroed the start; otherwise as START */
    NORSIM_TEAR_ZEROED_END    /* an erase has zeroed the end; otherwise as END */
};

/* "any", "before", ... "zeroed-end"; NULL past the last. */
NORSIM_API const char *norsim_tear_name(enum norsim_tear tear);
/* Cuts the power, and tears the newest operation in this way. A suspended one beneath it gets
 * NORSIM_TEAR_ANY. */
NORSIM_API int norsim_cut(struct norsim *chip, enum norsim_tear tear);

/* ---- Flaws ---- */

enum norsim_flaw_kind {
    NORSIM_FLAW_TORN,          /* not to be trusted until erased, whatever it reads */
    NORSIM_FLAW_WEAK,          /* `bits` read either way until erased, after `count` steady reads */
    NORSIM_FLAW_STUCK_0,       /* `bits` stay 0, and an erase of them fails */
    NORSIM_FLAW_STUCK_1,       /* `bits` stay 1, and a program of them fails */
    NORSIM_FLAW_PROGRAM_FAILS, /* the next `count` programs here fail; 0 for all of them */
    NORSIM_FLAW_ERASE_FAILS    /* the same for erases */
};

/* Callers fill this in, so it never grows. Set `reserved` to 0. */
struct norsim_flaw {
    enum norsim_flaw_kind kind;
    const char *field; /* where `offset` counts from; NULL for the array */
    uint32_t offset;
    uint32_t length;
    uint32_t count;
    uint8_t bits; /* in each byte of the range */
    uint8_t reserved[7];
};

/* "torn", "weak", "stuck-0", "stuck-1", "program-fails" or "erase-fails"; NULL past the last. */
NORSIM_API const char *norsim_flaw_name(enum norsim_flaw_kind kind);
NORSIM_API int norsim_add_flaw(struct norsim *chip, const struct norsim_flaw *flaw);
/* Gives the flaw at `index`, or false past the last. */
NORSIM_API bool norsim_flaw_at(const struct norsim *chip, size_t index, struct norsim_flaw *flaw);
/* Forgets every flaw. The cells keep what they hold. */
NORSIM_API void norsim_clear_flaws(struct norsim *chip);
/* Charge loss: up to `bits` programmed bits of this range, picked by the seed, become 1.
 * Returns how many did, or a negative status. */
NORSIM_API int norsim_lose_bits(struct norsim *chip, uint32_t offset, uint32_t length,
                                unsigned bits);

/* ---- Wear ---- */

/* The array is counted in units of this many bytes; a field is one unit. */
enum { NORSIM_WEAR_UNIT = 4096 };

enum norsim_wear {
    NORSIM_WEAR_ERASES, /* for a register, its writes */
    NORSIM_WEAR_PROGRAMS
};

/* The count of the unit that holds `offset`, or of `field` if that is not NULL; or a negative
 * status. An operation counts when it begins. */
NORSIM_API int64_t norsim_wear(const struct norsim *chip, const char *field, uint32_t offset,
                               enum norsim_wear wear);
NORSIM_API int norsim_set_wear(struct norsim *chip, const char *field, uint32_t offset,
                               enum norsim_wear wear, uint32_t count);
/* Adds this many erases to every sector. */
NORSIM_API int norsim_age(struct norsim *chip, uint32_t erases);
/* The rated cycles of a field, or of a sector for NULL; 0 if the datasheet gives none. */
NORSIM_API uint32_t norsim_endurance(const struct norsim_part *part, const char *field);

/* ---- Totals since the chip was made ---- */

enum norsim_total {
    NORSIM_TOTAL_PROGRAMS,
    NORSIM_TOTAL_BYTES_PROGRAMMED,
    NORSIM_TOTAL_ERASES,
    NORSIM_TOTAL_REGISTER_WRITES,
    NORSIM_TOTAL_CUTS, /* operations that were torn */
    NORSIM_TOTAL_BUSY_NS,
    NORSIM_TOTAL_ENERGY_NJ /* from the datasheet's typical currents at 3.0 V */
};

NORSIM_API uint64_t norsim_total(struct norsim *chip, enum norsim_total total);

#ifdef __cplusplus
}
#endif

#endif
