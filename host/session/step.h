/* One thing that a host does to a chip. All traffic is a run of these, which is what taps (traces,
 * waveforms) see. */
#ifndef HOST_SESSION_STEP_H
#define HOST_SESSION_STEP_H

#include <norkit/sim.h>

#include "host/base/error.h"

enum step_kind {
    STEP_SELECT,
    STEP_DESELECT,
    STEP_SEND,        /* io, tx, length */
    STEP_RECEIVE,     /* io, rx, length */
    STEP_EXCHANGE,    /* tx, rx, length: both ways at once, on one lane; neither is NULL */
    STEP_DUMMY,       /* length, in SCK cycles */
    STEP_BITS,        /* the low `length` bits of value */
    STEP_WRITE,       /* address, value: a parallel write cycle */
    STEP_READ,        /* address; gives value */
    STEP_READY_PIN,   /* gives value, the level of RY/BY# */
    STEP_WAIT,        /* value, in ns */
    STEP_WAIT_READY,  /* see norsim_wait_ready() */
    STEP_POWER,       /* value: 1 is on */
    STEP_PIN,         /* pin; value is an enum norsim_pin_level */
    STEP_CLOCK,       /* value, in Hz */
    STEP_FAST_FORWARD /* value, as an int64_t: see NORSIM_OPT_FAST_FORWARD */
};

struct step {
    enum step_kind kind;
    unsigned io;
    const uint8_t *tx;
    uint8_t *rx;
    size_t length;
    uint32_t address;
    enum norsim_pin pin;
    uint64_t value;
    uint64_t start, end; /* chip time; filled in for taps */
};

/* As scripts spell them, in the order of their enums; each list ends in NULL. */
extern const char *const pin_names[];
extern const char *const pin_level_names[];

/* Returns a norsim status. */
int step_apply(struct step *step, struct norsim *chip);

/* Something that records a session. Make it the first member of the recorder's own struct. */
struct tap {
    /* After each step. False ends the session. */
    bool (*step)(struct tap *tap, const struct step *step, struct error *error);
    /* During a step, for each report of the checker, shown or not. May be NULL. */
    void (*report)(struct tap *tap, const struct norsim_report *report);
    /* Finishes the recording and frees the tap. The chip still exists. */
    bool (*close)(struct tap *tap, struct error *error);
    struct tap *next;
};

#endif
