/* A part is data and a family is code: this is how both plug into the core.
 * Names that cross files start with nk_, so that they cannot clash with a user's own. */
#ifndef SIM_CORE_PART_H
#define SIM_CORE_PART_H

#include <norkit/sim_faults.h>

#include "hints.h"

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define KIB(n) ((uint32_t)(n) << 10)
#define MIB(n) ((uint32_t)(n) << 20)
#define MHZ(n) ((uint32_t)(n)*1000000U)
#define US(n) ((uint64_t)(n)*1000U)
#define MS(n) (US(n) * 1000U)
#define SECONDS(n) (MS(n) * 1000U)

struct operation;
struct part;

/* Non-volatile state outside the array. It lives in the same cells, at the part's size plus
 * `offset`, so it is programmed, torn, worn and copied as the array is. */
struct field {
    struct norsim_field info;
    uint32_t offset;    /* below FIELD_SPACE */
    uint32_t endurance; /* 0 if unrated */
};

enum { FIELD_SPACE = 0x8000, MOST_FIELDS = 32 };

/* A field for one member of a struct of byte arrays that lays out a family's cells. */
#define FIELD(name, layout, member, endurance)                                                     \
    {                                                                                              \
        {name, sizeof(((layout *)0)->member)}, offsetof(layout, member), endurance                 \
    }

/* Variant N is bit N of chip->state.variants. Two of one group clash, unless it is group 0. */
struct variant {
    struct norsim_variant info;
    unsigned group;
};

/* What the chip can spend its time on; each has its supply current. */
enum load {
    LOAD_PROGRAM = NORSIM_PROGRAM,
    LOAD_ERASE = NORSIM_ERASE,
    LOAD_REWRITE = NORSIM_REWRITE,
    LOAD_BUS,
    LOAD_STANDBY,
    LOAD_ASLEEP,
    LOAD_OFF,
    LOAD_COUNT
};

struct family {
    /* Of a struct whose first member is struct norsim. Snapshots copy the rest byte for byte, so it
     * holds no pointers except to constants. It starts as zeros. */
    size_t chip_size;
    const struct norsim_command *(*command)(const struct part *part, size_t index);
    /* Reads what follows the name in an ordering code, in upper case. False if it is none. */
    bool (*read_ordering_code)(const struct part *part, const char *suffix, uint32_t *variants);
    /* Gives the fields, all FFh so far, their factory values. */
    void (*deliver)(struct norsim *chip);
    /* Sets all volatile state from the fields, and calls nk_recover() for the power-up time. */
    void (*power_up)(struct norsim *chip);
    /* The power has gone, and the operations are already torn. May be NULL. */
    void (*power_down)(struct norsim *chip);
    /* chip->state.pins[] has the new level when this is called; an error puts the old one back. */
    int (*pin_changed)(struct norsim *chip, enum norsim_pin pin, enum norsim_pin_level before);
    /* An operation has run to its end, and its cells have changed. Beginning another here
     * overwrites *operation. */
    void (*finished)(struct norsim *chip, const struct operation *operation);
    /* The operation has come to rest after nk_suspend(). May be NULL. */
    void (*suspended)(struct norsim *chip, const struct operation *operation);
    /* The time given to nk_set_timer() has come. May be NULL if that is never called. */
    void (*timer)(struct norsim *chip);
    uint32_t (*sector_size)(struct norsim *chip, uint32_t offset);
    bool (*is_protected)(struct norsim *chip, uint32_t offset);
};

/* Each list ends with an entry of zeros. */
struct part {
    struct norsim_part info;
    const struct family *family;
    const struct norsim_region *regions;
    const struct norsim_duration *durations;
    const struct variant *variants;
    const struct field *fields;
    const uint32_t *microamps; /* typical, by enum load */
    const void *facts;         /* the family's own */
};

/* By name or ordering code; `variants` gets those that the code stands for. */
const struct part *nk_find_part(const char *name, uint32_t *variants);
/* Adds a list such as "a,b" to `variants`. */
int nk_add_variants(const struct part *part, const char *list, uint32_t *variants);
const struct field *nk_find_field(const struct part *part, const char *name);
/* The field that holds this cell address; NULL in the array. */
const struct field *nk_field_at(const struct part *part, uint32_t address);
/* Whether the first `length` characters of `text` are `name`, in any case. */
bool nk_is_name(const char *name, const char *text, size_t length);

#endif
