/* What a shadow keeps beside its chip, and what its files ask of each other. */
#ifndef SIM_SHADOW_STATE_H
#define SIM_SHADOW_STATE_H

#include "../core/chip.h"
#include "shadow.h"

/* What the capture has shown. The rest is as delivered, until it shows otherwise. */
enum {
    KNOWS_WEL = 1 << 0,
    KNOWS_INTERFACE = 1 << 1, /* QPI and continuous read */
    KNOWS_ADDRESS_LENGTH = 1 << 2,
    KNOWS_CONFIGURATION = 1 << 3, /* CR1: quad mode, and how protection and sectors lie */
    KNOWS_LATENCY = 1 << 4
};

/* About each of chip->state.operations[]. */
struct doubts {
    bool told_late;
    bool may_be_refused; /* the real chip may never have begun it */
    bool disturbed;      /* it may not have run to its end, or with this data */
    bool polled_unseen;  /* the host has had an answer that the capture lacks */
    bool said_busy;      /* in the chip's latest word, at `asked_at` */
    uint64_t asked_at;
};

struct serial_side {
    uint32_t pins;
    unsigned unknown;
    struct seen_command seen;
    uint8_t shift, bits;
    uint8_t unknown_bits;
    bool garbled; /* the chip took bits from lanes that the capture lacks */
    bool ddr_cycle, told_mismatch, began_in_quad, saw_quad_answer, looked_for_address_length;
    uint64_t frames;
    uint64_t asked_at, byte_began;
    uint64_t ps, first_rise, rises[8];
    uint8_t latencies[256]; /* one more than was found by trial, by opcode */
};

struct parallel_side {
    struct bus_levels levels;
    uint64_t addressed_at, wrote_at;
    unsigned early_writes; /* since the start, while they may be the tail of a sequence */
    bool in_step, began_unlocked;
    bool polling; /* the last read gave status: */
    uint32_t poll_address;
    uint16_t poll_data;
    uint64_t polled_at;
    bool fresh_cycle; /* OE# or CE# has been high since the last read */
};

struct shadow {
    struct norsim *chip;
    struct shadow_owner owner;
    bool generic;
    unsigned knows;
    uint64_t resolution_ps;
    struct doubts doubts[2];
    uint32_t scratch_address, scratch_length; /* cells that the chip need not keep */
    /* A refusal that rests on a guess waits here for the real chip's word. */
    bool holding, may_hold;
    struct checker held;
    unsigned muted; /* a rule, plus one */
    struct serial_side serial;
    struct parallel_side parallel;
};

static inline struct doubts *running_doubts(struct shadow *shadow)
{
    return &shadow->doubts[shadow->chip->state.depth - 1];
}

static inline bool shadow_look(const struct shadow *shadow, unsigned index, struct glimpse *glimpse)
{
    return shadow->owner.glimpse(shadow->owner.user, index, glimpse);
}

/* ---- shadow.c ---- */

void nk_shadow_release_report(struct shadow *shadow);
/* Compares a byte that the array gave with what was written. True, with a report, on a clash. */
bool nk_shadow_check_read(struct shadow *shadow, const struct norsim_command *command,
                          uint32_t address, uint8_t value);
/* A password that the capture has not shown is the one that the host now tries. */
void nk_shadow_assume_password(struct shadow *shadow, const uint8_t *password);
void nk_shadow_forget(struct shadow *shadow, uint32_t address, uint32_t length);

/* ---- busy.c ---- */

void nk_shadow_on_operation(const struct norsim_event *event, void *user);
/* Frees the cells that the last operation changed: the owner keeps the array. */
void nk_shadow_tidy(struct shadow *shadow);
/* The real chip was busy at this time. */
void nk_shadow_says_busy(struct shadow *shadow, uint64_t time);
/* The running operation ends, or comes to rest if it is being suspended. */
void nk_shadow_says_ready(struct shadow *shadow);
/* The running operation ends, and its cells are not known. */
void nk_shadow_abandon(struct shadow *shadow);
/* Reports that the real chip has flagged the running operation, and abandons it. */
void nk_shadow_says_failed(struct shadow *shadow, const char *flag, const char *section);
/* A reset or a power cut is coming. It harms only an operation that is surely running. */
void nk_shadow_before_reset(struct shadow *shadow);
/* Whether the host has no reason to think that the running operation is over. */
bool nk_shadow_is_too_soon(struct shadow *shadow);
/* Whether the running operation has outlasted its maximum by this time. */
bool nk_shadow_is_overdue(struct shadow *shadow, uint64_t time);
/* `what` came while it ran. */
void nk_shadow_tell_busy(struct shadow *shadow, const struct norsim_command *command,
                         const char *what, const char *fix);

/* ---- The serial bus ---- */

struct spi_chip;
struct spi_command;

extern const struct part nk_generic_part;
/* As nk_glimpse_byte(); `known` gets the bits that are there. */
uint8_t nk_glimpse_bits(const struct glimpse *glimpse, unsigned clock, unsigned lanes,
                        bool from_chip, uint8_t *known);
/* Whether any of these lines changes between two clocks, the second excluded. */
bool nk_glimpse_moves(const struct glimpse *glimpse, unsigned from, unsigned to, unsigned lines);
/* Whether the chip is seen to drive an answer: a line that floats stays at one level. */
bool nk_shadow_is_answered(const struct spi_chip *spi, const struct spi_command *command,
                           const struct glimpse *frame);
/* Before CS# falls: settles what is not known in the way that lets this frame be right. */
void nk_shadow_prepare(struct shadow *shadow);
/* Before a read's dummy cycles: tries others, if these would contradict what was written. */
void nk_shadow_find_latency(struct shadow *shadow);
/* In a quad read: true, with a report, if it shows that quad mode was wrongly assumed. */
bool nk_shadow_finds_quad_off(struct shadow *shadow);
/* Takes an output byte as the truth if it is a register, and says whether it was. */
bool nk_shadow_adopt(struct shadow *shadow, uint8_t value);
/* After a command that the chip took. */
void nk_shadow_learn(struct shadow *shadow);

/* What a family's registers mean to a shadow. */
struct register_ways {
    bool (*adopt)(struct shadow *shadow, uint8_t value);
    void (*learn)(struct shadow *shadow);
    /* These change the registers so that they say so. NULL where the family cannot be. */
    void (*assume_quad)(struct shadow *shadow, bool on);
    void (*assume_long_addresses)(struct shadow *shadow);
    void (*assume_qpi)(struct shadow *shadow);
    void (*assume_small_sector)(struct shadow *shadow, uint32_t address);
};

extern const struct register_ways nk_fl_l_ways, nk_fl_s_ways, nk_generic_ways, nk_basic_ways;

const struct register_ways *nk_shadow_ways(const struct shadow *shadow);
/* WIP and WEL, with P_ERR and E_ERR, or -1 if this register does not show them. */
void nk_shadow_adopt_status(struct shadow *shadow, uint8_t status, int errors);
void nk_shadow_adopt_errors(struct shadow *shadow, unsigned errors);
void nk_shadow_adopt_suspended(struct shadow *shadow, bool suspended);
/* Sets some bits of a one-byte field. */
void nk_shadow_store(struct shadow *shadow, size_t field, uint8_t value, uint8_t mask);

#endif
