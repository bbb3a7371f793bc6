#include "host/chipfile/journal.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <zlib.h>

#include "host/base/lines.h"
#include "host/base/units.h"

#define SEAL_FORMAT " %08lX;"
enum { SEAL_LENGTH = 10 };

static void seal_line(struct buffer *text, size_t start)
{
    if (!text->failed) {
        buffer_printf(text, SEAL_FORMAT "\n",
                      crc32_z(0, (const uint8_t *)text->data + start, text->length - start));
    }
}

void journal_wear(struct buffer *text, const struct norsim *chip, uint32_t offset, uint32_t length)
{
    for (uint32_t at = offset; at < offset + length;) {
        struct wear_run run = wear_run_at(chip, NULL, at, offset + length);
        size_t start = text->length;
        add_wear(text, &run);
        seal_line(text, start);
        at = run.place.offset + run.length;
    }
}

static void add_cells(struct buffer *text, const char *field, uint32_t offset, uint32_t length)
{
    buffer_add_text(text, " ");
    add_place(text, field, offset);
    buffer_printf(text, " %" PRIu32, length);
}

/* An erase may step round sectors in its range. Cutting a clone shows which ones it takes. */
static void add_erased_cells(struct buffer *text, const struct norsim *chip)
{
    struct norsim *clone = norsim_clone(chip);
    if (!clone) {
        text->failed = true;
        return;
    }
    norsim_clear_flaws(clone);
    norsim_cut(clone, NORSIM_TEAR_NOTHING);
    struct norsim_flaw flaw;
    for (size_t i = 0; norsim_flaw_at(clone, i, &flaw); i++) {
        if (flaw.kind == NORSIM_FLAW_TORN) {
            add_cells(text, flaw.field, flaw.offset, flaw.length);
        }
    }
    norsim_free(clone);
}

static bool push(struct pending *pending, const char *line, size_t length)
{
    if (pending->depth == MAX_PENDING) {
        return false;
    }
    pending->starts[pending->depth++] = pending->lines.length;
    buffer_add(&pending->lines, line, length);
    return !pending->lines.failed;
}

static bool pop(struct pending *pending)
{
    if (pending->depth == 0) {
        return false;
    }
    buffer_truncate(&pending->lines, pending->starts[--pending->depth]);
    return true;
}

void journal_begin(struct buffer *text, struct pending *pending, const struct norsim *chip,
                   const struct norsim_event *event)
{
    size_t start = text->length;
    buffer_add_text(text, "begin");
    if (event->operation == NORSIM_ERASE) {
        add_erased_cells(text, chip);
    } else {
        add_cells(text, event->field ? event->field->name : NULL, event->address, event->length);
    }
    seal_line(text, start);
    text->failed = text->failed || !push(pending, text->data + start, text->length - start);
}

void journal_end(struct buffer *text, struct pending *pending)
{
    size_t start = text->length;
    if (pop(pending)) {
        buffer_add_text(text, "end");
        seal_line(text, start);
    }
}

bool journal_line_is_cut_short(const char *line)
{
    static const char *const starts[] = {"wear ", "begin ", "end "};
    for (size_t i = 0; i < COUNT_OF(starts) && !strchr(line, ';'); i++) {
        if (strncmp(line, starts[i], strnlen(line, strlen(starts[i]))) == 0) {
            return true;
        }
    }
    return false;
}

static bool break_seal(char *line)
{
    char seal[2 * SEAL_LENGTH];
    size_t length = strlen(line);
    if (length <= SEAL_LENGTH) {
        return false;
    }
    length -= SEAL_LENGTH;
    snprintf(seal, sizeof seal, SEAL_FORMAT, crc32_z(0, (const uint8_t *)line, length));
    bool whole = strcmp(line + length, seal) == 0;
    line[length] = '\0';
    return whole;
}

bool journal_replay(struct pending *pending, struct norsim *chip, char *line, struct error *error)
{
    const char *key = break_seal(line) ? next_word(&line) : NULL;
    if (!key) {
        return FAIL(error, "it goes on past its checksum, with a line that is no journal entry");
    }
    if (strcmp(key, "wear") == 0) {
        struct wear_run run;
        return parse_wear(norsim_part_of(chip), line, &run, error) &&
               (apply_wear(chip, &run) == NORSIM_OK || FAIL_MEMORY(error));
    }
    bool ok = strcmp(key, "begin") == 0 ? push(pending, line, strlen(line))
                                        : strcmp(key, "end") == 0 && pop(pending);
    buffer_add_text(&pending->lines, strcmp(key, "begin") == 0 ? " " : "");
    return ok || FAIL(error, "the journal entry '%.40s' is out of place", key);
}

bool journal_tear(struct pending *pending, struct norsim *chip, struct error *error)
{
    char *words = pending->lines.data;
    for (const char *word = NULL; words && (word = next_word(&words));) {
        const char *digits = next_word(&words);
        struct place place;
        uint64_t length = 0;
        if (!parse_place(norsim_part_of(chip), word, &place, error) ||
            !parse_decimal(digits ? digits : "", UINT32_MAX, &length, error)) {
            return false;
        }
        struct norsim_flaw torn = {.kind = NORSIM_FLAW_TORN,
                                   .field = place.field,
                                   .offset = place.offset,
                                   .length = (uint32_t)length};
        int status = norsim_add_flaw(chip, &torn);
        if (status != NORSIM_OK) {
            return FAIL(error, "the operation at %.40s: %s", word, norsim_strerror(status));
        }
    }
    return true;
}
