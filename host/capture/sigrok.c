/* sigrok sessions: a zip archive with the samples in one member (version 1) or in numbered ones
 * (version 2), and an INI file that describes them. */
#include <errno.h>
#include <inttypes.h>
#include <libdeflate.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>
#include <zip.h>

#include "host/base/units.h"
#include "host/capture/formats.h"

enum {
    MAX_METADATA = 1 << 20,
    MAX_UNIT = 32,
    MAX_PROBES = 8 * MAX_UNIT,
    STRIDE = 64,
    BLOCK = 10 << 20 /* the largest member that sigrok writes in version 2 */
};

/* Small enough that an archive of nothing but zeros is soon over. */
#define MAX_MEMBER (UINT64_C(2) << 30)

struct session {
    zip_t *archive;
    char stem[64];               /* of the samples' members */
    size_t unit;                 /* bytes in a sample */
    uint16_t probes[MAX_PROBES]; /* of each channel */
    size_t count;
    uint8_t *samples, *packed;
    struct libdeflate_decompressor *inflater;
};

/* Finds the samples that differ from the one before in a wired probe. */
struct scanner {
    struct capture *capture;
    size_t unit;
    uint64_t index; /* of the next sample */
    uint8_t mask[STRIDE + MAX_UNIT];
    uint64_t lines_of[MAX_UNIT][256]; /* by a byte's place and value */
    uint64_t unwired;
    bool too_long;
};

/* ---- The description ---- */

static bool take_setting(struct capture *capture, const char *key, const char *value,
                         struct error *error)
{
    struct session *session = capture->reader;
    const long probe = strncasecmp(key, "probe", 5) == 0 ? strtol(key + 5, NULL, 10) : 0;
    if (strcasecmp(key, "capturefile") == 0) {
        snprintf(session->stem, sizeof session->stem, "%s", value);
    } else if (strcasecmp(key, "unitsize") == 0) {
        session->unit = strtoul(value, NULL, 10);
    } else if (strcasecmp(key, "samplerate") == 0 && !capture->sample_hz) {
        capture->sample_hz = scan_sample_rate(value);
    } else if (probe > MAX_PROBES || (probe > 0 && session->count == MAX_PROBES)) {
        return FAIL(error, "%s has more channels than the limit, %d", capture->name, MAX_PROBES);
    } else if (probe > 0) {
        session->probes[session->count++] = (uint16_t)(probe - 1);
        return capture_add_channel(capture, "", value, error) != NULL;
    }
    return true;
}

/* Of several devices, the first is read. */
static bool parse_metadata(struct capture *capture, size_t length, struct error *error)
{
    struct session *session = capture->reader;
    struct lines *lines =
        lines_open_memory(session->samples, length, capture->name, MAX_METADATA, error);
    struct line line;
    int found = lines ? 1 : -1;
    for (int devices = 0; found > 0 && (found = lines_next(lines, &line, error)) > 0;) {
        char *value = line.text;
        const char *key = trim(strsep(&value, "="));
        devices += strncasecmp(key, "[device", 7) == 0;
        if (devices == 1 && value && !take_setting(capture, key, trim(value), error)) {
            found = -1;
        }
    }
    lines_close(lines);
    return found == 0;
}

static bool check_metadata(const struct capture *capture, struct error *error)
{
    const struct session *session = capture->reader;
    if (session->count && (session->unit < 1 || session->unit > MAX_UNIT)) {
        return FAIL(error, "%s: its metadata has no unitsize from 1 to %d", capture->name,
                    MAX_UNIT);
    }
    for (size_t i = 0; i < session->count; i++) {
        if (session->probes[i] >= 8 * session->unit) {
            return FAIL(error, "%s: probe%d lies outside a sample of %zu bits", capture->name,
                        session->probes[i] + 1, 8 * session->unit);
        }
    }
    return capture->sample_hz ||
           FAIL(error, "%s states no sample rate: give it with --rate", capture->name);
}

static bool check_size(const struct capture *capture, struct error *error)
{
    const struct session *session = capture->reader;
    uint64_t left = MAX_CAPTURE_BYTES;
    zip_stat_t member;
    for (zip_uint64_t i = 0; zip_stat_index(session->archive, i, 0, &member) == 0; i++) {
        if (member.size > left || member.size >= MAX_MEMBER) {
            return FAIL(error, "%s unpacks to more than the limit, %s, in members under %s",
                        capture->name, format_size(MAX_CAPTURE_BYTES).text,
                        format_size(MAX_MEMBER).text);
        }
        left -= member.size;
    }
    return true;
}

/* libzip tells of most failed allocations as damage. Clear errno before the work. */
static bool blame_memory(const struct capture *capture, struct error *error)
{
    return errno == ENOMEM && FAIL(error, "%s: out of memory", capture->name);
}

static zip_t *open_archive(const struct capture *capture, struct error *error)
{
    zip_error_t cause;
    zip_error_init(&cause);
    FILE *file = capture->fd < 0 ? NULL : fdopen(dup(capture->fd), "rb");
    zip_source_t *source =
        file ? zip_source_filep_create(file, 0, -1, &cause)
             : zip_source_buffer_create(capture->memory, capture->length, 0, &cause);
    zip_t *archive = source ? zip_open_from_source(source, ZIP_RDONLY, &cause) : NULL;
    if (!archive) {
        error_set(error, EXIT_BAD_INPUT, "%s is damaged or cut short: %s", capture->name,
                  zip_error_strerror(&cause));
        zip_source_free(source);
    }
    zip_error_fini(&cause);
    return archive;
}

static bool read_description(struct capture *capture, struct error *error)
{
    struct session *session = calloc(1, sizeof *session);
    capture->reader = session;
    if (!session || !(session->samples = malloc(BLOCK + MAX_UNIT)) ||
        !(session->packed = malloc(BLOCK / 2)) ||
        !(session->inflater = libdeflate_alloc_decompressor())) {
        return FAIL_MEMORY(error);
    }
    session->archive = open_archive(capture, error);
    if (!session->archive) {
        return false;
    }
    zip_file_t *file = zip_fopen(session->archive, "metadata", 0);
    if (!file) {
        return FAIL(error,
                    "%s is an archive, but no sigrok session: it has no metadata; from Saleae "
                    "Logic, export the raw data as CSV",
                    capture->name);
    }
    const zip_int64_t length = zip_fread(file, session->samples, MAX_METADATA + 1);
    zip_fclose(file);
    if (length < 0 || length > MAX_METADATA) {
        return FAIL(error, "%s: its metadata is damaged, or longer than 1 MiB", capture->name);
    }
    return parse_metadata(capture, (size_t)length, error) && check_metadata(capture, error) &&
           check_size(capture, error);
}

static bool open_session(struct capture *capture, struct error *error)
{
    errno = 0;
    return read_description(capture, error) || blame_memory(capture, error);
}

static void close_session(struct capture *capture)
{
    struct session *session = capture->reader;
    if (session->archive) {
        zip_discard(session->archive);
    }
    libdeflate_free_decompressor(session->inflater);
    free(session->samples);
    free(session->packed);
    free(session);
}

/* ---- The samples ---- */

static void set_up(struct scanner *scanner, const struct wiring *wiring)
{
    const struct session *session = scanner->capture->reader;
    scanner->unit = session->unit;
    scanner->unwired = unwired_lines(wiring);
    for (unsigned line = 0; line < MAX_LINES; line++) {
        const int channel = wiring->lines[line].channel;
        const unsigned probe = channel == NO_CHANNEL ? 0 : session->probes[channel];
        for (unsigned value = 0; channel != NO_CHANNEL && value < 256; value++) {
            scanner->lines_of[probe / 8][value] |= (uint64_t)(value >> probe % 8 & 1) << line;
        }
        for (size_t at = probe / 8; channel != NO_CHANNEL && at < sizeof scanner->mask;
             at += scanner->unit) {
            scanner->mask[at] |= (uint8_t)(1U << probe % 8);
        }
    }
}

/* Whether the STRIDE bytes after a sample are all as the samples before them. */
static inline bool is_steady(const struct scanner *scanner, const uint8_t *sample)
{
    uint64_t differences = 0;
    for (size_t at = 0; at < STRIDE; at += sizeof differences) {
        uint64_t words[3];
        memcpy(&words[0], sample + at, sizeof differences);
        memcpy(&words[1], sample + at + scanner->unit, sizeof differences);
        memcpy(&words[2], scanner->mask + at, sizeof differences);
        differences |= (words[0] ^ words[1]) & words[2];
    }
    return !differences;
}

/* Takes the whole samples in `length` bytes. False once reading is to stop. */
static bool scan(struct scanner *scanner, const uint8_t *bytes, size_t length)
{
    const size_t unit = scanner->unit;
    const size_t count = length / unit;
    const size_t run = STRIDE / unit;
    uint64_t last = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t levels = 0;
        for (size_t at = 0; at < unit; at++) {
            levels |= scanner->lines_of[at][bytes[i * unit + at]];
        }
        if (levels != last || i == 0) {
            uint64_t ps = 0;
            last = levels;
            scanner->too_long = !sample_time(scanner->index + i, scanner->capture->sample_hz, &ps);
            if (scanner->too_long || !capture_add(scanner->capture, ps, levels, scanner->unwired)) {
                return false;
            }
        } else if (i % 8 == 0) {
            while (i + run + 2 < count && is_steady(scanner, bytes + i * unit)) {
                i += run;
            }
        }
    }
    scanner->index += count;
    return true;
}

/* libdeflate is several times as fast as the zlib behind libzip, but wants a member whole. */
static bool unpack_whole(struct session *session, const zip_stat_t *member)
{
    if (member->comp_method != ZIP_CM_DEFLATE || member->size > BLOCK ||
        member->comp_size > BLOCK / 2 || member->size % session->unit) {
        return false;
    }
    zip_file_t *file = zip_fopen_index(session->archive, member->index, ZIP_FL_COMPRESSED);
    const bool ok =
        file &&
        zip_fread(file, session->packed, member->comp_size) == (zip_int64_t)member->comp_size &&
        libdeflate_deflate_decompress(session->inflater, session->packed, member->comp_size,
                                      session->samples, member->size, NULL) == LIBDEFLATE_SUCCESS &&
        libdeflate_crc32(0, session->samples, member->size) == member->crc;
    if (file) {
        zip_fclose(file);
    }
    return ok;
}

/* `kept` is the bytes of a sample that the last member ended in. 1 to go on, 0 to stop, or -1. */
static int read_member(struct scanner *scanner, const zip_stat_t *member, size_t *kept,
                       struct error *error)
{
    enum { PIECE = 256 << 10 };
    struct session *session = scanner->capture->reader;
    if (!*kept && unpack_whole(session, member)) {
        return scan(scanner, session->samples, member->size);
    }
    zip_file_t *file = zip_fopen_index(session->archive, member->index, 0);
    zip_int64_t got = -1;
    uint64_t total = 0;
    bool wanted = true;
    while (file && wanted && (got = zip_fread(file, session->samples + *kept, PIECE)) > 0 &&
           (total += (uint64_t)got) <= member->size) {
        const size_t length = *kept + (size_t)got;
        wanted = scan(scanner, session->samples, length);
        *kept = length % session->unit;
        memmove(session->samples, session->samples + length - *kept, *kept);
    }
    if (wanted && got != 0) {
        error_set(error, EXIT_BAD_INPUT, "%s is damaged: %.64s: %s", scanner->capture->name,
                  member->name,
                  got > 0 ? "it unpacks to more than it says"
                  : file  ? zip_file_strerror(file)
                          : zip_strerror(session->archive));
    }
    if (file) {
        zip_fclose(file);
    }
    return wanted && got != 0 ? -1 : wanted;
}

static bool find_member(const struct session *session, uint64_t number, zip_stat_t *member)
{
    char name[sizeof session->stem + 24];
    snprintf(name, sizeof name, "%s-%" PRIu64, session->stem, number);
    return zip_stat(session->archive, name, 0, member) == 0 ||
           (number == 1 && zip_stat(session->archive, session->stem, 0, member) == 0);
}

static bool read_session(struct capture *capture, const struct wiring *wiring, struct error *error)
{
    const struct session *session = capture->reader;
    struct scanner *scanner = calloc(1, sizeof *scanner);
    if (!scanner) {
        return FAIL_MEMORY(error);
    }
    errno = 0;
    scanner->capture = capture;
    set_up(scanner, wiring);
    zip_stat_t member;
    uint64_t number = 1;
    size_t kept = 0;
    int result = 1;
    for (; result > 0 && find_member(session, number, &member); number++) {
        result = read_member(scanner, &member, &kept, error);
    }
    const bool too_long = scanner->too_long;
    free(scanner);
    if (result > 0 && (number == 1 || find_member(session, number + 1, &member))) {
        return FAIL(error, "%s is damaged: it lacks %s-%" PRIu64, capture->name, session->stem,
                    number);
    }
    return too_long ? FAIL(error, "%s is longer than the limit, 106 days", capture->name)
                    : result >= 0 || blame_memory(capture, error);
}

const struct format sigrok_format = {open_session, read_session, close_session};
