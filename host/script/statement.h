/* One line of a script, parsed. docs/scripts.md has the language. */
#ifndef HOST_SCRIPT_STATEMENT_H
#define HOST_SCRIPT_STATEMENT_H

#include "host/script/values.h"
#include "host/session/step.h"

enum statement_kind {
    STATEMENT_STEP,         /* step */
    STATEMENT_SPI,          /* items, bytes, values */
    STATEMENT_READ,         /* step.address, values */
    STATEMENT_TOGGLES,      /* step.address, values */
    STATEMENT_EXPECT_PIN,   /* step.value */
    STATEMENT_EXPECT_RULE,  /* rule */
    STATEMENT_EXPECT_CELLS, /* place, values */
    STATEMENT_EXPECT_WEAR,  /* wear */
    STATEMENT_EXPECT_FLAW,  /* place, flaw.kind; step.value is 0 for "none" */
    STATEMENT_EXPECT_TOTAL  /* total, step.value */
};

/* A step of an `spi` statement, kept small because a line may have millions. */
struct item {
    enum step_kind kind;
    unsigned io;
    enum norsim_pin pin;
    uint32_t offset; /* of the bytes to send, in the statement's `bytes` */
    uint32_t length;
    uint32_t repeat;
    uint64_t value;
};

/* Start from {0}, and use it again for each line. It points into itself, so do not copy it. */
struct statement {
    enum statement_kind kind;
    struct step step;
    struct buffer items; /* of struct item */
    struct buffer bytes;
    struct values values;
    struct place place;
    struct norsim_flaw flaw;
    struct wear_run wear;
    enum norsim_rule rule;
    enum norsim_total total;
};

/* As `expect total` spells them, in the order of their enum; ends in NULL. */
extern const char *const total_names[];

/* Parses any statement but `part`. `words` follows the keyword, and has no comment. */
bool statement_parse(struct statement *statement, const struct norsim_part *part,
                     const char *keyword, char *words, struct error *error);
void statement_free(struct statement *statement);

#endif
