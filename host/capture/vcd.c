/* Value change dumps (IEEE 1364, section 18), from simulators and from logic analysers. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "host/capture/formats.h"

enum {
    MAX_CODE = 15,
    MAX_DECLARATION = 4096,
    MAX_SCOPES = 256,
    MAX_WIDTH = 1 << 24,
    BUCKETS = 256
};

/* The short name under which a signal's values come. */
struct code {
    char text[MAX_CODE + 1];
};

struct vcd {
    struct capture *capture;
    struct error *error;
    struct buffer codes; /* of each channel */
    uint64_t tick_fs;
    char *cursor; /* in the present line; NULL before the first */
    uint64_t line;
    bool failed;
    struct buffer words; /* of a declaration, or of a vector's value */
    struct buffer scope;
    size_t scope_ends[MAX_SCOPES];
    size_t depth;
};

/* The wired lines, chained by the hash of their codes. */
struct taps {
    struct tap {
        const char *code;
        uint32_t place; /* of its digit, from the right */
        int next;
    } lines[MAX_LINES];
    int first[BUCKETS];
    uint64_t levels, unknown;
};

#define REFUSE(vcd, format, ...)                                                                   \
    ((vcd)->failed = true, FAIL((vcd)->error, "%s:%" PRIu64 ": " format, (vcd)->capture->name,     \
                                (vcd)->line, __VA_ARGS__))

static bool is_blank(char character)
{
    return character == ' ' || character == '\t';
}

/* NULL at the end, and after an error. The next call may overwrite it. */
static inline char *next_token(struct vcd *vcd)
{
    char *word = vcd->cursor;
    for (struct line line;; word = line.text) {
        while (word && is_blank(*word)) {
            word++;
        }
        if (word && *word) {
            break;
        }
        const int found = lines_next(vcd->capture->lines, &line, vcd->error);
        if (found <= 0) {
            vcd->failed |= found < 0;
            return vcd->cursor = NULL;
        }
        vcd->line = line.number;
    }
    char *end = word;
    while (*end && !is_blank(*end)) {
        end++;
    }
    vcd->cursor = *end ? end + 1 : NULL;
    *end = '\0';
    return word;
}

/* Gathers the words up to $end. */
static bool gather(struct vcd *vcd)
{
    buffer_truncate(&vcd->words, 0);
    for (const char *word; (word = next_token(vcd)) != NULL;) {
        if (strcasecmp(word, "$end") == 0) {
            buffer_add_text(&vcd->words, "");
            return !vcd->words.failed || REFUSE(vcd, "%s", "out of memory");
        }
        if (vcd->words.length < MAX_DECLARATION) {
            buffer_printf(&vcd->words, "%s%.1000s", vcd->words.length ? " " : "", word);
        }
    }
    return !vcd->failed && REFUSE(vcd, "%s", "the file ends before a $end");
}

/* ---- The header ---- */

static bool set_timescale(struct vcd *vcd)
{
    static const char *const units[] = {"fs", "ps", "ns", "us", "ms", "s"};
    const char *text = buffer_text(&vcd->words);
    const char *unit = text + strspn(text, "0123456789. ");
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        int64_t fs = 0;
        if (strcasecmp(strcmp(unit, "µs") == 0 ? "us" : unit, units[i]) == 0 &&
            scan_decimal(text, 3 * (int)i, &fs) && fs > 0) {
            vcd->tick_fs = (uint64_t)fs;
            return true;
        }
    }
    return REFUSE(vcd, "'%.40s' is no timescale, such as 1 ns", text);
}

static bool enter_scope(struct vcd *vcd)
{
    const char *words = buffer_text(&vcd->words);
    const char *name = strchr(words, ' ');
    if (vcd->depth == MAX_SCOPES) {
        return REFUSE(vcd, "scopes lie deeper than the limit, %d", MAX_SCOPES);
    }
    vcd->scope_ends[vcd->depth++] = vcd->scope.length;
    buffer_printf(&vcd->scope, "%s.", name ? name + 1 : words);
    return !vcd->scope.failed || REFUSE(vcd, "%s", "out of memory");
}

/* "io [3:0]" is a vector called io, and "io [2]" a wire called io[2]. */
static void cut_range(char *name, struct channel *shape)
{
    char *bracket = strrchr(name, '[');
    if (!bracket || bracket == name) {
        return;
    }
    char *end = NULL;
    const long left = strtol(bracket + 1, &end, 10);
    char *stem_end = bracket - (bracket[-1] == ' ');
    if (*end != ':') {
        memmove(stem_end, bracket, strlen(bracket) + 1);
        return;
    }
    const long right = strtol(end + 1, NULL, 10);
    const long lowest = left < right ? left : right;
    shape->ascends = left < right;
    shape->lowest = lowest > 0 && lowest < MAX_WIDTH ? (uint32_t)lowest : 0;
    *stem_end = '\0';
}

static bool declare(struct vcd *vcd)
{
    char *name = vcd->words.data;
    const char *type = next_word(&name);
    const char *size = next_word(&name);
    const char *code = next_word(&name);
    const long width = size ? strtol(size, NULL, 10) : 0;
    if (!code || !*name) {
        return REFUSE(vcd, "%s", "a $var takes a type, a size, a code and a name");
    }
    if (strlen(code) > MAX_CODE) {
        return REFUSE(vcd, "the code '%.40s' is longer than the limit, %d", code, MAX_CODE);
    }
    if (width < 1 || width > MAX_WIDTH || strncasecmp(type, "real", 4) == 0 ||
        strcasecmp(type, "string") == 0 || strcasecmp(type, "event") == 0 ||
        strcasecmp(type, "parameter") == 0) {
        return true;
    }
    struct channel shape = {0};
    cut_range(name, &shape);
    struct channel *channel =
        capture_add_channel(vcd->capture, buffer_text(&vcd->scope), name, vcd->error);
    if (!channel) {
        return false;
    }
    channel->width = (uint32_t)width;
    channel->lowest = shape.lowest;
    channel->ascends = shape.ascends;
    struct code kept = {{0}};
    memcpy(kept.text, code, strlen(code));
    buffer_add(&vcd->codes, &kept, sizeof kept);
    return !vcd->codes.failed || FAIL_MEMORY(vcd->error);
}

/* sigrok says "Acquisition with 4/16 channels at 10 MHz". */
static void note_rate(struct vcd *vcd)
{
    static const char lead[] = " channels at ";
    const char *rate = strstr(buffer_text(&vcd->words), lead);
    if (rate && !vcd->capture->sample_hz) {
        vcd->capture->sample_hz = scan_sample_rate(rate + strlen(lead));
    }
}

static bool read_header(struct vcd *vcd, bool declares)
{
    enum { VAR, SCOPE, UPSCOPE, TIMESCALE, COMMENT, ENDDEFINITIONS, OTHER };
    static const char *const keywords[] = {"$var",       "$scope",   "$upscope",
                                           "$timescale", "$comment", "$enddefinitions"};
    for (const char *word; (word = next_token(vcd)) != NULL;) {
        int kind = 0;
        while (kind < OTHER && strcasecmp(word, keywords[kind]) != 0) {
            kind++;
        }
        if (*word != '$') {
            continue;
        }
        if (!gather(vcd) || (declares && kind == VAR && !declare(vcd)) ||
            (kind == SCOPE && !enter_scope(vcd)) || (kind == TIMESCALE && !set_timescale(vcd))) {
            return false;
        }
        if (kind == UPSCOPE && vcd->depth) {
            buffer_truncate(&vcd->scope, vcd->scope_ends[--vcd->depth]);
        } else if (kind == COMMENT) {
            note_rate(vcd);
        } else if (kind == ENDDEFINITIONS) {
            return true;
        }
    }
    return !vcd->failed && REFUSE(vcd, "%s", "the file ends before $enddefinitions");
}

static bool open_vcd(struct capture *capture, struct error *error)
{
    struct vcd *vcd = calloc(1, sizeof *vcd);
    if (!vcd) {
        return FAIL_MEMORY(error);
    }
    *vcd = (struct vcd){.capture = capture, .error = error, .tick_fs = 1000000};
    capture->reader = vcd;
    return read_header(vcd, true);
}

static void close_vcd(struct capture *capture)
{
    struct vcd *vcd = capture->reader;
    buffer_free(&vcd->codes);
    buffer_free(&vcd->words);
    buffer_free(&vcd->scope);
    free(vcd);
}

/* ---- The values ---- */

static unsigned hash(const char *code)
{
    unsigned sum = 0;
    while (*code) {
        sum = sum * 95 + (unsigned char)*code++;
    }
    return sum % BUCKETS;
}

static void connect_taps(struct taps *taps, const struct vcd *vcd, const struct wiring *wiring)
{
    taps->levels = 0;
    taps->unknown = UINT64_MAX;
    memset(taps->first, -1, sizeof taps->first);
    for (int line = 0; line < MAX_LINES; line++) {
        const struct wire *wire = &wiring->lines[line];
        if (wire->channel != NO_CHANNEL) {
            const struct channel *channel = capture_channel(vcd->capture, (size_t)wire->channel);
            const char *code = vcd->codes.data + (size_t)wire->channel * sizeof(struct code);
            int *first = &taps->first[hash(code)];
            taps->lines[line] = (struct tap){
                code, channel->ascends ? channel->width - 1 - wire->bit : wire->bit, *first};
            *first = line;
        }
    }
}

static inline bool is_same(const char *a, const char *b)
{
    for (; *a && *a == *b; a++) {
        b++;
    }
    return *a == *b;
}

/* Digits that are left out on the left are 0, unless the first is X or Z. L and H are VHDL's. */
static inline void set_value(struct taps *taps, const char *code, const char *digits, size_t count)
{
    for (int line = taps->first[hash(code)]; line >= 0; line = taps->lines[line].next) {
        const struct tap *tap = &taps->lines[line];
        if (is_same(tap->code, code)) {
            const bool given = tap->place < count;
            const int digit = digits[given ? count - 1 - tap->place : 0] | ' ';
            const bool high = digit == '1' || digit == 'h';
            const bool known = high || digit == '0' || digit == 'l';
            const uint64_t bit = UINT64_C(1) << line;
            taps->levels = high && given ? taps->levels | bit : taps->levels & ~bit;
            taps->unknown = known ? taps->unknown & ~bit : taps->unknown | bit;
        }
    }
}

static void set_vector(struct vcd *vcd, struct taps *taps, const char *value)
{
    const bool is_logic = (*value | ' ') == 'b' && value[1];
    buffer_truncate(&vcd->words, 0);
    buffer_add_text(&vcd->words, value + 1);
    const char *code = next_token(vcd);
    if (vcd->words.failed) {
        (void)REFUSE(vcd, "%s", "out of memory");
    } else if (code && is_logic) {
        set_value(taps, code, vcd->words.data, vcd->words.length);
    }
}

static bool read_time(struct vcd *vcd, const char *word, uint64_t *ps)
{
    const bool is_whole = vcd->tick_fs % 1000 == 0;
    const uint64_t tick = is_whole ? vcd->tick_fs / 1000 : vcd->tick_fs;
    const char *digit = word + 1;
    uint64_t ticks = 0;
    uint64_t time = 0;
    for (; *digit >= '0' && *digit <= '9' && ticks < UINT64_MAX / 10 - 1; digit++) {
        ticks = ticks * 10 + (uint64_t)(*digit - '0');
    }
    if (*digit && (*digit < '0' || *digit > '9')) {
        return REFUSE(vcd, "'%.40s' is no time", word);
    }
    if (*digit || __builtin_mul_overflow(ticks, tick, &time) || time > MAX_CAPTURE_PS) {
        return REFUSE(vcd, "the time %.40s is past the limit, 106 days", word);
    }
    time = is_whole ? time : time / 1000;
    /* A file that is cut short may end in part of a number. */
    const uint64_t line = vcd->line;
    if (time < *ps && next_token(vcd)) {
        vcd->line = line;
        return REFUSE(vcd, "the time goes back, to #%" PRIu64, ticks);
    }
    *ps = time > *ps ? time : *ps;
    return !vcd->failed;
}

static bool read_vcd(struct capture *capture, const struct wiring *wiring, struct error *error)
{
    struct vcd *vcd = capture->reader;
    struct taps taps;
    uint64_t now = 0;
    vcd->error = error;
    vcd->cursor = NULL;
    vcd->depth = 0;
    buffer_truncate(&vcd->scope, 0);
    if (!lines_rewind(capture->lines, error) || !read_header(vcd, false)) {
        return false;
    }
    connect_taps(&taps, vcd, wiring);
    for (const char *word; !vcd->failed && (word = next_token(vcd)) != NULL;) {
        const uint64_t before = now;
        if (*word == '0' || *word == '1' || strchr("xXzZuUwWlLhH-", *word)) {
            set_value(&taps, word + 1, word, 1);
        } else if (*word == '#') {
            if (read_time(vcd, word, &now) && now != before &&
                !capture_add(capture, before, taps.levels, taps.unknown)) {
                return true;
            }
        } else if (strchr("bBrRsS", *word)) {
            set_vector(vcd, &taps, word);
        } else if (strcasecmp(word, "$comment") == 0) {
            gather(vcd);
        } else if (*word != '$') {
            return REFUSE(vcd, "'%.40s' is neither a time nor a value", word);
        }
    }
    capture_add(capture, now, taps.levels, taps.unknown);
    return !vcd->failed;
}

const struct format vcd_format = {open_vcd, read_vcd, close_vcd};
