/* The parsers of single statements, which statement.c picks from. */
#ifndef HOST_SCRIPT_PARSE_H
#define HOST_SCRIPT_PARSE_H

#include "host/base/lines.h"
#include "host/base/units.h"
#include "host/script/statement.h"

struct parser {
    struct statement *statement;
    const struct norsim_part *part;
    char *words;      /* what is left of the line */
    const char *form; /* "write ADDR DATA", for messages */
    struct error *error;
};

/* False, with a message that gives the statement's form, if there is no word left. */
bool take_word(struct parser *parser, char **word);
/* All that is left, as one string. */
bool take_rest(struct parser *parser, char **text);
bool parse_pin_level(char *name, const char *level, struct step *step, struct error *error);

/* parse_spi.c */
bool parse_spi(struct parser *parser);

/* parse_faults.c */
bool parse_power(struct parser *parser);
bool parse_load(struct parser *parser);
bool parse_add_flaw(struct parser *parser);
bool parse_lose_bits(struct parser *parser);
bool parse_set_wear(struct parser *parser);
bool parse_age(struct parser *parser);
bool parse_expect_cells(struct parser *parser);
bool parse_expect_wear(struct parser *parser);
bool parse_expect_flaw(struct parser *parser);
bool parse_expect_total(struct parser *parser);

#endif
