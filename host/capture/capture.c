/* Opening a capture, and gathering its changes into windows. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host/base/output.h"
#include "host/base/units.h"
#include "host/capture/formats.h"
#include "host/chipfile/disk.h"

enum {
    MAX_TEXT_LINE = 4 << 20,
    MAX_NAME_BYTES = 8 << 20,
    MAX_PIPED_HEAD = 32 << 20,
    MEMO_BYTES = (16 << 20) - 64,
    LINES_TO_TELL_BY = 50
};

/* A capture is read more than once, so what comes from a pipe is kept in a temporary file. */
static bool spool(struct capture *capture, uint64_t limit, struct error *error)
{
    char block[1 << 16];
    while (capture->pipe >= 0 && capture->spooled <= limit) {
        const ssize_t count = read(capture->pipe, block, sizeof block);
        if (count == 0) {
            close(capture->pipe);
            capture->pipe = -1;
        } else if (count < 0 || !write_at(capture->fd, block, (size_t)count, capture->spooled)) {
            return FAIL_ERRNO(error, "cannot keep %s in a temporary file", capture->name);
        }
        capture->spooled += (uint64_t)count;
    }
    return true;
}

/* Only the head comes first, so that an endless stream of something else is refused at once. */
static bool begin_spooling(struct capture *capture, struct error *error)
{
    FILE *copy = scratch_file();
    capture->pipe = capture->fd;
    capture->fd = copy ? dup(fileno(copy)) : -1;
    const bool ok =
        capture->fd >= 0 || FAIL_ERRNO(error, "cannot keep %s in a temporary file", capture->name);
    if (copy) {
        fclose(copy);
    }
    return ok && spool(capture, MAX_PIPED_HEAD, error);
}

static bool finish_spooling(struct capture *capture, struct error *error)
{
    return spool(capture, MAX_CAPTURE_BYTES, error) &&
           (capture->pipe < 0 || FAIL(error, "%s is longer than the limit for a pipe, %s",
                                      capture->name, format_size(MAX_CAPTURE_BYTES).text));
}

static bool open_file(struct capture *capture, const char *path, struct error *error)
{
    struct stat status;
    capture->fd = strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                         : open(path, O_RDONLY | O_CLOEXEC);
    if (capture->fd < 0 || fstat(capture->fd, &status) != 0) {
        return FAIL_ERRNO(error, "cannot read %s", capture->name);
    }
    return !(S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode)) ||
           begin_spooling(capture, error);
}

static bool begins_with(const struct capture *capture, const char *magic)
{
    char start[8];
    const size_t length = strlen(magic);
    if (capture->fd < 0) {
        return capture->length >= length && memcmp(capture->memory, magic, length) == 0;
    }
    return pread(capture->fd, start, length, 0) == (ssize_t)length &&
           memcmp(start, magic, length) == 0;
}

static bool choose_text_format(struct capture *capture, struct error *error)
{
    capture->lines = capture->fd < 0
                         ? lines_open_memory(capture->memory, capture->length, capture->name,
                                             MAX_TEXT_LINE, error)
                         : lines_open_fd(dup(capture->fd), capture->name, MAX_TEXT_LINE, error);
    if (!capture->lines) {
        return false;
    }
    const struct format *format = &csv_format;
    struct line line;
    int found = 0;
    for (int i = 0;
         i < LINES_TO_TELL_BY && (found = lines_next(capture->lines, &line, error)) > 0;) {
        const char *text = line.text + strspn(line.text, " \t");
        format = *text == '$' ? &vcd_format : format;
        i += *text != '\0';
    }
    if (found < 0) {
        error_append(error, "; a capture is a VCD, a sigrok .sr or a CSV file");
        return false;
    }
    capture->format = format;
    return lines_rewind(capture->lines, error);
}

static bool choose_format(struct capture *capture, struct error *error)
{
    if (begins_with(capture, "PK\3\4")) {
        capture->format = &sigrok_format;
        return finish_spooling(capture, error); /* an archive has its index at the end */
    }
    if (begins_with(capture, "\x1F\x8B")) {
        return FAIL(error, "%s is compressed: try `zcat FILE | norkit check -`", capture->name);
    }
    return choose_text_format(capture, error);
}

static struct capture *create(const char *name, uint64_t sample_hz, struct error *error)
{
    struct capture *capture = calloc(1, sizeof *capture);
    char *copy = strdup(name);
    if (!capture || !copy) {
        free(capture);
        free(copy);
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    *capture = (struct capture){.name = copy, .fd = -1, .pipe = -1, .sample_hz = sample_hz};
    return capture;
}

static struct capture *finish_opening(struct capture *capture, bool ok, struct error *error)
{
    if (ok && choose_format(capture, error) && capture->format->open(capture, error) &&
        (capture_channel(capture, 0) || FAIL(error, "%s has no logic channels", capture->name)) &&
        finish_spooling(capture, error)) {
        return capture;
    }
    capture_close(capture);
    return NULL;
}

struct capture *capture_open(const char *path, uint64_t sample_hz, struct error *error)
{
    struct capture *capture = create(strcmp(path, "-") == 0 ? "<stdin>" : path, sample_hz, error);
    return finish_opening(capture, capture && open_file(capture, path, error), error);
}

struct capture *capture_open_memory(const void *data, size_t length, const char *name,
                                    uint64_t sample_hz, struct error *error)
{
    struct capture *capture = create(name, sample_hz, error);
    if (capture) {
        capture->memory = length ? data : "";
        capture->length = length;
    }
    return finish_opening(capture, capture != NULL, error);
}

void capture_close(struct capture *capture)
{
    if (!capture) {
        return;
    }
    if (capture->reader) {
        capture->format->close(capture);
    }
    for (size_t i = 0; capture_channel(capture, i); i++) {
        free(((struct channel *)(void *)capture->channels.data)[i].path);
    }
    lines_close(capture->lines);
    if (capture->fd >= 0) {
        close(capture->fd);
    }
    if (capture->pipe >= 0) {
        close(capture->pipe);
    }
    buffer_free(&capture->channels);
    free(capture->window.changes);
    buffer_free(&capture->memo);
    free(capture->name);
    free(capture);
}

const char *capture_name(const struct capture *capture)
{
    return capture->name;
}

const struct channel *capture_channel(const struct capture *capture, size_t index)
{
    return index < capture->channels.length / sizeof(struct channel)
               ? (const struct channel *)(const void *)capture->channels.data + index
               : NULL;
}

struct channel *capture_add_channel(struct capture *capture, const char *scope, const char *name,
                                    struct error *error)
{
    const size_t size = strlen(scope) + strlen(name) + 1;
    capture->name_bytes += size;
    if (capture_channel(capture, MAX_CHANNELS - 1) || capture->name_bytes > MAX_NAME_BYTES) {
        error_set(error, EXIT_BAD_INPUT,
                  "%s has too many signals: the limit is %d, with %d MiB of names", capture->name,
                  MAX_CHANNELS, MAX_NAME_BYTES >> 20);
        return NULL;
    }
    char *path = malloc(size);
    struct channel *channel = path ? buffer_extend(&capture->channels, sizeof *channel) : NULL;
    if (!channel) {
        free(path);
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    snprintf(path, size, "%s%s", scope, name);
    *channel = (struct channel){.path = path, .name = path + strlen(scope), .width = 1};
    return channel;
}

uint64_t unwired_lines(const struct wiring *wiring)
{
    uint64_t lines = 0;
    for (unsigned i = 0; i < MAX_LINES; i++) {
        lines |= (uint64_t)(wiring->lines[i].channel == NO_CHANNEL) << i;
    }
    return lines;
}

static void hand_over(struct capture *capture)
{
    struct window *window = &capture->window;
    window->moved = capture->were_low & capture->were_high;
    window->is_sampled = capture->sample_hz != 0;
    if (window->is_sampled) {
        window->resolution_ps = (PS_A_SECOND + capture->sample_hz - 1) / capture->sample_hz;
    }
    const size_t done = capture->take(window, capture->user);
    capture->stopped = done == STOP_READING;
    if (!capture->stopped) {
        window->count -= done;
        memmove(window->changes, window->changes + done, window->count * sizeof *window->changes);
    }
}

static bool add_change(struct capture *capture, struct change change)
{
    struct window *window = &capture->window;
    const uint64_t gap = change.ps - capture->last.ps;
    if (capture->begun && gap && gap < window->resolution_ps) {
        window->resolution_ps = gap;
    }
    capture->begun = true;
    capture->last = change;
    capture->were_low |= ~change.levels;
    capture->were_high |= change.levels;
    window->changes[window->count++] = change;
    if (window->count == WINDOW_CHANGES) {
        hand_over(capture);
    }
    return !capture->stopped;
}

bool capture_add(struct capture *capture, uint64_t ps, uint64_t levels, uint64_t unknown)
{
    const struct change change = {ps, levels | unknown, unknown};
    if (capture->begun && change.levels == capture->last.levels &&
        unknown == capture->last.unknown) {
        return true;
    }
    if (capture->memo.length < MEMO_BYTES) {
        buffer_add(&capture->memo, &change, sizeof change);
    }
    return add_change(capture, change);
}

static bool run_reader(struct capture *capture, const struct wiring *wiring, struct error *error)
{
    if (capture->memo_is_whole && memcmp(wiring, &capture->memo_wiring, sizeof *wiring) == 0) {
        const struct change *changes = (const void *)capture->memo.data;
        for (size_t i = 0; i < capture->memo.length / sizeof *changes && !capture->stopped; i++) {
            add_change(capture, changes[i]);
        }
        return true;
    }
    buffer_truncate(&capture->memo, 0);
    capture->memo_wiring = *wiring;
    const bool ok = capture->format->read(capture, wiring, error);
    capture->memo_is_whole =
        ok && !capture->stopped && capture->memo.length < MEMO_BYTES && !capture->memo.failed;
    return ok;
}

bool capture_read(struct capture *capture, const struct wiring *wiring, window_fn *take, void *user,
                  struct error *error)
{
    struct window *window = &capture->window;
    if (!window->changes) {
        window->changes = malloc(WINDOW_CHANGES * sizeof *window->changes);
    }
    if (!window->changes) {
        return FAIL_MEMORY(error);
    }
    *window = (struct window){
        .changes = window->changes, .resolution_ps = PS_A_SECOND, .origin_ps = window->origin_ps};
    capture->take = take;
    capture->user = user;
    capture->were_low = capture->were_high = 0;
    capture->begun = capture->stopped = false;
    if (!run_reader(capture, wiring, error)) {
        return false;
    }
    if (!capture->stopped) {
        window->is_last = true;
        hand_over(capture);
    }
    return true;
}
