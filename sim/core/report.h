/* The checker's voice. It only watches: nothing here changes what the chip does. */
#ifndef SIM_CORE_REPORT_H
#define SIM_CORE_REPORT_H

#include "part.h"

enum { RULE_COUNT = NORSIM_RULE_OPERATION_FAILED + 1 };

struct checker {
    uint8_t levels[RULE_COUNT];
    uint64_t counts[RULE_COUNT];
    uint64_t count_above_note;
    norsim_report_fn *handler;
    void *user;
    struct norsim_report last; /* its text is NULL if there is none */
    char sentences[512];
    char text[672];
};

#if defined(__MINGW32__)
#define PRINTF_LIKE(at) __attribute__((format(gnu_printf, at, (at) + 1)))
#elif defined(__GNUC__)
#define PRINTF_LIKE(at) __attribute__((format(printf, at, (at) + 1)))
#else
#define PRINTF_LIKE(at)
#endif

void nk_checker_init(struct checker *checker);

/* `format` gives three lines: what the host did, what the chip did, and the fix. A first line that
 * starts with a space gets the command's name and opcode before it. With `section` NULL, the
 * command's is cited. */
RARE PRINTF_LIKE(5) void nk_report(struct norsim *chip, enum norsim_rule rule,
                                   const struct norsim_command *command, const char *section,
                                   const char *format, ...);

/* Text for a report's arguments, such as nk_time_text(ns).text. */
struct phrase {
    char text[48];
};

/* "1.204 ms" */
struct phrase nk_time_text(uint64_t ns);
/* "0x0010E0", or "otp+0x20" in a field. */
struct phrase nk_cell_text(const struct norsim *chip, uint32_t address);

#endif
