/* What a sweep says. */
#include "internal.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { FAILURES_SHOWN = 3 };

static const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

static const char *tear_text(const struct norsweep_cut *cut)
{
    switch (cut->tear) {
    case NORSIM_TEAR_BEFORE:
        return "cut just before it";
    case NORSIM_TEAR_AFTER:
        return "cut after it";
    case NORSIM_TEAR_NOTHING:
        return "torn with no bit changed yet";
    case NORSIM_TEAR_START:
        return "torn with only the start done";
    case NORSIM_TEAR_END:
        return "torn with only the end done";
    case NORSIM_TEAR_ALL_BUT_ONE:
        return "torn with all but one bit done";
    case NORSIM_TEAR_WEAK:
        return cut->event->operation == NORSIM_ERASE ? "torn so that it reads blank, but is weak"
                                                     : "torn so that it reads right, but is weak";
    case NORSIM_TEAR_ZEROED_START:
        return "torn with the start zeroed";
    case NORSIM_TEAR_ZEROED_END:
        return "torn with the start intact and the end zeroed";
    default:
        return "torn with scattered bits done";
    }
}

int norsweep_describe(const struct norsweep_cut *cut, char *text, size_t size)
{
    static const char *const kinds[] = {"program", "erase", "register write"};
    const struct norsim_event *event = cut->event;
    char place[64];
    char command[64] = "";
    if (event->field) {
        (void)snprintf(place, sizeof place, event->address ? "%s+0x%" PRIX32 : "%s",
                       event->field->name, event->address);
    } else {
        (void)snprintf(place, sizeof place, "0x%06" PRIX32, event->address);
    }
    if (event->command) {
        (void)snprintf(command, sizeof command, " by %s (%02Xh)", event->command->name,
                       event->command->opcode);
    }
    return snprintf(text, size,
                    "operation %" PRIu64 "%s, %s of %" PRIu32 " byte%s at %s%s: %s [%s]",
                    cut->operation, cut->first ? " of the recovery" : "", kinds[event->operation],
                    event->length, plural(event->length), place, command, tear_text(cut),
                    norsim_tear_name(cut->tear));
}

/* As a shell takes it for one word. */
static void print_quoted(const char *word)
{
    static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
                                "0123456789_-+=.,/:@%";
    if (*word && !word[strspn(word, plain)]) {
        (void)fputs(word, stderr);
        return;
    }
    (void)fputc('\'', stderr);
    for (; *word; word++) {
        (void)(*word == '\'' ? fputs("'\\''", stderr) : fputc(*word, stderr));
    }
    (void)fputc('\'', stderr);
}

static void print_own_command(void)
{
    char words[4096] = {0};
    FILE *file = fopen("/proc/self/cmdline", "rb");
    const size_t length = file ? fread(words, 1, sizeof words, file) : 0;
    if (length == 0 || length == sizeof words) {
        (void)fputs(" PROGRAM ARGUMENT...", stderr);
    }
    for (size_t at = 0; at < length && length < sizeof words; at += strlen(words + at) + 1) {
        (void)fputc(' ', stderr);
        print_quoted(words + at);
    }
    if (file) {
        (void)fclose(file);
    }
}

static void print_failure(const struct norsweep *sweep, struct trial *trial)
{
    const struct norsweep_cut *cut = nks_cut_of(trial);
    char number[48];
    (void)snprintf(number, sizeof number, cut->first ? "%" PRIu64 ".%" PRIu64 : "%" PRIu64,
                   trial->cuts[0].number, cut->number);
    (void)fprintf(stderr, "%s: cut %s failed, after %" PRIu64 " commit%s: %s\n", sweep->config.name,
                  number, cut->commits, plural(cut->commits), trial->reason);
    for (unsigned i = 0; i < trial->depth; i++) {
        char text[256];
        norsweep_describe(&trial->cuts[i], text, sizeof text);
        (void)fprintf(stderr, "  %s%s\n", i ? "then " : "", text);
    }
    (void)fputs("  reproduce: NORSWEEP_CUT=", stderr);
    print_quoted(sweep->config.name);
    (void)fprintf(stderr, ":%s gdb --args", number);
    print_own_command();
    (void)fputc('\n', stderr);
}

static bool passes_on(struct norsweep *sweep, struct trial *trial)
{
    struct norsweep_cut *cut = nks_cut_of(trial);
    struct norsim *copy = NULL;
    if (trial->result && trial->depth == 1) {
        copy = norsim_clone(sweep->config.chip);
        if (!copy || !nks_cut_chip(sweep, trial, copy)) {
            norsim_free(copy);
            return nks_give_up(sweep, "out of memory");
        }
    }
    cut->result = trial->result;
    cut->failure = trial->result ? trial->reason : NULL;
    const int stop = sweep->config.on_result(copy, cut, sweep->config.user);
    norsim_free(copy);
    return !stop;
}

void nks_tell(struct norsweep *sweep, struct trial *trial)
{
    const struct norsweep_config *config = &sweep->config;
    if (sweep->stopped) {
        return;
    }
    /* Failures come in runs that are alike, so only the first of each tear is shown. */
    sweep->totals.failures += trial->result != 0;
    if (trial->result && sweep->failures_by_tear[nks_cut_of(trial)->tear]++ == 0 &&
        sweep->failures_shown++ < FAILURES_SHOWN && !(config->flags & NORSWEEP_QUIET)) {
        print_failure(sweep, trial);
    }
    sweep->stopped = (config->on_result && !passes_on(sweep, trial)) ||
                     (config->max_failures && sweep->totals.failures >= config->max_failures);
}

void nks_summarize(const struct norsweep *sweep)
{
    const struct norsweep_totals *totals = &sweep->totals;
    if (sweep->config.flags & NORSWEEP_QUIET || !sweep->config.check) {
        return;
    }
    (void)fprintf(stderr,
                  "%s: %s: %" PRIu64 " of %" PRIu64 " cut%s failed, in %" PRIu64 " operation%s%s",
                  sweep->config.name, totals->failures ? "FAILED" : "ok", totals->failures,
                  totals->trials, plural(totals->trials), totals->operations,
                  plural(totals->operations), sweep->stopped ? "; stopped there" : "");
    const char *lead = "\n  by tear: ";
    for (enum norsim_tear tear = NORSIM_TEAR_BEFORE; tear <= NORSIM_TEAR_ZEROED_END; tear++) {
        if (sweep->failures_by_tear[tear]) {
            (void)fprintf(stderr, "%s%s %" PRIu64, lead, norsim_tear_name(tear),
                          sweep->failures_by_tear[tear]);
            lead = ", ";
        }
    }
    (void)fputc('\n', stderr);
}

bool nks_give_up(struct norsweep *sweep, const char *format, ...)
{
    if (!sweep->broken) {
        va_list arguments;
        va_start(arguments, format);
        (void)fprintf(stderr, "%s: ", sweep->config.name);
        (void)vfprintf(stderr, format, arguments);
        (void)fputc('\n', stderr);
        va_end(arguments);
    }
    sweep->broken = sweep->stopped = true;
    return false;
}
