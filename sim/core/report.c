#include "chip.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define RULE(id, name, level, summary)                                                             \
    [NORSIM_RULE_##id] = {NORSIM_RULE_##id, name, NORSIM_LEVEL_##level, summary}

static const struct norsim_rule_info rules[RULE_COUNT] = {
    RULE(WRITE_NOT_ENABLED, "write-not-enabled", ERROR,
         "a modifying command without the write enable that it needs"),
    RULE(BUSY, "busy", ERROR, "a command that the chip does not take during an operation"),
    RULE(ERROR_NOT_CLEARED, "error-not-cleared", ERROR,
         "going on while a program, erase or abort error is latched"),
    RULE(BAD_LENGTH, "bad-length", ERROR,
         "a modifying command that ends off a byte boundary, or has the wrong number of bytes"),
    RULE(PAGE_WRAP, "page-wrap", ERROR, "program data past the end of the page"),
    RULE(PROGRAM_NOT_ERASED, "program-not-erased", WARNING,
         "programming a byte other than FFh that asks a 0 bit to become 1"),
    RULE(PROTECTED, "protected", ERROR,
         "a program or erase of a protected sector or a locked OTP area"),
    RULE(REGISTER_LOCKED, "register-locked", ERROR,
         "a write to a register that WP#, a freeze or a lock bit holds"),
    RULE(NO_SUCH_SECTOR, "no-such-sector", ERROR, "a 4 KB erase where there is no 4 KB sector"),
    RULE(QUAD_DISABLED, "quad-disabled", ERROR, "a quad command with quad mode off"),
    RULE(WRONG_LANES, "wrong-lanes", ERROR, "other lanes or edges than the command has"),
    RULE(WRONG_LATENCY, "wrong-latency", ERROR,
         "reading before the dummy cycles have passed, or idling past them"),
    RULE(CLOCK_TOO_FAST, "clock-too-fast", ERROR,
         "a clock above the command's limit at the configured latency"),
    RULE(TOO_EARLY, "too-early", ERROR, "not waiting out power-up, reset recovery or wake-up"),
    RULE(ASLEEP, "asleep", ERROR, "a command in deep power-down or with the power off"),
    RULE(SUSPENDED, "suspended", ERROR,
         "touching the suspended page or sector, or a command not allowed in suspend"),
    RULE(SUSPEND_STARVATION, "suspend-starvation", WARNING,
         "suspending again too soon after a resume for the operation to progress"),
    RULE(BAD_SEQUENCE, "bad-sequence", ERROR,
         "a broken sequence: unlock cycles, reset enable or write buffer"),
    RULE(WRONG_PASSWORD, "wrong-password", WARNING, "a password that does not match"),
    RULE(UNKNOWN_COMMAND, "unknown-command", WARNING, "an opcode that the part does not have"),
    RULE(ADDRESS_BEYOND_CHIP, "address-beyond-chip", WARNING,
         "an array address above the part's size"),
    RULE(INTERRUPTED, "interrupted", WARNING, "a reset during a program, erase or register write"),
    RULE(UNSTABLE_READ, "unstable-read", WARNING,
         "reading cells whose program or erase was cut short"),
    RULE(UNSTABLE_PROGRAM, "unstable-program", WARNING,
         "programming such cells without erasing them first"),
    RULE(ENDURANCE, "endurance", WARNING,
         "passing the rated cycles of a sector or non-volatile register"),
    RULE(PIN_TIMING, "pin-timing", ERROR, "a broken setup, hold or pulse-width limit"),
    RULE(BUS_CONTENTION, "bus-contention", ERROR, "driving a line while the chip drives it"),
    RULE(IRREVERSIBLE, "irreversible", NOTE, "setting a one-time bit or a permanent lock"),
    RULE(NEEDLESS_WRITE, "needless-write", NOTE,
         "a register or lock write that changes nothing, or only undoes the last"),
    RULE(HIGH_VOLTAGE, "high-voltage", WARNING,
         "VHH on WP#/ACC for anything but programming, or too often"),
    RULE(BUSY_TOO_LONG, "busy-too-long", ERROR,
         "in a capture, a chip that stays busy beyond the datasheet's maximum"),
    RULE(READ_MISMATCH, "read-mismatch", ERROR,
         "in a capture, a read that contradicts what was seen written"),
    RULE(OPERATION_FAILED, "operation-failed", ERROR,
         "in a capture, a program or erase that the chip flags as failed"),
};

const struct norsim_rule_info *norsim_rule_at(size_t index)
{
    return index < RULE_COUNT ? &rules[index] : NULL;
}

const struct norsim_rule_info *norsim_rule_find(const char *name)
{
    for (size_t i = 0; name && i < RULE_COUNT; i++) {
        if (nk_is_name(rules[i].name, name, strlen(name))) {
            return &rules[i];
        }
    }
    return NULL;
}

const char *norsim_level_name(enum norsim_level level)
{
    static const char *const names[] = {"off", "note", "warning", "error", "fatal"};
    return (size_t)level < COUNT_OF(names) ? names[level] : NULL;
}

void nk_checker_init(struct checker *checker)
{
    for (size_t i = 0; i < RULE_COUNT; i++) {
        checker->levels[i] = (uint8_t)rules[i].level;
    }
}

struct phrase nk_time_text(uint64_t ns)
{
    static const char *const units[] = {"ns", "us", "ms", "s"};
    size_t unit = 0;
    unsigned thousandths = 0;
    for (; ns >= 1000 && unit + 1 < COUNT_OF(units); unit++) {
        thousandths = (unsigned)(ns % 1000);
        ns /= 1000;
    }
    int digits = 3;
    for (; digits && thousandths % 10 == 0; digits--) {
        thousandths /= 10;
    }
    struct phrase phrase;
    (void)snprintf(phrase.text, sizeof phrase.text, "%llu%s%.*u %s", (unsigned long long)ns,
                   digits ? "." : "", digits, thousandths, units[unit]);
    return phrase;
}

struct phrase nk_cell_text(const struct norsim *chip, uint32_t address)
{
    const struct field *field = nk_field_at(chip->part, address);
    struct phrase phrase;
    if (!field) {
        (void)snprintf(phrase.text, sizeof phrase.text, "0x%06lX", (unsigned long)address);
        return phrase;
    }
    const unsigned long offset = address - chip_field(chip, field->offset);
    (void)snprintf(phrase.text, sizeof phrase.text, offset ? "%s+0x%lX" : "%s", field->info.name,
                   offset);
    return phrase;
}

/* Ends the line at `text`, and gives the next. */
static char *split_line(char *text)
{
    char *end = text + strcspn(text, "\n");
    if (*end) {
        *end++ = '\0';
    }
    return end;
}

void nk_report(struct norsim *chip, enum norsim_rule rule, const struct norsim_command *command,
               const char *section, const char *format, ...)
{
    struct checker *checker = &chip->checker;
    const enum norsim_level level = (enum norsim_level)checker->levels[rule];
    if (level == NORSIM_LEVEL_OFF) {
        return;
    }
    char *host = checker->sentences;
    size_t used = 0;
    if (command && format[0] == ' ') {
        used = (size_t)snprintf(host, 64, "%.50s (%02Xh)", command->name, command->opcode);
    }
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(host + used, sizeof checker->sentences - used, format, arguments);
    va_end(arguments);
    char *reaction = split_line(host);
    const char *fix = split_line(reaction);
    if (!section) {
        section = command ? command->section : "";
    }
    checker->last = (struct norsim_report){rule,     level, norsim_time(chip), command,      host,
                                           reaction, fix,   section,           checker->text};
    char *text = checker->text;
    if (snprintf(text, sizeof checker->text, "%s[%s] at %s: %s\n  %s\n  %s (%s datasheet, %s)",
                 norsim_level_name(level), rules[rule].name, nk_time_text(norsim_time(chip)).text,
                 host, reaction, fix, chip->part->info.name, section) < 0) {
        text[0] = '\0';
    }
    checker->counts[rule]++;
    checker->count_above_note += level > NORSIM_LEVEL_NOTE;
    if (level == NORSIM_LEVEL_FATAL && chip->status == NORSIM_OK) {
        chip->status = NORSIM_ERR_FATAL;
    }
    if (checker->handler) {
        checker->handler(&checker->last, checker->user);
    }
}

void norsim_on_report(struct norsim *chip, norsim_report_fn *handler, void *user)
{
    chip->checker.handler = handler;
    chip->checker.user = user;
}

int norsim_set_rule(struct norsim *chip, enum norsim_rule rule, enum norsim_level level)
{
    if (!norsim_level_name(level) || rule < NORSIM_RULE_ALL || (int)rule >= RULE_COUNT) {
        return NORSIM_ERR_ARGUMENT;
    }
    if (rule == NORSIM_RULE_ALL) {
        memset(chip->checker.levels, (int)level, RULE_COUNT);
    } else {
        chip->checker.levels[rule] = (uint8_t)level;
    }
    return NORSIM_OK;
}

uint64_t norsim_report_count(const struct norsim *chip, enum norsim_rule rule)
{
    if (rule == NORSIM_RULE_ALL) {
        return chip->checker.count_above_note;
    }
    return (size_t)rule < RULE_COUNT ? chip->checker.counts[rule] : 0;
}

const struct norsim_report *norsim_last_report(const struct norsim *chip)
{
    return chip->checker.last.text ? &chip->checker.last : NULL;
}

void norsim_clear_reports(struct norsim *chip)
{
    memset(chip->checker.counts, 0, sizeof chip->checker.counts);
    chip->checker.count_above_note = 0;
    chip->checker.last.text = NULL;
    chip->status = NORSIM_OK;
}
