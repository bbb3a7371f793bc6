#include "host/chipfile/sidecar.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "host/base/hex.h"
#include "host/base/units.h"
#include "host/chipfile/journal.h"

#define MAGIC "norkit-chip "
#define SEAL "crc32 "
enum { VERSION = 1, BYTES_A_LINE = 32, MAX_SIZE = 64 << 20 };

static uint32_t checksum(const struct buffer *text)
{
    return (uint32_t)crc32_z(0, (const uint8_t *)buffer_text(text), text->length);
}

void sidecar_seal(struct buffer *text)
{
    buffer_printf(text, SEAL "%08" PRIX32 "\n", checksum(text));
}

/* A short value stands beside its name; a long one goes on indented lines below. */
static void add_bytes(struct buffer *text, const struct buffer *bytes)
{
    for (size_t done = 0; done < bytes->length; done += BYTES_A_LINE) {
        size_t left = bytes->length - done;
        buffer_add_text(text, bytes->length > BYTES_A_LINE ? "\n  " : " ");
        hex_encode(text, (const uint8_t *)bytes->data + done,
                   left < BYTES_A_LINE ? left : BYTES_A_LINE);
    }
    buffer_add_text(text, "\n");
}

static void add_worn(struct buffer *text, const struct norsim *chip, const char *field,
                     uint32_t size)
{
    for (uint32_t at = 0; at < size;) {
        struct wear_run run = wear_run_at(chip, field, at, size);
        if (run.erases > 0 || run.programs > 0) {
            add_wear(text, &run);
            buffer_add_text(text, "\n");
        }
        at += run.length;
    }
}

static void add_marks(struct buffer *text, const struct norsim *chip)
{
    const struct norsim_part *part = norsim_part_of(chip);
    struct norsim_flaw flaw;
    for (size_t i = 0; norsim_flaw_at(chip, i, &flaw); i++) {
        add_flaw(text, &flaw);
        buffer_add_text(text, "\n");
    }
    for (size_t i = 0; norsim_part_field(part, i); i++) {
        add_worn(text, chip, norsim_part_field(part, i)->name, 1);
    }
    add_worn(text, chip, NULL, part->size);
}

void sidecar_format(struct buffer *text, struct norsim *chip)
{
    const struct norsim_part *part = norsim_part_of(chip);
    buffer_truncate(text, 0);
    buffer_printf(text, MAGIC "%d\npart %s", VERSION, part->name);
    add_chip_variants(text, " ", chip);
    buffer_printf(text, "\nseed %" PRIu64 "\n", (uint64_t)norsim_get(chip, NORSIM_OPT_SEED));

    struct buffer bytes = {0};
    for (size_t i = 0; norsim_part_field(part, i); i++) {
        const struct norsim_field *field = norsim_part_field(part, i);
        buffer_truncate(&bytes, 0);
        if (buffer_extend(&bytes, field->size)) {
            norsim_peek_field(chip, field->name, bytes.data, bytes.length);
            buffer_printf(text, "field %s", field->name);
            add_bytes(text, &bytes);
        }
    }
    add_marks(text, chip);
    sidecar_seal(text);
    text->failed = text->failed || bytes.failed;
    buffer_free(&bytes);
}

/* The version comes before the checksum, which a later version may compute otherwise. */
static bool check_version(const char *first_line, struct error *error)
{
    uint64_t version = 0;
    if (strncmp(first_line, MAGIC, strlen(MAGIC)) != 0 ||
        !parse_decimal(first_line + strlen(MAGIC), UINT32_MAX, &version, error) || version == 0) {
        return FAIL(error, "is damaged, or is no sidecar: it does not begin \"" MAGIC "VERSION\"");
    }
    return version <= VERSION ||
           FAIL(error,
                "has format version %" PRIu64 ", which is newer than this norkit reads (%d): "
                "use a newer norkit",
                version, VERSION);
}

static bool check_seal(const struct buffer *text, const char *digits, struct error *error)
{
    uint64_t stated = 0;
    return (parse_hex(digits, UINT32_MAX, &stated, error) && stated == checksum(text)) ||
           FAIL(error, "is damaged: its checksum does not match its contents");
}

/* Passes over blank lines, and drops the spaces that end a line. */
static int next_line(struct lines *lines, struct line *line, struct error *error)
{
    int status = 0;
    while ((status = lines_next(lines, line, error)) > 0 && lines_bytes_read(lines) <= MAX_SIZE) {
        while (line->length > 0 && strchr(" \t", line->text[line->length - 1])) {
            line->text[--line->length] = '\0';
        }
        if (line->length > 0) {
            return 1;
        }
    }
    if (status > 0) {
        error_set(error, EXIT_BAD_INPUT, "it is larger than the limit, %s",
                  format_size(MAX_SIZE).text);
    }
    if (status != 0) {
        error_prepend(error, "is damaged or unreadable: ");
    }
    return status == 0 ? 0 : -1;
}

/* Gathers the lines before the checksum, and checks them against it. */
static bool read_sealed(struct lines *lines, struct buffer *text, struct error *error)
{
    struct line line;
    int status = 0;
    while ((status = next_line(lines, &line, error)) > 0) {
        if (text->length == 0 && !check_version(line.text, error)) {
            return false;
        }
        if (strncmp(line.text, SEAL, strlen(SEAL)) == 0) {
            return check_seal(text, line.text + strlen(SEAL), error);
        }
        buffer_add(text, line.text, line.length);
        buffer_add_text(text, "\n");
        if (text->failed) {
            return FAIL(error, "cannot be read: out of memory");
        }
    }
    return status == 0 && FAIL(error, "is damaged: it is cut short, before its checksum");
}

static bool read_journal(struct lines *lines, struct norsim *chip, struct error *error)
{
    struct pending pending = {0};
    struct line line;
    bool cut_short = false;
    bool ok = true;
    int status = 0;
    while (ok && (status = next_line(lines, &line, error)) > 0) {
        ok = !cut_short || FAIL(error, "the line before it is cut short");
        cut_short = journal_line_is_cut_short(line.text);
        ok = (ok && (cut_short || journal_replay(&pending, chip, line.text, error))) ||
             FAIL_WITHIN(error, "is damaged at line %" PRIu64 ": ", line.number);
    }
    ok = ok && status == 0 &&
         (journal_tear(&pending, chip, error) || FAIL_WITHIN(error, "is damaged: "));
    buffer_free(&pending.lines);
    return ok;
}

/* Cuts out one line with the indented lines below it, as a single line. */
static char *next_entry(char **cursor)
{
    char *entry = *cursor;
    char *end = strchr(entry, '\n');
    while (end && end[1] == ' ') {
        *end = ' ';
        end = strchr(end, '\n');
    }
    if (end) {
        *end = '\0';
        *cursor = end + 1;
    }
    return entry;
}

static bool take_word(char **cursor, const char *expected)
{
    const char *word = next_word(cursor);
    return word && strcmp(word, expected) == 0;
}

static struct norsim *parse_identity(char **cursor, struct error *error)
{
    struct chip_spec spec = {0};
    next_entry(cursor);
    char *part = next_entry(cursor);
    char *seed = next_entry(cursor);
    if (!take_word(&part, "part") || !(spec.part = next_word(&part)) || !take_word(&seed, "seed")) {
        error_set(error, EXIT_BAD_INPUT, "it does not name its part and seed");
        return NULL;
    }
    spec.variants = next_word(&part);
    return parse_decimal(seed, UINT64_MAX, &spec.seed, error) ? chip_from_spec(&spec, error) : NULL;
}

static bool parse_field(struct norsim *chip, char *words, struct buffer *bytes, struct error *error)
{
    const char *name = next_word(&words);
    for (const char *word = NULL; (word = next_word(&words));) {
        if (!parse_bytes(word, bytes, error)) {
            return false;
        }
    }
    return norsim_load_field(chip, name, buffer_text(bytes), bytes->length) == NORSIM_OK ||
           FAIL(error, "the %s has no field '%.40s' of %s", norsim_part_of(chip)->name,
                name ? name : "", format_size(bytes->length).text);
}

static bool check_taken(int status, const char *key, struct error *error)
{
    return status == NORSIM_OK || FAIL(error, "a %s entry: %s", key, norsim_strerror(status));
}

static bool parse_entry(struct norsim *chip, char *entry, struct buffer *bytes, struct error *error)
{
    const char *key = next_word(&entry);
    if (key && strcmp(key, "field") == 0) {
        return parse_field(chip, entry, bytes, error);
    }
    if (key && strcmp(key, "flaw") == 0) {
        struct norsim_flaw flaw;
        return parse_flaw(norsim_part_of(chip), entry, &flaw, error) &&
               check_taken(norsim_add_flaw(chip, &flaw), key, error);
    }
    if (key && strcmp(key, "wear") == 0) {
        struct wear_run run;
        return parse_wear(norsim_part_of(chip), entry, &run, error) &&
               check_taken(apply_wear(chip, &run), key, error);
    }
    return FAIL(error, "it has the unknown entry '%.40s'", key ? key : "");
}

static struct norsim *parse_entries(char *cursor, struct error *error)
{
    struct buffer bytes = {0};
    struct norsim *chip = parse_identity(&cursor, error);
    while (chip && *cursor) {
        buffer_truncate(&bytes, 0);
        if (!parse_entry(chip, next_entry(&cursor), &bytes, error)) {
            norsim_free(chip);
            chip = NULL;
        }
    }
    buffer_free(&bytes);
    if (!chip) {
        error_prepend(error, "cannot be used: ");
    }
    return chip;
}

struct norsim *sidecar_parse(struct lines *lines, struct error *error)
{
    struct buffer text = {0};
    struct norsim *chip =
        read_sealed(lines, &text, error) && text.data ? parse_entries(text.data, error) : NULL;
    buffer_free(&text);
    if (chip && !read_journal(lines, chip, error)) {
        norsim_free(chip);
        chip = NULL;
    }
    if (!chip) {
        error_prepend(error, "the sidecar %s ", lines_name(lines));
    }
    return chip;
}
