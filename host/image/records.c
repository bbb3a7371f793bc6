/* Intel HEX and Motorola S-records. Both are lines of a mark, a count, an address, data and a
 * checksum, all in hexadecimal. */
#include <inttypes.h>
#include <string.h>

#include "host/base/hex.h"
#include "host/base/lines.h"
#include "host/image/formats.h"

enum { MAX_LINE = 4096, MAX_RECORD = 260, SEGMENT_SIZE = 0x10000 };

enum hex_type { HEX_DATA, HEX_END, HEX_SEGMENT, HEX_SEGMENT_START, HEX_LINEAR, HEX_LINEAR_START };

static const char hex_digits[] = "0123456789ABCDEFabcdef";

struct reader {
    struct image *image;
    uint8_t record[MAX_RECORD]; /* from its count to its checksum */
    size_t length;
    uint32_t base;         /* Intel HEX */
    bool segmented;        /* Intel HEX: addresses wrap 64 KiB above the base */
    uint32_t data_records; /* S-records */
    bool complete;         /* the file may stop here */
    bool ended;            /* it must */
};

/* A line without its spaces and its comment, which begins with one of `;`, `#` and `//`. */
static char *strip(char *line)
{
    char *out = line + strcspn(line, " \t;#/");
    for (const char *in = out; *in && *in != ';' && *in != '#'; in++) {
        if (in[0] == '/' && in[1] == '/') {
            break;
        }
        if (*in != ' ' && *in != '\t') {
            *out++ = *in;
        }
    }
    *out = '\0';
    return line;
}

static enum image_format format_of_line(const char *text)
{
    if (text[0] == ':') {
        return IMAGE_HEX;
    }
    bool marked = text[0] == 'S' || text[0] == 's';
    return marked && text[1] >= '0' && text[1] <= '9' ? IMAGE_SREC : IMAGE_AUTO;
}

bool sniff_records(struct image *image, const void *data, size_t length, struct error *error)
{
    enum { SHORTEST_RECORD = 8, LONGEST_TITLE = 20 };
    struct lines *lines = lines_open_memory(data, length, image->name, MAX_LINE, error);
    enum image_format format = IMAGE_AUTO;
    struct line line;
    /* Past a title too, so that such a file gets an error and is not taken for raw bytes. */
    for (int others = 0; lines && format == IMAGE_AUTO && others < LONGEST_TITLE &&
                         lines_next(lines, &line, error) > 0;) {
        const char *text = strip(line.text);
        if (*text && strspn(text + 1, hex_digits) >= SHORTEST_RECORD) {
            format = format_of_line(text);
        }
        others += *text != '\0';
    }
    image->format = format != IMAGE_AUTO ? format : image->format;
    const bool ok = lines && !lines_lack_memory(lines); /* any other error means raw bytes */
    lines_close(lines);
    return ok;
}

/* A record has `uncounted` bytes more than its count says, and all its bytes add up to `sum`. */
static bool decode(struct reader *reader, const char *digits, size_t uncounted, uint8_t sum,
                   struct error *error)
{
    size_t count = strlen(digits);
    reader->length = count / 2;
    if (count % 2 || count == 0 || reader->length > MAX_RECORD ||
        !hex_decode(digits, reader->length, reader->record)) {
        size_t good = strspn(digits, hex_digits);
        return good < count
                   ? FAIL(error,
                          "the record has a character that is no hexadecimal digit, at '%.8s'",
                          digits + good)
                   : FAIL(error, "the record has the wrong length: %zu digits", count);
    }
    if (reader->length != reader->record[0] + uncounted) {
        return FAIL(error, "the record has the wrong length: %zu bytes, where its count needs %zu",
                    reader->length, reader->record[0] + uncounted);
    }
    for (size_t i = 0; i + 1 < reader->length; i++) {
        sum = (uint8_t)(sum - reader->record[i]);
    }
    uint8_t checksum = reader->record[reader->length - 1];
    return checksum == sum ||
           FAIL(error, "bad checksum: it is %02Xh, and the record needs %02Xh", checksum, sum);
}

static uint32_t big_endian(const uint8_t *bytes, size_t count)
{
    uint32_t value = 0;
    for (size_t i = 0; i < count; i++) {
        value = value << 8 | bytes[i];
    }
    return value;
}

static bool add_hex_data(struct reader *reader, struct error *error)
{
    size_t count = reader->record[0];
    const uint8_t *data = reader->record + 4;
    uint64_t address = (uint64_t)reader->base + big_endian(reader->record + 1, 2);
    uint64_t wrap_at = reader->segmented ? reader->base + SEGMENT_SIZE : UINT64_C(1) << 32;
    size_t before = wrap_at - address < count ? (size_t)(wrap_at - address) : count;
    return image_add(reader->image, address, data, before, error) &&
           image_add(reader->image, reader->segmented ? reader->base : 0, data + before,
                     count - before, error);
}

static bool read_hex(struct reader *reader, const char *text, struct error *error)
{
    static const uint8_t counts[] = {[HEX_END] = 0,
                                     [HEX_SEGMENT] = 2,
                                     [HEX_SEGMENT_START] = 4,
                                     [HEX_LINEAR] = 2,
                                     [HEX_LINEAR_START] = 4};
    if (!decode(reader, text + 1, 5, 0x00, error)) {
        return false;
    }
    uint8_t type = reader->record[3];
    if (type == HEX_DATA) {
        return add_hex_data(reader, error);
    }
    if (type >= COUNT_OF(counts)) {
        return FAIL(error, "Intel HEX has no record type %02Xh", type);
    }
    if (reader->record[0] != counts[type]) {
        return FAIL(error, "a record of type %02Xh holds %d bytes, not %d", type, counts[type],
                    reader->record[0]);
    }
    if (type == HEX_SEGMENT || type == HEX_LINEAR) {
        reader->segmented = type == HEX_SEGMENT;
        reader->base = big_endian(reader->record + 4, 2) << (reader->segmented ? 4 : 16);
    }
    reader->complete = reader->ended = type == HEX_END;
    return true;
}

static bool read_srec(struct reader *reader, const char *text, struct error *error)
{
    static const uint8_t address_sizes[10] = {2, 2, 3, 4, 0, 2, 3, 4, 3, 2};
    int type = text[1] - '0';
    size_t size = address_sizes[type];
    if (size == 0) {
        return FAIL(error, "there is no record type S%d", type);
    }
    if (!decode(reader, text + 2, 1, 0xFF, error)) {
        return false;
    }
    if (reader->length < size + 2) {
        return FAIL(error, "the record is too short for an S%d address", type);
    }
    uint32_t address = big_endian(reader->record + 1, size);
    reader->complete = type >= 5;
    reader->ended = type >= 7;
    if (type >= 1 && type <= 3) {
        reader->data_records++;
        return image_add(reader->image, address, reader->record + 1 + size,
                         reader->length - size - 2, error);
    }
    if ((type == 5 || type == 6) && address != reader->data_records % (UINT32_C(1) << 8 * size)) {
        return FAIL(error,
                    "the count record says %" PRIu32 " data records, but there were %" PRIu32,
                    address, reader->data_records);
    }
    return true;
}

static bool read_line(struct reader *reader, const char *text, struct error *error)
{
    bool hex = reader->image->format == IMAGE_HEX;
    if (format_of_line(text) != reader->image->format) {
        return FAIL(error, "'%.20s' is no %s; --format raw takes a file as it is", text,
                    hex ? "Intel HEX record, which begins with ':'"
                        : "S-record, which begins with S and a digit");
    }
    if (reader->ended) {
        return FAIL(error, "a record follows the end record: were two files joined?");
    }
    return hex ? read_hex(reader, text, error) : read_srec(reader, text, error);
}

bool parse_records(struct image *image, const void *data, size_t length, struct error *error)
{
    struct lines *lines = lines_open_memory(data, length, image->name, MAX_LINE, error);
    if (!lines) {
        return false;
    }
    struct reader reader = {.image = image};
    struct line line = {0};
    int status = 0;
    bool ok = true;
    while (ok && (status = lines_next(lines, &line, error)) > 0) {
        const char *text = strip(line.text);
        ok = !*text || read_line(&reader, text, error) ||
             FAIL_WITHIN(error, "%s:%" PRIu64 ": ", image->name, line.number);
    }
    lines_close(lines);
    return ok && status == 0 &&
           (reader.complete ||
            FAIL(error, "%s:%" PRIu64 ": the file stops without an end record: was it cut short?",
                 image->name, line.number));
}
