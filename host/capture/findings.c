#include "host/capture/findings.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { READ_ID = 0x9F };

int64_t findings_time_ns(const struct findings *findings, uint64_t ps)
{
    return (int64_t)(ps / 1000) + findings->replay->window.origin_ps / 1000;
}

struct quantity format_lanes(const struct seen_command *seen)
{
    struct quantity lanes = {""};
    const unsigned ios[] = {seen->continued ? 0 : seen->opcode_io, seen->address_io,
                            seen->length ? seen->data_io : 0};
    for (size_t i = 0; seen->opcode_io && i < COUNT_OF(ios); i++) {
        char *end = lanes.text + strlen(lanes.text);
        *end++ = (char)('0' + (ios[i] & ~(unsigned)NORSIM_DDR));
        if (ios[i] & NORSIM_DDR) {
            *end++ = 'D';
        }
        *end = i + 1 < COUNT_OF(ios) ? '-' : '\0';
    }
    return lanes;
}

static void count_command(struct listener *listener, const struct heard *heard)
{
    struct findings *findings = (struct findings *)listener;
    const struct seen_command *seen = heard->seen;
    struct kind *kind = findings->kinds;
    const struct kind *end = kind + findings->kind_count;
    while (kind < end && (kind->command != seen->command || kind->opcode != seen->opcode)) {
        kind++;
    }
    if (kind == end) {
        findings->kind_count++;
        *kind = (struct kind){.command = seen->command, .opcode = seen->opcode};
    }
    for (size_t i = 0; seen->opcode == READ_ID && seen->outputs && i < heard->kept && i < 3; i++) {
        findings->has_other_id |= heard->has_data && heard->foreseen[i] != 0xFF;
    }
    kind->count++;
    findings->commands++;
}

static void count_cycle(struct listener *listener, const struct seen_cycle *cycle, uint64_t ps)
{
    struct findings *findings = (struct findings *)listener;
    (void)ps;
    *(cycle->kind == SEEN_READ ? &findings->reads : &findings->writes) += 1;
}

/* The chip's own text rounds the time too much to find the place by, and cites a datasheet. */
static void pass_report(struct listener *listener, const struct norsim_report *report)
{
    struct findings *findings = (struct findings *)listener;
    const int64_t ns = findings_time_ns(findings, 0) + (int64_t)report->time;
    const struct quantity time = format_exact_time((uint64_t)llabs(ns));
    const int digits = (int)strspn(time.text, "0123456789.");
    char source[80] = "";
    char text[1024];
    if (findings->part && *report->section) {
        snprintf(source, sizeof source, " (%s datasheet, %s)", findings->part, report->section);
    }
    snprintf(text, sizeof text, "%s[%s] at %s%.*s %s: %s\n  %s\n  %s%s",
             norsim_level_name(report->level), norsim_rule_at((size_t)report->rule)->name,
             ns < 0 ? "-" : "", digits, time.text, time.text + digits, report->host, report->chip,
             report->fix, source);
    struct norsim_report placed = *report;
    placed.text = text;
    reporter_add(findings->reporter, &placed);
}

void findings_listen(struct findings *findings, struct replay *replay)
{
    findings->listener =
        (struct listener){.command = count_command, .cycle = count_cycle, .report = pass_report};
    findings->replay = replay;
    replay_listen(replay, &findings->listener);
}

static int by_count(const void *left, const void *right)
{
    const struct kind *a = left;
    const struct kind *b = right;
    return a->count != b->count ? (a->count < b->count ? 1 : -1) : a->opcode - b->opcode;
}

void findings_sort(struct findings *findings)
{
    qsort(findings->kinds, findings->kind_count, sizeof *findings->kinds, by_count);
}
