/* One thing that a host does to a chip. All traffic is a run of these, which is what taps (traces,
 * waveforms) see. */
#ifndef HOST_SESSION_STEP_H
#define HOST_SESSION_STEP_H

#include "host/chipfile/marks.h"

enum step_kind {
    STEP_SELECT,
    STEP_DESELECT,
    STEP_SEND,       /* io, tx, length */
    STEP_RECEIVE,    /* io, rx, length */
    STEP_EXCHANGE,   /* tx, rx, length: both ways at once, on one lane; neither is NULL */
    STEP_DUMMY,      /* length, in SCK cycles */
    STEP_BITS,       /* the low `length` bits of value */
    STEP_WRITE,      /* address, value: a parallel write cycle */
    STEP_READ,       /* address; gives value */
    STEP_READY_PIN,  /* gives value, the level of RY/BY# */
    STEP_WAIT,       /* value, in ns */
    STEP_WAIT_READY, /* see norsim_wait_ready() */
    STEP_POWER,      /* value: 1 is on */
    STEP_PIN,        /* pin; value is an enum norsim_pin_level */
    STEP_CLOCK,      /* value, in Hz */
    STEP_SET,        /* option; value, as an int64_t */
    STEP_CUT,        /* value is an enum norsim_tear */
    STEP_COMMIT,     /* a mark for taps; the chip does not see it */
    /* Behind the bus: */
    STEP_LOAD,      /* field, address, tx, length */
    STEP_FLAW,      /* flaw; NULL clears them all */
    STEP_LOSE_BITS, /* address, length; value is how many */
    STEP_WEAR,      /* wear */
    STEP_AGE        /* value, in erases */
};

struct step {
    enum step_kind kind;
    unsigned io;
    const uint8_t *tx;
    uint8_t *rx;
    size_t length;
    uint32_t address;
    union {
        enum norsim_pin pin;
        enum norsim_option option;
    };
    union {
        const char *field;
        const struct norsim_flaw *flaw;
        const struct wear_run *wear;
    };
    uint64_t value;
    uint64_t start, end; /* chip time; filled in for taps */
};

/* As scripts spell them, in the order of their enums; each list ends in NULL. */
extern const char *const pin_names[];
extern const char *const pin_level_names[];

/* Returns a norsim status. */
int step_apply(struct step *step, struct norsim *chip);
/* Words a status other than NORSIM_OK that step_apply() gave, and returns false. */
bool step_explain(const struct step *step, const struct norsim *chip, int status,
                  struct error *error);

/* Something that records a session. Make it the first member of the recorder's own struct. */
struct tap {
    /* After each step. False ends the session. */
    bool (*step)(struct tap *tap, const struct step *step, struct error *error);
    /* During a step, for each report of the checker, shown or not. May be NULL. */
    void (*report)(struct tap *tap, const struct norsim_report *report);
    /* Finishes the recording and frees the tap. The chip still exists. */
    bool (*close)(struct tap *tap, struct error *error);
    bool is_spoiled; /* at the close: the session broke down, so this must replace no older file */
    struct tap *next;
};

#endif
