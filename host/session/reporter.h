/* Prints the checker's reports as a compiler prints errors, and folds repeats into a count. */
#ifndef HOST_SESSION_REPORTER_H
#define HOST_SESSION_REPORTER_H

#include <norkit/sim.h>
#include <stdio.h>

#include "host/base/error.h"

enum { MAX_RULES = 64 };

struct reporter;

/* `out` may be NULL, to count only. `source`, such as a file's name, stands before each report; it
 * may be NULL, and must outlive the reporter. NULL if there is no memory. */
struct reporter *reporter_new(FILE *out, const char *source);
void reporter_free(struct reporter *reporter);

/* The line of the source that later reports belong to; 0 for none. */
void reporter_set_line(struct reporter *reporter, uint64_t line);
/* Keeps everything back until reporter_flush(), so that a claim can still withdraw it. */
void reporter_hold(struct reporter *reporter);

void reporter_add(struct reporter *reporter, const struct norsim_report *report);
/* An error that no rule covers, such as a wrong answer. It counts as an error. */
void reporter_fail(struct reporter *reporter, const char *format, ...) PRINTF_LIKE(2);
/* Advice, which is neither folded nor counted. */
void reporter_advise(struct reporter *reporter, const char *format, ...) PRINTF_LIKE(2);
/* Withdraws the reports of a rule since its last claim, and says how many there were. */
uint64_t reporter_claim(struct reporter *reporter, enum norsim_rule rule);

/* Prints what was held back and the counts of what was folded. Folding then starts afresh. */
void reporter_flush(struct reporter *reporter);
/* Unclaimed reports at `level` and above, since the start. */
uint64_t reporter_count(const struct reporter *reporter, enum norsim_level level);

#endif
