/* A check for people: a line for each command, with repeats folded, and then a summary. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/hex.h"
#include "host/base/terminal.h"
#include "host/capture/findings.h"

enum { SHOWN_BYTES = 8, LINE_SIZE = 160 };

struct listing {
    struct printer printer;
    const struct findings *findings;
    FILE *out;
    bool has_heading;
    char last[LINE_SIZE]; /* the last line, without its time */
    uint64_t repeats, last_ps;
    /* Parallel reads that have no line yet. */
    struct seen_cycle read;
    uint64_t read_ps, read_count;
    uint8_t read_bytes[SHOWN_BYTES];
};

static bool is_serial(const struct listing *listing)
{
    return listing->findings->replay->pinout->bus == NORSIM_BUS_SPI;
}

static void print_time(const struct listing *listing, uint64_t ps)
{
    const int64_t ns = findings_time_ns(listing->findings, ps);
    fprintf(listing->out, "%s%lld.%09lld  ", ns < 0 ? "-" : " ", llabs(ns) / 1000000000,
            llabs(ns) % 1000000000);
}

static void print_repeats(struct listing *listing)
{
    if (listing->repeats) {
        print_time(listing, listing->last_ps);
        fprintf(listing->out, "   the same, %" PRIu64 " more time%s\n", listing->repeats,
                plural(listing->repeats));
    }
    listing->repeats = 0;
}

static void print_line(struct listing *listing, uint64_t ps, char *text)
{
    for (size_t length = strlen(text); length && text[length - 1] == ' ';) {
        text[--length] = '\0';
    }
    if (strcmp(text, listing->last) == 0) {
        listing->repeats++;
        listing->last_ps = ps;
        return;
    }
    if (!listing->has_heading) {
        fprintf(listing->out, "    time (s)  %-*s   address    bytes  data\n",
                is_serial(listing) ? 22 : 35,
                is_serial(listing) ? "command       lanes" : "command");
    }
    listing->has_heading = true;
    print_repeats(listing);
    print_time(listing, ps);
    fprintf(listing->out, "%s\n", text);
    snprintf(listing->last, sizeof listing->last, "%s", text);
}

/* The columns from the address on. `bytes` may be NULL. */
static void add_place(char *text, const uint32_t *address, uint64_t length, const uint8_t *bytes)
{
    char place[16] = "";
    char count[24] = "";
    if (address) {
        snprintf(place, sizeof place, "0x%06" PRIX32, *address);
    }
    if (length) {
        snprintf(count, sizeof count, "%" PRIu64, length);
    }
    text += strlen(text);
    text += sprintf(text, "%10s %8s ", place, count);
    for (size_t i = 0; bytes && i < length && i < SHOWN_BYTES; i++) {
        *text++ = ' ';
        text = hex_put(text, bytes + i, 1);
    }
    sprintf(text, "%s", bytes && length > SHOWN_BYTES ? " ..." : "");
}

static void print_reads(struct listing *listing)
{
    const struct seen_cycle *read = &listing->read;
    char text[LINE_SIZE];
    if (!listing->read_count) {
        return;
    }
    snprintf(text, sizeof text, "   %-32s", read->from_status ? "status reads" : "read");
    add_place(text, &read->offset, read->from_status ? 0 : listing->read_count * read->width,
              listing->read_bytes);
    if (read->from_status) {
        snprintf(text + strlen(text), 32, " %" PRIu64 " time%s", listing->read_count,
                 plural(listing->read_count));
    }
    listing->read_count = 0;
    print_line(listing, listing->read_ps, text);
}

static void list_command(struct listener *listener, const struct heard *heard)
{
    struct listing *listing = (struct listing *)listener;
    const struct seen_command *seen = heard->seen;
    const char *name = seen->command ? seen->command->name : "?";
    char text[LINE_SIZE];
    print_reads(listing);
    snprintf(text, sizeof text, "%02X %-*.32s %-*s", seen->opcode, is_serial(listing) ? 10 : 31,
             name, is_serial(listing) ? 8 : 0, format_lanes(seen).text);
    add_place(text, seen->has_address ? &seen->address : NULL, seen->length,
              heard->has_data ? heard->data : NULL);
    if (seen->command && !seen->ok) {
        snprintf(text + strlen(text), 16, " (refused)");
    }
    print_line(listing, heard->began_ps, text);
}

/* Reads in a row are one line, and so is a wait on the status. */
static void list_cycle(struct listener *listener, const struct seen_cycle *cycle, uint64_t ps)
{
    struct listing *listing = (struct listing *)listener;
    const struct seen_cycle *first = &listing->read;
    if (cycle->kind != SEEN_READ) {
        return;
    }
    if (cycle->from_status != first->from_status || cycle->width != first->width ||
        (!cycle->from_status && cycle->address != first->address + listing->read_count)) {
        print_reads(listing);
    }
    if (!listing->read_count) {
        listing->read = *cycle;
        listing->read_ps = ps;
    }
    const uint64_t at = listing->read_count++ * cycle->width;
    for (unsigned i = 0; i < cycle->width && i < 2 && at + i < SHOWN_BYTES; i++) {
        listing->read_bytes[at + i] = (uint8_t)(cycle->data >> 8 * i);
    }
}

/* ---- The summary ---- */

static void print_part(const struct findings *findings, FILE *out)
{
    const struct identity *identity = &findings->identity;
    fprintf(out, "part      %s", findings->part ? findings->part : "generic");
    if (identity->part) {
        fputs(", by its ID", out);
    } else if (findings->part && findings->has_other_id) {
        fputs(", but the chip gave another ID", out);
    } else if (identity->has_id) {
        fprintf(out, ": the ID, %02X %02X %02X, is none of norkit's parts", identity->id[0],
                identity->id[1], identity->id[2]);
    }
    fprintf(out, "\nchannels  %s%s\n", findings->map,
            findings->swapped ? " (the labels of IO0 and IO1 were swapped)" : "");
}

static void print_blemishes(const struct findings *findings, FILE *out)
{
    const struct blemishes *blemishes = &findings->replay->blemishes;
    const struct {
        uint64_t count;
        const char *noun, *rest;
    } skipped[] = {
        {blemishes->spikes, "spike", " on CS#"},
        {blemishes->fragments, "frame", " shorter than an opcode"},
        {(uint64_t)blemishes->begins_inside + blemishes->ends_inside, "frame", " cut by an end"},
    };
    bool any = false;
    for (size_t i = 0; i < COUNT_OF(skipped); i++) {
        if (skipped[i].count) {
            fprintf(out, "%s%" PRIu64 " %s%s%s", any ? ", " : "skipped   ", skipped[i].count,
                    skipped[i].noun, plural(skipped[i].count), skipped[i].rest);
            any = true;
        }
    }
    fputs(any ? "\n" : "", out);
    if (blemishes->lacks_answers) {
        fputs("note      SO is missing or never moves, so the chip's answers are not checked\n",
              out);
    }
    if (blemishes->lacks_times) {
        fputs("note      the edges are too close to be real, so times are not checked\n", out);
    }
}

static void print_verdict(const struct findings *findings, FILE *out)
{
    const struct palette *palette = terminal_palette(out);
    const uint64_t errors = reporter_count(findings->reporter, NORSIM_LEVEL_ERROR);
    const uint64_t warnings = reporter_count(findings->reporter, NORSIM_LEVEL_WARNING) - errors;
    fprintf(out,
            "%s: %s%s%s: %" PRIu64 " command%s, %" PRIu64 " error%s, %" PRIu64
            " warning%s, in %s\n",
            findings->capture, findings->passed ? palette->green : palette->red,
            findings->passed ? "ok" : "FAILED", palette->reset, findings->commands,
            plural(findings->commands), errors, plural(errors), warnings, plural(warnings),
            format_time(findings->replay->ps / 1000).text);
}

static void end_listing(struct printer *printer)
{
    struct listing *listing = (struct listing *)printer;
    const struct findings *findings = listing->findings;
    FILE *out = listing->out;
    print_reads(listing);
    print_repeats(listing);
    fputs(listing->has_heading ? "\n" : "", out);
    for (size_t i = 0; i < findings->kind_count; i++) {
        const struct kind *kind = &findings->kinds[i];
        fprintf(out, "%9" PRIu64 " %02X %s: %s\n", kind->count, kind->opcode,
                kind->command ? kind->command->name : "?",
                kind->command ? kind->command->summary : "not a command of this part");
    }
    fputs(findings->kind_count ? "\n" : "", out);
    print_part(findings, out);
    if (!is_serial(listing)) {
        fprintf(out, "cycles    %" PRIu64 " read%s, %" PRIu64 " write%s\n", findings->reads,
                plural(findings->reads), findings->writes, plural(findings->writes));
    }
    print_blemishes(findings, out);
    if (findings->revealed) {
        fprintf(out, "revealed  %" PRIu32 " byte%s of the array\n", findings->revealed,
                plural(findings->revealed));
    }
    print_verdict(findings, out);
}

struct printer *listing_new(const struct findings *findings, FILE *out, bool brief)
{
    struct listing *listing = calloc(1, sizeof *listing);
    if (!listing) {
        return NULL;
    }
    if (!brief) {
        listing->printer.listener = (struct listener){.command = list_command, .cycle = list_cycle};
    }
    listing->printer.end = end_listing;
    listing->findings = findings;
    listing->out = out;
    return &listing->printer;
}
