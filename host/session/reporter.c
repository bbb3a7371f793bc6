#include "host/session/reporter.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/buffer.h"
#include "host/base/terminal.h"
#include "host/base/units.h"

/* Of one rule on one command, this many different reports are shown. The rest are counted. */
enum { SHOWN_REPORTS = 3, SHOWN_FAILURES = 10, NO_RULE = MAX_RULES };

struct group {
    struct group *next;
    int rule;
    enum norsim_level level;
    const char *command; /* its name; NULL for none */
    uint64_t total;
    uint64_t last_line;
    unsigned shown;
    struct message {
        uint64_t line;
        char *text;
        char *gist; /* what a true repeat shares with it */
    } messages[SHOWN_FAILURES];
};

struct reporter {
    FILE *out;
    const char *source;
    uint64_t line;
    bool holding;
    struct group *groups; /* in the order of their first reports */
    uint64_t unclaimed[MAX_RULES + 1][NORSIM_LEVEL_FATAL + 1];
};

struct reporter *reporter_new(FILE *out, const char *source)
{
    struct reporter *reporter = calloc(1, sizeof *reporter);
    if (reporter) {
        reporter->out = out;
        reporter->source = source;
    }
    return reporter;
}

static void remove_group(struct group **link)
{
    struct group *group = *link;
    *link = group->next;
    for (unsigned i = 0; i < group->shown; i++) {
        free(group->messages[i].text);
        free(group->messages[i].gist);
    }
    free(group);
}

void reporter_free(struct reporter *reporter)
{
    while (reporter && reporter->groups) {
        remove_group(&reporter->groups);
    }
    free(reporter);
}

void reporter_set_line(struct reporter *reporter, uint64_t line)
{
    reporter->line = line;
}

void reporter_hold(struct reporter *reporter)
{
    reporter->holding = true;
}

/* The first word of `text`, such as "error[busy]", takes the colour of the level. */
static void print(const struct reporter *reporter, uint64_t line, enum norsim_level level,
                  const char *text)
{
    const struct palette *palette = terminal_palette(reporter->out);
    const char *colour = level >= NORSIM_LEVEL_ERROR     ? palette->red
                         : level == NORSIM_LEVEL_WARNING ? palette->yellow
                                                         : palette->cyan;
    char place[32] = "";
    if (reporter->source && line > 0) {
        snprintf(place, sizeof place, ":%" PRIu64 ": ", line);
    } else if (reporter->source) {
        snprintf(place, sizeof place, ": ");
    }
    int label = (int)strcspn(text, " ");
    int headline = (int)strcspn(text + label, "\n");
    fflush(stdout);
    fprintf(reporter->out, "%s%s%s%s%.*s%s%s%.*s%s%s\n", palette->bold,
            reporter->source ? reporter->source : "", place, colour, label, text, palette->reset,
            palette->bold, headline, text + label, palette->reset, text + label + headline);
}

static struct group *find_group(struct reporter *reporter, int rule, enum norsim_level level,
                                const char *command)
{
    struct group **link = &reporter->groups;
    for (; *link; link = &(*link)->next) {
        if ((*link)->rule == rule && (*link)->level == level && (*link)->command == command) {
            return *link;
        }
    }
    *link = calloc(1, sizeof **link);
    if (*link) {
        **link = (struct group){.rule = rule, .level = level, .command = command};
    }
    return *link;
}

static bool is_news(const struct group *group, const char *gist)
{
    if (group->rule == NO_RULE) {
        return group->shown < SHOWN_FAILURES;
    }
    bool news = group->shown < SHOWN_REPORTS;
    for (unsigned i = 0; news && i < group->shown; i++) {
        news = strcmp(group->messages[i].gist, gist) != 0;
    }
    return news;
}

/* Without memory to keep a message, it is printed at once. */
static void add(struct reporter *reporter, int rule, enum norsim_level level, const char *command,
                const char *text, const char *gist)
{
    reporter->unclaimed[rule][level]++;
    if (!reporter->out) {
        return;
    }
    struct group *group = find_group(reporter, rule, level, command);
    bool kept = false;
    if (group) {
        group->total++;
        group->last_line = reporter->line;
        if (!is_news(group, gist)) {
            return;
        }
        struct message message = {reporter->line, strdup(text), strdup(gist)};
        kept = message.text && message.gist;
        if (kept) {
            group->messages[group->shown++] = message;
        } else {
            free(message.text);
            free(message.gist);
        }
    }
    if (!kept || !reporter->holding) {
        print(reporter, reporter->line, level, text);
    }
}

void reporter_add(struct reporter *reporter, const struct norsim_report *report)
{
    add(reporter, report->rule, report->level, report->command ? report->command->name : NULL,
        report->text, report->host);
}

void reporter_fail(struct reporter *reporter, const char *format, ...)
{
    char text[1024] = "error: ";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text + strlen(text), sizeof text - strlen(text), format, arguments);
    va_end(arguments);
    add(reporter, NO_RULE, NORSIM_LEVEL_ERROR, NULL, text, "");
}

void reporter_advise(struct reporter *reporter, const char *format, ...)
{
    char text[1024] = "note: ";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text + strlen(text), sizeof text - strlen(text), format, arguments);
    va_end(arguments);
    if (reporter->out) {
        print(reporter, reporter->line, NORSIM_LEVEL_NOTE, text);
    }
}

uint64_t reporter_claim(struct reporter *reporter, enum norsim_rule rule)
{
    uint64_t count = 0;
    for (int level = 0; level <= NORSIM_LEVEL_FATAL; level++) {
        count += reporter->unclaimed[rule][level];
        reporter->unclaimed[rule][level] = 0;
    }
    for (struct group **link = &reporter->groups; reporter->holding && *link;) {
        if ((*link)->rule == (int)rule) {
            remove_group(link);
        } else {
            link = &(*link)->next;
        }
    }
    return count;
}

/* Each group's messages are in order of line already, so this is a merge. */
static void print_held(const struct reporter *reporter)
{
    for (;;) {
        struct message *first = NULL;
        enum norsim_level level = NORSIM_LEVEL_OFF;
        for (struct group *group = reporter->groups; group; group = group->next) {
            for (unsigned i = 0; i < group->shown; i++) {
                struct message *message = &group->messages[i];
                if (message->text && (!first || message->line < first->line)) {
                    first = message;
                    level = group->level;
                }
            }
        }
        if (!first) {
            return;
        }
        print(reporter, first->line, level, first->text);
        free(first->text);
        first->text = NULL;
    }
}

static void print_count(const struct reporter *reporter, const struct group *group)
{
    char text[200];
    uint64_t more = group->total - group->shown;
    if (group->rule == NO_RULE) {
        snprintf(text, sizeof text, "error: %" PRIu64 " more like those, %" PRIu64 " in all", more,
                 group->total);
    } else {
        snprintf(text, sizeof text,
                 "%s[%s]%s%s repeated %" PRIu64 " more time%s, %" PRIu64 " in all",
                 norsim_level_name(group->level), norsim_rule_at((size_t)group->rule)->name,
                 group->command ? " on " : "", group->command ? group->command : "", more,
                 plural(more), group->total);
    }
    print(reporter, group->last_line, group->level, text);
}

void reporter_flush(struct reporter *reporter)
{
    if (reporter->holding) {
        print_held(reporter);
    }
    while (reporter->groups) {
        if (reporter->groups->total > reporter->groups->shown) {
            print_count(reporter, reporter->groups);
        }
        remove_group(&reporter->groups);
    }
}

uint64_t reporter_count(const struct reporter *reporter, enum norsim_level level)
{
    uint64_t count = 0;
    for (size_t rule = 0; rule <= MAX_RULES; rule++) {
        for (size_t at = level; at <= NORSIM_LEVEL_FATAL; at++) {
            count += reporter->unclaimed[rule][at];
        }
    }
    return count;
}
