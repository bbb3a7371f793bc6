#include "hdl/load.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "host/base/lines.h"
#include "host/image/image.h"

enum { LONGEST_LINE = 64 << 20, MOST_DIGITS = 16 };

/* One pass over a $readmemh file. The first only finds how wide its words are. */
struct memh {
    struct image *image; /* NULL in the first pass */
    unsigned word_size;
    uint64_t index; /* of the next word */
    bool in_comment;
};

static bool has_text_name(const char *path)
{
    static const char *const endings[] = {".hex", ".mem", ".memh", ".vmem", ".vh", ".vhx", ".txt"};
    const char *ending = strrchr(path, '.');
    for (size_t i = 0; ending && i < COUNT_OF(endings); i++) {
        if (strcasecmp(ending, endings[i]) == 0) {
            return true;
        }
    }
    return false;
}

/* Intel HEX and S-records come under the same names. Their reader passes over comments of its own,
 * so the first line that begins as any of the three does decides. */
static bool holds_records(struct lines *lines)
{
    struct line line;
    struct error ignored; /* the next pass meets it again */
    while (lines_next(lines, &line, &ignored) > 0) {
        const unsigned char first = (unsigned char)line.text[strspn(line.text, " \t")];
        if (first == ':' || toupper(first) == 'S') {
            return true;
        }
        if (isxdigit(first) || first == '@' || strstr(line.text, "/*")) {
            break;
        }
    }
    return false;
}

static void blank_comments(struct memh *memh, char *text)
{
    for (; *text; text++) {
        if (!memh->in_comment && strncmp(text, "//", 2) == 0) {
            *text = '\0';
            return;
        }
        if (strncmp(text, memh->in_comment ? "*/" : "/*", 2) == 0) {
            memh->in_comment = !memh->in_comment;
            text[0] = text[1] = ' ';
            text++;
        } else if (memh->in_comment) {
            *text = ' ';
        }
    }
}

/* An X or Z digit of data, as $writememh leaves for cells never written, stays erased. */
static bool take_word(struct memh *memh, const char *word, struct error *error)
{
    const bool is_address = *word == '@';
    uint64_t value = 0;
    unsigned digits = 0;
    for (const char *at = word + is_address; *at; at++) {
        const int digit = tolower((unsigned char)*at);
        if (isxdigit(digit) || (!is_address && (digit == 'x' || digit == 'z') &&
                                !(at == word + 1 && *word == '0' && at[1]))) {
            value = value << 4 | (isdigit(digit) ? (unsigned)digit - '0'
                                  : digit <= 'f' ? (unsigned)digit - 'a' + 10
                                                 : 0xF);
            digits++;
        } else if (digit != '_') {
            return FAIL(error, "'%.20s' is not a word or an @address in plain hexadecimal", word);
        }
    }
    if (!digits || digits > MOST_DIGITS || (is_address && value > UINT32_MAX)) {
        return FAIL(error, "'%.20s': a word has 1 to %d digits, and an address 32 bits", word,
                    MOST_DIGITS);
    }
    if (is_address) {
        memh->index = value;
        return true;
    }
    while (2 * memh->word_size < digits) {
        memh->word_size *= 2;
    }
    uint8_t bytes[MOST_DIGITS / 2];
    for (size_t i = 0; i < sizeof bytes; i++) {
        bytes[i] = (uint8_t)(value >> 8 * i);
    }
    return !memh->image ||
           image_add(memh->image, memh->index++ * memh->word_size, bytes, memh->word_size, error);
}

static bool read_pass(struct memh *memh, struct lines *lines, struct error *error)
{
    struct line line;
    int status = lines_rewind(lines, error) ? 1 : -1;
    while (status > 0 && (status = lines_next(lines, &line, error)) > 0) {
        blank_comments(memh, line.text);
        for (const char *word; (word = next_word(&line.text));) {
            if (!take_word(memh, word, error)) {
                return FAIL_WITHIN(error, "%s:%llu: ", lines_name(lines),
                                   (unsigned long long)line.number);
            }
        }
    }
    return status == 0 &&
           (!memh->in_comment || FAIL(error, "%s ends inside a comment", lines_name(lines)));
}

static bool read_memh(struct image *image, struct lines *lines, struct error *error)
{
    struct memh first = {.word_size = 1};
    return read_pass(&first, lines, error) &&
           read_pass(&(struct memh){.image = image, .word_size = first.word_size}, lines, error) &&
           image_seal(image, error) &&
           (image_count(image) > 0 || FAIL(error, "%s holds no data", image->name));
}

static bool read_any(struct image *image, const char *path, struct error *error)
{
    if (!has_text_name(path)) {
        return image_read(image, path, IMAGE_AUTO, error);
    }
    struct lines *lines = lines_open(path, LONGEST_LINE, error);
    const bool ok = lines && (holds_records(lines) ? image_read(image, path, IMAGE_AUTO, error)
                                                   : read_memh(image, lines, error));
    lines_close(lines);
    return ok;
}

bool load_image(struct norsim *chip, const char *path, uint32_t offset, struct error *error)
{
    struct image image = {.name = path};
    bool ok =
        read_any(&image, path, error) && image_place(&image, &(struct placement){.offset = offset},
                                                     norsim_part_of(chip)->size, "the chip", error);
    for (size_t i = 0; ok && i < image_count(&image); i++) {
        const struct segment *segment = image_segment(&image, i);
        ok = norsim_load(chip, (uint32_t)segment->address, image_data(&image, segment),
                         segment->length) == NORSIM_OK ||
             FAIL_MEMORY(error);
    }
    image_free(&image);
    return ok || FAIL_WITHIN(error, "IMAGE: ");
}
