/* The rules that libnorsim's checker knows, and its reports. Included by <norkit/sim.h>. */
#ifndef NORKIT_SIM_RULES_H
#define NORKIT_SIM_RULES_H

#include "sim_parts.h"

#ifdef __cplusplus
extern "C" {
#endif

enum norsim_rule {
    NORSIM_RULE_ALL = -1,
    NORSIM_RULE_WRITE_NOT_ENABLED,
    NORSIM_RULE_BUSY,
    NORSIM_RULE_ERROR_NOT_CLEARED,
    NORSIM_RULE_BAD_LENGTH,
    NORSIM_RULE_PAGE_WRAP,
    NORSIM_RULE_PROGRAM_NOT_ERASED,
    NORSIM_RULE_PROTECTED,
    NORSIM_RULE_REGISTER_LOCKED,
    NORSIM_RULE_NO_SUCH_SECTOR,
    NORSIM_RULE_QUAD_DISABLED,
    NORSIM_RULE_WRONG_LANES,
    NORSIM_RULE_WRONG_LATENCY,
    NORSIM_RULE_CLOCK_TOO_FAST,
    NORSIM_RULE_TOO_EARLY,
    NORSIM_RULE_ASLEEP,
    NORSIM_RULE_SUSPENDED,
    NORSIM_RULE_SUSPEND_STARVATION,
    NORSIM_RULE_BAD_SEQUENCE,
    NORSIM_RULE_WRONG_PASSWORD,
    NORSIM_RULE_UNKNOWN_COMMAND,
    NORSIM_RULE_ADDRESS_BEYOND_CHIP,
    NORSIM_RULE_INTERRUPTED,
    NORSIM_RULE_UNSTABLE_READ,
    NORSIM_RULE_UNSTABLE_PROGRAM,
    NORSIM_RULE_ENDURANCE,
    NORSIM_RULE_PIN_TIMING,
    NORSIM_RULE_BUS_CONTENTION,
    NORSIM_RULE_IRREVERSIBLE,
    NORSIM_RULE_NEEDLESS_WRITE,
    NORSIM_RULE_HIGH_VOLTAGE,
    /* What a real chip did. Only `norkit check` reports these. */
    NORSIM_RULE_BUSY_TOO_LONG,
    NORSIM_RULE_READ_MISMATCH,
    NORSIM_RULE_OPERATION_FAILED
};

enum norsim_level {
    NORSIM_LEVEL_OFF,
    NORSIM_LEVEL_NOTE,
    NORSIM_LEVEL_WARNING,
    NORSIM_LEVEL_ERROR,
    NORSIM_LEVEL_FATAL /* an error that also makes bus calls return NORSIM_ERR_FATAL */
};

struct norsim_rule_info {
    enum norsim_rule rule;
    const char *name;        /* "page-wrap" */
    enum norsim_level level; /* on a new chip */
    const char *summary;
};

/* The rule whose enum value is `index`; NULL past the last. */
NORSIM_API const struct norsim_rule_info *norsim_rule_at(size_t index);
/* By name, in any case; NULL if there is none. */
NORSIM_API const struct norsim_rule_info *norsim_rule_find(const char *name);
/* "off", "note", "warning", "error" or "fatal". */
NORSIM_API const char *norsim_level_name(enum norsim_level level);

struct norsim_report {
    enum norsim_rule rule;
    enum norsim_level level;
    uint64_t time;                        /* ns */
    const struct norsim_command *command; /* NULL if no known command is at fault */
    const char *host;                     /* what the host did */
    const char *chip;                     /* what the chip did */
    const char *fix;
    const char *section; /* of the part's datasheet */
    /* All of it in three lines, without a final newline:
     *   error[page-wrap] at 1.204 ms: HOST
     *     CHIP
     *     FIX (S25FL128L datasheet, SECTION) */
    const char *text;
};

#ifdef __cplusplus
}
#endif

#endif
