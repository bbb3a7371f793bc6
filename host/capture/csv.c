/* The digital CSV that Saleae Logic and sigrok export, also after a spreadsheet has saved it. A row
 * is a time and the levels from then on, or one sample. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>

#include "host/capture/formats.h"

enum { MAX_COLUMNS = 1024, MAX_LEADING_LINES = 1000, PS_SHIFT = 12 };

enum clock {
    BY_ROW,    /* no column has the time */
    BY_TIME,   /* one, times ten to `shift`, is picoseconds */
    BY_SAMPLE, /* one counts samples, in steps of `step` */
};

struct csv {
    char separator;
    enum clock clock;
    int shift;
    int64_t step, first;
    int64_t first_minute; /* of a file with dates */
    uint64_t first_row;   /* its line number */
    size_t columns;
    size_t time_column;         /* past the last, if there is none */
    struct buffer header;       /* the last line before the rows that is no comment */
    struct buffer sigrok_names; /* from a comment */
    char *fields[MAX_COLUMNS + 1];
};

static char *trim_field(char *start, char *end)
{
    while (start < end && (*start == ' ' || *start == '\t' || *start == '"')) {
        start++;
    }
    while (end > start && (end[-1] == ' ' || end[-1] == '\t' || end[-1] == '"')) {
        end--;
    }
    *end = '\0';
    return start;
}

/* Returns the count, without the empty fields at the end. */
static size_t split(struct csv *csv, char *text, char separator)
{
    size_t count = 0;
    for (bool more = true; more && count <= MAX_COLUMNS; count++) {
        char *end = text;
        for (bool quoted = false; *end && (quoted || *end != separator); end++) {
            quoted ^= *end == '"';
        }
        more = *end != '\0';
        csv->fields[count] = trim_field(text, end);
        text = end + 1;
    }
    while (count && !*csv->fields[count - 1]) {
        count--;
    }
    return count;
}

static bool is_unknown(const char *field)
{
    return field[0] && !field[1] && strchr("xXzZ", field[0]);
}

static bool is_number(const char *field)
{
    int64_t value = 0;
    const char *end = scan_decimal(field, -400, &value);
    return end && !*end;
}

static bool is_comment(const char *text)
{
    text += strspn(text, " \t\"");
    /* "#VALUE!" and "#N/A" are a spreadsheet's errors. */
    if (*text == '#') {
        const size_t capitals = strspn(text + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
        return !capitals || !text[1 + capitals] || !strchr("!?,;", text[1 + capitals]);
    }
    return !*text || *text == ';' || strncmp(text, "//", 2) == 0 || strncmp(text, "META ", 5) == 0;
}

/* ---- What comes before the rows ---- */

/* sigrok says "; Channels (4/16): CS, CLK, MOSI, MISO" and "; Samplerate: 10 MHz". */
static void take_comment(struct capture *capture, const char *text)
{
    struct csv *csv = capture->reader;
    const char *rate = strcasestr(text, "samplerate:");
    const char *names = strcasestr(text, "channels (") ? strchr(text, ':') : NULL;
    if (rate && !capture->sample_hz) {
        capture->sample_hz = scan_sample_rate(rate + strlen("samplerate:"));
    } else if (names) {
        buffer_truncate(&csv->sigrok_names, 0);
        buffer_add_text(&csv->sigrok_names, names + 1);
    }
}

/* A row has levels, or is mostly numbers and begins with one. sigrok may call the channels 0, 1, 2
 * and so on, which is none. */
static bool is_row(struct csv *csv, char *text)
{
    const char *tab = strchr(text + strspn(text, " \t"), '\t');
    const bool tab_separates =
        tab && tab[strspn(tab, " \t")] && !strstr(text, ",\t") && !strstr(text, "\t,");
    csv->separator = (char)(strchr(text, ';') ? ';' : tab_separates ? '\t' : ',');
    csv->columns = split(csv, text, csv->separator);
    bool counts_up = csv->columns > 2;
    size_t numbers = 0;
    size_t others = 0;
    size_t levels = 0;
    bool begins_well = true;
    for (size_t i = 0; i < csv->columns; i++) {
        const char *field = csv->fields[i];
        const bool is_value = is_number(field) || (numbers && is_unknown(field));
        counts_up = counts_up && strtoul(field, NULL, 10) == i;
        begins_well = begins_well && (numbers || is_value || !*field);
        levels += strcmp(field, "0") == 0 || strcmp(field, "1") == 0;
        numbers += is_value;
        others += *field && !is_value;
    }
    return levels >= 3 || (begins_well && numbers > others + 1 && !counts_up);
}

static bool find_first_row(struct capture *capture, struct buffer *row, struct error *error)
{
    struct csv *csv = capture->reader;
    struct line line;
    int found = 0;
    while ((found = lines_next(capture->lines, &line, error)) > 0 &&
           line.number < MAX_LEADING_LINES) {
        if (is_comment(line.text)) {
            take_comment(capture, line.text);
            continue;
        }
        buffer_truncate(row, 0);
        buffer_add_text(row, line.text);
        if (row->failed || is_row(csv, row->data)) {
            csv->first_row = line.number;
            return !(row->failed || csv->header.failed || csv->sigrok_names.failed) ||
                   FAIL_MEMORY(error);
        }
        if (csv->columns > 1) {
            buffer_truncate(&csv->header, 0);
            buffer_add_text(&csv->header, line.text);
        }
    }
    return found >= 0 && FAIL(error,
                              "%s is no capture: it is neither a VCD, a sigrok .sr, nor a CSV file "
                              "with a column of 0 and 1 for each channel",
                              capture->name);
}

/* The power of ten that makes picoseconds of a column so named; -1 if it names no unit. */
static int unit_shift(const char *name)
{
    static const struct {
        const char *symbol, *word;
    } units[] = {{"ps", "picosec"},  {"ns", "nanosec"}, {"us", "microsec"},
                 {"ms", "millisec"}, {"s", "second"},   {"µs", "microsec"}};
    const char *bracket = name + strcspn(name, "[(_ ");
    const char *symbol = bracket + strspn(bracket, "[(_ ");
    const size_t length = strcspn(symbol, "]) ");
    for (int i = 0; i < (int)COUNT_OF(units); i++) {
        if (strcasestr(name, units[i].word) ||
            (length == strlen(units[i].symbol) &&
             strncasecmp(symbol, units[i].symbol, length) == 0)) {
            return i == COUNT_OF(units) - 1 ? 6 : 3 * i;
        }
    }
    return -1;
}

/* sigrok counts in the largest unit that is no longer than a sample, from one period on. It rounds
 * that period down, so its times are only good as a count of samples. */
static void take_sigrok_clock(struct csv *csv, uint64_t hz, const char *first)
{
    uint64_t units_a_second = 1;
    for (csv->shift = PS_SHIFT; units_a_second < hz; csv->shift -= 3) {
        units_a_second *= 1000;
    }
    if (strtoull(first, NULL, 10) == units_a_second / hz) {
        csv->clock = BY_SAMPLE;
        csv->step = (int64_t)(units_a_second / hz);
    }
}

static enum clock clock_called(const char *name)
{
    if (strncasecmp(name, "sample", 6) == 0) {
        return BY_SAMPLE;
    }
    return strncasecmp(name, "time", 4) == 0 || strcasestr(name, "second") ||
                   (strpbrk(name, "[(") && unit_shift(name) >= 0)
               ? BY_TIME
               : BY_ROW;
}

/* `first` is the first field of the first row. */
static void choose_clock(struct capture *capture, size_t named, const char *first)
{
    struct csv *csv = capture->reader;
    size_t column = 0;
    while (column < named && clock_called(csv->fields[column]) == BY_ROW) {
        column++;
    }
    const int shift = column < named ? unit_shift(csv->fields[column]) : -1;
    csv->clock = column < named         ? clock_called(csv->fields[column])
                 : strpbrk(first, ".,") ? BY_TIME
                                        : BY_ROW;
    csv->time_column = column < named ? column : csv->clock == BY_ROW ? csv->columns : 0;
    csv->step = 1;
    csv->shift = PS_SHIFT;
    if (csv->clock == BY_TIME && csv->sigrok_names.length && capture->sample_hz) {
        take_sigrok_clock(csv, capture->sample_hz, first);
    }
    csv->shift = csv->clock == BY_SAMPLE ? 0 : shift < 0 ? csv->shift : shift;
}

static size_t column_of(const struct csv *csv, size_t channel)
{
    return channel + (channel >= csv->time_column);
}

/* sigrok heads each column "logic", and has the names in a comment. */
static bool add_channels(struct capture *capture, size_t named, struct error *error)
{
    struct csv *csv = capture->reader;
    const bool by_comment = csv->sigrok_names.length &&
                            (named < 2 || strcasecmp(csv->fields[column_of(csv, 0)], "logic") == 0);
    if (by_comment) {
        char *names = csv->sigrok_names.data;
        for (char *at = names; (at = strpbrk(at, ";\t\"")) != NULL;) {
            *at = *at == '"' ? ' ' : ',';
        }
        named = split(csv, names, ',');
    }
    for (size_t i = 0; column_of(csv, i) < csv->columns; i++) {
        const size_t field = by_comment ? i : column_of(csv, i);
        char number[24];
        snprintf(number, sizeof number, "D%zu", i);
        if (!capture_add_channel(capture, "", field < named ? csv->fields[field] : number, error)) {
            return false;
        }
    }
    return true;
}

static bool read_heading(struct capture *capture, struct buffer *row, struct error *error)
{
    struct csv *csv = capture->reader;
    if (!find_first_row(capture, row, error)) {
        return false;
    }
    const char *first = csv->fields[0];
    const size_t named = csv->header.length ? split(csv, csv->header.data, csv->separator) : 0;
    if (named && named < csv->columns) {
        return FAIL(error, "%s:%" PRIu64 ": the row has %zu fields, but the header has %zu%s",
                    capture->name, csv->first_row, csv->columns, named,
                    csv->separator == ',' ? "; is a comma the decimal point?" : "");
    }
    csv->columns = named ? named : csv->columns;
    if (csv->columns > MAX_COLUMNS) {
        return FAIL(error, "%s has more columns than the limit, %d", capture->name, MAX_COLUMNS);
    }
    choose_clock(capture, named, first);
    if (csv->clock != BY_TIME && !capture->sample_hz) {
        return FAIL(error, "%s states neither times nor a sample rate: give it with --rate",
                    capture->name);
    }
    return add_channels(capture, named, error);
}

static bool open_csv(struct capture *capture, struct error *error)
{
    struct buffer row = {0};
    capture->reader = calloc(1, sizeof(struct csv));
    const bool ok = capture->reader ? read_heading(capture, &row, error) : FAIL_MEMORY(error);
    buffer_free(&row);
    return ok;
}

static void close_csv(struct capture *capture)
{
    struct csv *csv = capture->reader;
    buffer_free(&csv->header);
    buffer_free(&csv->sigrok_names);
    free(csv);
}

/* ---- The rows ---- */

/* Saleae's "2024-03-01T10:00:59.123456789+00:00", counted from the first row's minute. */
static const char *scan_date(struct csv *csv, const char *field, bool is_first, int64_t *ps)
{
    enum { MAX_MINUTES = 106 * 24 * 60 };
    struct tm date = {0};
    const char *seconds = strptime(field, "%Y-%m-%dT%H:%M:", &date);
    const char *zone = seconds ? scan_decimal(seconds, PS_SHIFT, ps) : NULL;
    const char *end = zone && *zone ? strptime(zone, "%z", &date) : zone;
    const long offset = date.tm_gmtoff;
    const int64_t minute = (timegm(&date) - offset) / 60;
    csv->first_minute = is_first ? minute : csv->first_minute;
    if (!end || *ps < 0 || *ps >= 61 * (int64_t)PS_A_SECOND ||
        llabs(minute - csv->first_minute) > MAX_MINUTES) {
        return NULL;
    }
    *ps += (minute - csv->first_minute) * 60 * (int64_t)PS_A_SECOND;
    return end;
}

static bool read_time(struct capture *capture, uint64_t row, uint64_t *ps, struct error *error)
{
    struct csv *csv = capture->reader;
    const uint64_t before = *ps;
    const char *field = csv->clock == BY_ROW ? "" : csv->fields[csv->time_column];
    int64_t time = (int64_t)row;
    const char *end = csv->clock == BY_ROW ? "" : scan_decimal(field, csv->shift, &time);
    if (end && *end == '-' && strchr(end, 'T')) {
        end = scan_date(csv, field, row == 0, &time);
    }
    if (!end || *end) {
        return FAIL(error, "'%.40s' is no time, or is past the limit, 106 days", field);
    }
    if (row == 0) {
        csv->first = time;
        capture->window.origin_ps = csv->clock == BY_TIME ? time : 0;
    }
    *ps = (uint64_t)time - (uint64_t)csv->first;
    if (time >= csv->first &&
        (csv->clock == BY_TIME ? *ps > MAX_CAPTURE_PS
                               : !sample_time(*ps / (uint64_t)csv->step, capture->sample_hz, ps))) {
        return FAIL(error, "the capture is longer than the limit, 106 days");
    }
    return (time >= csv->first && *ps >= before) ||
           FAIL(error, "the time goes back, to %.40s", field);
}

static bool read_levels(const struct capture *capture, const struct wiring *wiring,
                        struct change *change, struct error *error)
{
    const struct csv *csv = capture->reader;
    for (uint64_t wired = ~change->unknown; wired; wired &= wired - 1) {
        const int line = __builtin_ctzll(wired);
        const size_t channel = (size_t)wiring->lines[line].channel;
        const char *field = csv->fields[column_of(csv, channel)];
        if (is_unknown(field)) {
            change->unknown |= UINT64_C(1) << line;
        } else if ((*field == '0' || *field == '1') && !field[1 + strspn(field + 1, ".,0")]) {
            change->levels |= (uint64_t)(*field == '1') << line;
        } else {
            return FAIL(error, "%.40s is '%.40s', not 0 or 1; export digital channels",
                        capture_channel(capture, channel)->name, field);
        }
    }
    return true;
}

static bool read_csv(struct capture *capture, const struct wiring *wiring, struct error *error)
{
    struct csv *csv = capture->reader;
    const uint64_t unwired = unwired_lines(wiring);
    struct line line;
    uint64_t ps = 0;
    int found = lines_rewind(capture->lines, error) ? 1 : -1;
    for (uint64_t row = 0; found > 0 && (found = lines_next(capture->lines, &line, error)) > 0;) {
        if (line.number < csv->first_row || is_comment(line.text)) {
            continue;
        }
        const size_t count = split(csv, line.text, csv->separator);
        const uint64_t number = line.number;
        struct change change = {.unknown = unwired};
        if (count == 0) {
            continue;
        }
        for (size_t i = count; i < csv->columns; i++) {
            csv->fields[i] = line.text + line.length;
        }
        if (count > csv->columns) {
            return FAIL(error, "%s:%" PRIu64 ": the row has %zu fields, but the first had %zu",
                        capture->name, number, count, csv->columns);
        }
        if (!read_time(capture, row++, &ps, error) ||
            !read_levels(capture, wiring, &change, error)) {
            /* A file that is cut short may end in part of a row. */
            return (count < csv->columns && lines_next(capture->lines, &line, error) == 0) ||
                   FAIL_WITHIN(error, "%s:%" PRIu64 ": ", capture->name, number);
        }
        found = capture_add(capture, ps, change.levels, change.unknown);
    }
    return found == 0;
}

const struct format csv_format = {open_csv, read_csv, close_csv};
