/* Text is decoded a block at a time. A block of plain ASCII with LF costs one vectorised scan and a
 * memchr() a line; only blocks that hold something else take the slower steps. */
#include "host/base/lines.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "host/base/buffer.h"
#include "host/base/units.h"
#include "host/base/utf8.h"

enum { BLOCK_SIZE = 64 * 1024, END_OF_FILE_MARK = 0x1A };
enum encoding { ENCODING_UNKNOWN, ENCODING_BYTES, ENCODING_UTF16_LE, ENCODING_UTF16_BE };

/* What starts afresh at a rewind. */
struct position {
    enum encoding encoding;
    uint64_t bytes_read;
    uint64_t line_number;
    size_t start;   /* of the next line in `text` */
    size_t scanned; /* no newline lies between `start` and here */
    uint32_t high_surrogate;
    bool after_cr;
    bool needs_cleaning; /* `text` holds more than printable ASCII, tabs and newlines */
    bool at_end;
};

struct lines {
    int fd; /* -1 for memory */
    const uint8_t *memory;
    size_t memory_length;
    off_t origin; /* negative on a pipe */
    size_t max_length;
    struct position at;
    struct buffer text;
    struct buffer cleaned;
    uint8_t block[BLOCK_SIZE];
    char name[];
};

static struct lines *create(const char *name, size_t max_length, struct error *error)
{
    struct lines *lines = calloc(1, sizeof *lines + strlen(name) + 1);
    if (!lines) {
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    memcpy(lines->name, name, strlen(name) + 1);
    lines->fd = -1;
    lines->max_length = max_length;
    return lines;
}

struct lines *lines_open_fd(int fd, const char *name, size_t max_length, struct error *error)
{
    struct lines *lines = create(name, max_length, error);
    if (!lines) {
        close(fd);
        return NULL;
    }
    lines->fd = fd;
    lines->origin = lseek(fd, 0, SEEK_CUR);
    return lines;
}

struct lines *lines_open(const char *path, size_t max_length, struct error *error)
{
    bool standard = strcmp(path, "-") == 0;
    int fd = standard ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0) {
        error_set_errno(error, "cannot read %s", path);
        return NULL;
    }
    return lines_open_fd(fd, standard ? "<stdin>" : path, max_length, error);
}

struct lines *lines_open_memory(const void *data, size_t length, const char *name,
                                size_t max_length, struct error *error)
{
    struct lines *lines = create(name, max_length, error);
    if (lines) {
        lines->memory = data;
        lines->memory_length = length;
    }
    return lines;
}

void lines_close(struct lines *lines)
{
    if (!lines) {
        return;
    }
    if (lines->fd >= 0) {
        close(lines->fd);
    }
    buffer_free(&lines->text);
    buffer_free(&lines->cleaned);
    free(lines);
}

/* Only the last block is short, so a block never ends inside a UTF-16 unit. */
static bool read_block(struct lines *lines, size_t *length, struct error *error)
{
    *length = 0;
    if (lines->memory) {
        size_t left = lines->memory_length - (size_t)lines->at.bytes_read;
        *length = left < BLOCK_SIZE ? left : BLOCK_SIZE;
        memcpy(lines->block, lines->memory + lines->at.bytes_read, *length);
    }
    while (lines->fd >= 0 && *length < BLOCK_SIZE) {
        ssize_t count = read(lines->fd, lines->block + *length, BLOCK_SIZE - *length);
        if (count > 0) {
            *length += (size_t)count;
        } else if (count == 0) {
            break;
        } else if (errno != EINTR) {
            return FAIL_ERRNO(error, "cannot read %s", lines->name);
        }
    }
    lines->at.bytes_read += *length;
    lines->at.at_end = *length < BLOCK_SIZE;
    return true;
}

/* By the byte-order mark, or by the zero halves of two leading ASCII characters. */
static enum encoding detect_encoding(const uint8_t *bytes, size_t length)
{
    if (length >= 2 && bytes[0] == 0xFF && bytes[1] == 0xFE) {
        return ENCODING_UTF16_LE;
    }
    if (length >= 2 && bytes[0] == 0xFE && bytes[1] == 0xFF) {
        return ENCODING_UTF16_BE;
    }
    if (length >= 4 && bytes[0] && !bytes[1] && bytes[2] && !bytes[3]) {
        return ENCODING_UTF16_LE;
    }
    if (length >= 4 && !bytes[0] && bytes[1] && !bytes[2] && bytes[3]) {
        return ENCODING_UTF16_BE;
    }
    return ENCODING_BYTES;
}

static void add_utf16(struct lines *lines, size_t length)
{
    size_t used = lines->text.length;
    if (!buffer_extend(&lines->text, 2 * length + 4)) {
        return;
    }
    size_t high = lines->at.encoding == ENCODING_UTF16_LE;
    for (size_t i = 0; i + 1 < length; i += 2) {
        uint32_t unit = (uint32_t)lines->block[i + high] << 8 | lines->block[i + 1 - high];
        if ((unit & 0xFC00) == 0xD800) {
            lines->at.high_surrogate = unit & 0x3FF;
            continue;
        }
        if ((unit & 0xFC00) == 0xDC00) {
            unit = 0x10000 + (lines->at.high_surrogate << 10 | (unit & 0x3FF));
        }
        /* U+FFFF is no character: it is erased flash, so let it be refused as NUL is. */
        used += utf8_encode(unit == 0xFFFF ? 0 : unit, lines->text.data + used);
    }
    buffer_truncate(&lines->text, used);
}

static void convert_line_ends(struct lines *lines, size_t from)
{
    char *text = lines->text.data;
    size_t length = lines->text.length;
    bool after_cr = lines->at.after_cr;
    if (!after_cr && !memchr(text + from, '\r', length - from)) {
        return;
    }
    size_t used = from;
    for (size_t i = from; i < length; i++) {
        char character = text[i];
        text[used] = (char)(character == '\r' ? '\n' : character);
        used += !(character == '\n' && after_cr);
        after_cr = character == '\r';
    }
    lines->at.after_cr = after_cr;
    buffer_truncate(&lines->text, used);
}

static bool is_plain(const char *text, size_t length)
{
    uint8_t odd = 0;
    for (size_t i = 0; i < length; i++) {
        uint8_t byte = (uint8_t)text[i];
        odd |= (uint8_t)(((uint8_t)(byte - ' ') > '~' - ' ') & ((uint8_t)(byte - '\t') > 1));
    }
    return !odd;
}

/* Control characters mark a binary, and so does a run of FFh: the image of an erased chip. */
static bool refuse_binary(const struct lines *lines, size_t from, struct error *error)
{
    uint64_t number = lines->at.line_number + 1;
    unsigned erased = 0;
    for (size_t i = from; i < lines->text.length; i++) {
        uint8_t byte = (uint8_t)lines->text.data[i];
        bool allowed = (byte >= '\t' && byte <= '\r') || byte == END_OF_FILE_MARK;
        erased = byte == 0xFF ? erased + 1 : 0;
        if ((byte < ' ' && !allowed) || erased == 8) {
            return FAIL(error, "%s:%" PRIu64 ": this is binary data, not text (it has byte %02Xh)",
                        lines->name, number, byte);
        }
        number += byte == '\n';
    }
    return true;
}

static bool refill(struct lines *lines, struct error *error)
{
    struct position *at = &lines->at;
    struct buffer *text = &lines->text;
    size_t kept = text->length - at->start;
    if (at->start > 0) {
        memmove(text->data, text->data + at->start, kept);
        buffer_truncate(text, kept);
        at->start = 0;
        at->needs_cleaning = at->needs_cleaning && !is_plain(text->data, kept);
    }
    at->scanned = kept;

    size_t length = 0;
    if (!read_block(lines, &length, error)) {
        return false;
    }
    if (at->encoding == ENCODING_UNKNOWN) {
        at->encoding = detect_encoding(lines->block, length);
    }
    if (at->encoding == ENCODING_BYTES) {
        buffer_add(text, lines->block, length);
    } else {
        add_utf16(lines, length);
    }
    if (text->failed) {
        return FAIL(error, "%s: out of memory", lines->name);
    }
    convert_line_ends(lines, kept);
    if (is_plain(text->data + kept, text->length - kept)) {
        return true;
    }
    at->needs_cleaning = true;
    return refuse_binary(lines, kept, error);
}

static bool is_odd_space(uint32_t character)
{
    return character == '\v' || character == '\f' || character == 0xA0 || character == 0x202F ||
           character == 0x3000 || (character >= 0x2000 && character <= 0x200A);
}

static bool is_invisible(uint32_t character)
{
    return character == END_OF_FILE_MARK || character == 0xFEFF || character == 0x2060 ||
           (character >= 0x200B && character <= 0x200F);
}

static bool clean(struct lines *lines, struct line *line, struct error *error)
{
    buffer_truncate(&lines->cleaned, 0);
    char *out = buffer_extend(&lines->cleaned, 2 * line->length);
    if (!out) {
        return FAIL(error, "%s: out of memory", lines->name);
    }
    size_t used = 0;
    for (size_t i = 0; i < line->length;) {
        uint32_t character = 0;
        i += utf8_decode(line->text + i, &character);
        if (!is_invisible(character)) {
            used += utf8_encode(is_odd_space(character) ? ' ' : character, out + used);
        }
    }
    out[used] = '\0';
    line->text = out;
    line->length = used;
    return true;
}

int lines_next(struct lines *lines, struct line *line, struct error *error)
{
    struct position *at = &lines->at;
    for (;;) {
        size_t filled = lines->text.length;
        const char *newline = NULL;
        if (at->scanned < filled) {
            newline = memchr(lines->text.data + at->scanned, '\n', filled - at->scanned);
        }
        size_t end = newline ? (size_t)(newline - lines->text.data) : filled;
        if (end - at->start > lines->max_length) {
            error_set(error, EXIT_BAD_INPUT,
                      "%s:%" PRIu64 ": the line is longer than the limit, %s", lines->name,
                      at->line_number + 1, format_size(lines->max_length).text);
            return -1;
        }
        if (newline || (at->at_end && end > at->start)) {
            *line = (struct line){lines->text.data + at->start, end - at->start, ++at->line_number};
            line->text[line->length] = '\0';
            at->start = at->scanned = newline ? end + 1 : end;
            bool ready = !at->needs_cleaning || is_plain(line->text, line->length);
            return ready || clean(lines, line, error) ? 1 : -1;
        }
        if (at->at_end) {
            return 0;
        }
        if (!refill(lines, error)) {
            return -1;
        }
    }
}

bool lines_can_rewind(const struct lines *lines)
{
    return lines->origin >= 0;
}

bool lines_rewind(struct lines *lines, struct error *error)
{
    if (lines->fd >= 0 && lseek(lines->fd, lines->origin, SEEK_SET) < 0) {
        return FAIL_ERRNO(error, "cannot read %s a second time", lines->name);
    }
    lines->at = (struct position){0};
    buffer_truncate(&lines->text, 0);
    return true;
}

bool lines_lack_memory(const struct lines *lines)
{
    return lines->text.failed || lines->cleaned.failed;
}

const char *lines_name(const struct lines *lines)
{
    return lines->name;
}

uint64_t lines_bytes_read(const struct lines *lines)
{
    return lines->at.bytes_read;
}

char *next_word(char **cursor)
{
    char *word = *cursor + strspn(*cursor, " \t");
    char *end = word + strcspn(word, " \t");
    *cursor = *end ? end + 1 : end;
    *end = '\0';
    return *word ? word : NULL;
}

char *trim(char *text)
{
    text += strspn(text, " \t");
    for (char *end = text + strlen(text); end > text && (end[-1] == ' ' || end[-1] == '\t');) {
        *--end = '\0';
    }
    return text;
}
