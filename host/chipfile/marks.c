#include "host/chipfile/marks.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "host/base/lines.h"
#include "host/base/units.h"

static const struct norsim_field *find_field(const struct norsim_part *part, const char *text)
{
    size_t length = strcspn(text, "+");
    for (size_t i = 0; norsim_part_field(part, i); i++) {
        const struct norsim_field *field = norsim_part_field(part, i);
        if (strlen(field->name) == length && strncasecmp(field->name, text, length) == 0) {
            return field;
        }
    }
    return NULL;
}

bool parse_place(const struct norsim_part *part, const char *text, struct place *place,
                 struct error *error)
{
    if (!text) {
        return FAIL(error, "an address or a field is missing");
    }
    const struct norsim_field *field = find_field(part, text);
    const char *plus = strchr(text, '+');
    const char *digits = !field ? text : plus ? plus + 1 : "0";
    uint32_t size = field ? field->size : part->size;
    uint64_t offset = 0;
    if (!parse_hex(digits, UINT64_MAX, &offset, error)) {
        return FAIL(error,
                    "'%.40s' is neither an address nor a field; `norkit parts %s` lists them", text,
                    part->name);
    }
    if (offset >= size) {
        return FAIL(error, "%.40s is beyond the end of %s, which holds %s", text,
                    field ? field->name : "the array", format_size(size).text);
    }
    *place = (struct place){field ? field->name : NULL, (uint32_t)offset, size - (uint32_t)offset};
    return true;
}

void add_place(struct buffer *text, const char *field, uint32_t offset)
{
    if (!field) {
        buffer_printf(text, "%06" PRIX32, offset);
    } else if (offset > 0) {
        buffer_printf(text, "%s+%" PRIX32, field, offset);
    } else {
        buffer_add_text(text, field);
    }
}

static bool parse_attribute(char *word, const char *allowed, struct attributes *attributes,
                            struct error *error)
{
    static const char *const names[] = {"length", "bits", "count", "erases", "programs", NULL};
    int64_t *const members[] = {&attributes->length, &attributes->bits, &attributes->count,
                                &attributes->erases, &attributes->programs};
    const char *name = strsep(&word, "=");
    int index = 0;
    if (!word || !parse_choice(name, names, &index, error) || !strstr(allowed, names[index])) {
        return FAIL(error, "did not expect '%.40s': what may follow is NAME=VALUE, for %s", name,
                    allowed);
    }
    int64_t *member = members[index];
    uint64_t value = 0;
    bool ok = member == &attributes->length ? parse_size(word, &value, error)
              : member == &attributes->bits ? parse_hex(word, UINT8_MAX, &value, error)
                                            : parse_decimal(word, UINT32_MAX, &value, error);
    if (ok && member == &attributes->length && (value == 0 || value > INT32_MAX)) {
        ok = FAIL(error, "it must be at least 1, and lie within the chip");
    }
    *member = (int64_t)value;
    return ok || FAIL_WITHIN(error, "%s: ", names[index]);
}

bool parse_attributes(char *words, const char *allowed, struct attributes *attributes,
                      struct error *error)
{
    *attributes = (struct attributes){-1, -1, -1, -1, -1};
    for (char *word = NULL; (word = next_word(&words));) {
        if (!parse_attribute(word, allowed, attributes, error)) {
            return false;
        }
    }
    return true;
}

bool parse_flaw_kind(const char *text, enum norsim_flaw_kind *kind, struct error *error)
{
    const char *names[16] = {0};
    for (size_t i = 0; i + 1 < COUNT_OF(names); i++) {
        names[i] = norsim_flaw_name((enum norsim_flaw_kind)i);
    }
    int index = 0;
    bool ok = parse_choice(text ? text : "", names, &index, error);
    *kind = (enum norsim_flaw_kind)index;
    return ok;
}

static bool has_bits(enum norsim_flaw_kind kind)
{
    return kind == NORSIM_FLAW_WEAK || kind == NORSIM_FLAW_STUCK_0 || kind == NORSIM_FLAW_STUCK_1;
}

bool parse_flaw(const struct norsim_part *part, char *words, struct norsim_flaw *flaw,
                struct error *error)
{
    enum norsim_flaw_kind kind;
    struct place place;
    struct attributes given;
    if (!parse_flaw_kind(next_word(&words), &kind, error) ||
        !parse_place(part, next_word(&words), &place, error) ||
        !parse_attributes(words, has_bits(kind) ? "length, bits, count" : "length, count", &given,
                          error)) {
        return false;
    }
    if (has_bits(kind) && given.bits <= 0) {
        return FAIL(error, "a %s flaw needs a mask of its bits, such as bits=01",
                    norsim_flaw_name(kind));
    }
    *flaw = (struct norsim_flaw){.kind = kind,
                                 .field = place.field,
                                 .offset = place.offset,
                                 .length = given.length < 0 ? 1 : (uint32_t)given.length,
                                 .count = given.count < 0 ? 0 : (uint32_t)given.count,
                                 .bits = given.bits < 0 ? 0 : (uint8_t)given.bits};
    return true;
}

void add_flaw(struct buffer *text, const struct norsim_flaw *flaw)
{
    buffer_printf(text, "flaw %s ", norsim_flaw_name(flaw->kind));
    add_place(text, flaw->field, flaw->offset);
    buffer_printf(text, " length=%" PRIu32, flaw->length);
    if (has_bits(flaw->kind)) {
        buffer_printf(text, " bits=%02X", flaw->bits);
    }
    if (flaw->count > 0) {
        buffer_printf(text, " count=%" PRIu32, flaw->count);
    }
}

bool parse_wear(const struct norsim_part *part, char *words, struct wear_run *run,
                struct error *error)
{
    struct attributes given;
    if (!parse_place(part, next_word(&words), &run->place, error) ||
        !parse_attributes(words, "length, erases, programs", &given, error)) {
        return false;
    }
    run->length = given.length < 0 ? 1 : (uint32_t)given.length;
    run->erases = given.erases;
    run->programs = given.programs;
    if (run->length > run->place.room) {
        return FAIL(error, "the length goes beyond the end: the limit there is %" PRIu32,
                    run->place.room);
    }
    return given.erases >= 0 || given.programs >= 0 ||
           FAIL(error, "wear needs erases=N, programs=N or both");
}

void add_wear(struct buffer *text, const struct wear_run *run)
{
    buffer_add_text(text, "wear ");
    add_place(text, run->place.field, run->place.offset);
    if (!run->place.field) {
        buffer_printf(text, " length=%" PRIu32, run->length);
    }
    if (run->erases >= 0) {
        buffer_printf(text, " erases=%" PRId64, run->erases);
    }
    if (run->programs >= 0) {
        buffer_printf(text, " programs=%" PRId64, run->programs);
    }
}

int apply_wear(struct norsim *chip, const struct wear_run *run)
{
    const char *field = run->place.field;
    uint32_t end = run->place.offset + run->length;
    int status = NORSIM_OK;
    for (uint32_t at = run->place.offset - run->place.offset % NORSIM_WEAR_UNIT;
         at < end && status == NORSIM_OK; at += NORSIM_WEAR_UNIT) {
        if (run->erases >= 0) {
            status = norsim_set_wear(chip, field, at, NORSIM_WEAR_ERASES, (uint32_t)run->erases);
        }
        if (run->programs >= 0 && status == NORSIM_OK) {
            status =
                norsim_set_wear(chip, field, at, NORSIM_WEAR_PROGRAMS, (uint32_t)run->programs);
        }
    }
    return status;
}

struct wear_run wear_run_at(const struct norsim *chip, const char *field, uint32_t offset,
                            uint32_t end)
{
    offset -= offset % NORSIM_WEAR_UNIT;
    struct wear_run run = {.place = {.field = field, .offset = offset},
                           .erases = norsim_wear(chip, field, offset, NORSIM_WEAR_ERASES),
                           .programs = norsim_wear(chip, field, offset, NORSIM_WEAR_PROGRAMS)};
    do {
        offset += NORSIM_WEAR_UNIT;
    } while (offset < end && norsim_wear(chip, field, offset, NORSIM_WEAR_ERASES) == run.erases &&
             norsim_wear(chip, field, offset, NORSIM_WEAR_PROGRAMS) == run.programs);
    run.length = offset - run.place.offset;
    return run;
}
