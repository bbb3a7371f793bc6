/* Places, flaws and wear as text. Scripts and sidecars spell them alike. */
#ifndef HOST_CHIPFILE_MARKS_H
#define HOST_CHIPFILE_MARKS_H

#include <norkit/sim_faults.h>

#include "host/base/buffer.h"

/* "001000" in the array, or "otp" and "otp+10" in a field. */
struct place {
    const char *field; /* NULL for the array */
    uint32_t offset;
    uint32_t room; /* bytes from there to the end; set by parse_place() */
};

/* `text` may be NULL, which is an error. */
bool parse_place(const struct norsim_part *part, const char *text, struct place *place,
                 struct error *error);
void add_place(struct buffer *text, const char *field, uint32_t offset);

/* What was not given is -1. */
struct attributes {
    int64_t length, bits, count, erases, programs;
};

/* Reads words such as "length=4K". `allowed` names those that may stand there: "length, count". */
bool parse_attributes(char *words, const char *allowed, struct attributes *attributes,
                      struct error *error);

/* KIND PLACE [length=N] [bits=XX] [count=N] */
bool parse_flaw_kind(const char *text, enum norsim_flaw_kind *kind, struct error *error);
bool parse_flaw(const struct norsim_part *part, char *words, struct norsim_flaw *flaw,
                struct error *error);
void add_flaw(struct buffer *text, const struct norsim_flaw *flaw);

/* Units of wear with equal counts. A count of -1 is left out. */
struct wear_run {
    struct place place;
    uint32_t length;
    int64_t erases, programs;
};

/* PLACE [length=N] [erases=N] [programs=N] */
bool parse_wear(const struct norsim_part *part, char *words, struct wear_run *run,
                struct error *error);
void add_wear(struct buffer *text, const struct wear_run *run);
/* Returns a norsim status. */
int apply_wear(struct norsim *chip, const struct wear_run *run);
/* The longest run that starts with the unit at `offset`, and stops at `end` or its unit's end. */
struct wear_run wear_run_at(const struct norsim *chip, const char *field, uint32_t offset,
                            uint32_t end);

#endif
