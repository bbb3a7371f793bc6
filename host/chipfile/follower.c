/* The image is written in place, in the order of the chip's operations, and the journal names an
 * operation while its cells are in doubt. So wherever the process dies, the files hold the
 * operations up to some point, and the next one as torn. */
#include "host/chipfile/follower.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "host/chipfile/journal.h"
#include "host/chipfile/sidecar.h"

enum { MAX_LAG = 256 * 1024, MAX_PAGE = 512, MAX_JOURNAL = 1 << 20 };

struct range {
    uint32_t offset;
    uint32_t length;
};

struct follower {
    struct norsim *chip;
    const struct chip_paths *paths;
    int image;
    int sidecar; /* -1 until it has been written afresh, and so is fit to append to */
    uint64_t sidecar_length;
    uint64_t journal_length;
    bool write_ahead;
    struct range lagging; /* cells that have changed, and are not in the image yet */
    struct range ahead;   /* a program under way, which is in the image as `ahead_cells` */
    uint8_t ahead_cells[MAX_PAGE];
    struct pending pending;
    struct buffer text;
    struct buffer opened; /* the sidecar at the start, or what it would be for a bare image */
    unsigned long saved_flaws;
    bool failed;
    struct error error;
};

static void check_write(struct follower *follower, bool written, const char *path)
{
    if (!written) {
        error_set_errno(&follower->error, "cannot write %s", path);
        follower->failed = true;
    }
}

static unsigned long checksum_of_flaws(const struct norsim *chip)
{
    unsigned long sum = 0;
    struct norsim_flaw flaw;
    for (size_t i = 0; norsim_flaw_at(chip, i, &flaw); i++) {
        const uint32_t words[] = {flaw.kind, flaw.offset, flaw.length, flaw.count, flaw.bits};
        sum = crc32_z(sum, (const uint8_t *)words, sizeof words);
    }
    return sum;
}

static void write_lagging_cells(struct follower *follower)
{
    struct range cells = follower->lagging;
    follower->lagging = (struct range){0};
    if (!follower->failed) {
        check_write(follower,
                    write_cells(follower->image, follower->chip, cells.offset, cells.length),
                    follower->paths->image);
    }
}

static void replace_sidecar(struct follower *follower, const struct buffer *text)
{
    const struct chip_paths *paths = follower->paths;
    struct stat old;
    if (follower->sidecar >= 0) {
        close(follower->sidecar);
    }
    int fd = -1;
    if (write_text_file(paths->next_sidecar, text, false)) {
        fd = open(paths->next_sidecar, O_WRONLY | O_CLOEXEC | O_NOFOLLOW);
    }
    if (fd >= 0 && stat(paths->sidecar, &old) == 0) {
        (void)fchmod(fd, old.st_mode & 0777);
    }
    check_write(follower, fd >= 0 && rename(paths->next_sidecar, paths->sidecar) == 0,
                paths->sidecar);
    follower->sidecar = fd;
    follower->sidecar_length = text->length;
    follower->journal_length = 0;
    follower->saved_flaws = checksum_of_flaws(follower->chip);
}

static void save_sidecar(struct follower *follower, bool even_unchanged)
{
    struct buffer *text = &follower->text;
    write_lagging_cells(follower);
    if (follower->failed) {
        return;
    }
    sidecar_format(text, follower->chip);
    buffer_add_text(text, buffer_text(&follower->pending.lines));
    if (text->failed) {
        follower->failed =
            !FAIL(&follower->error, "cannot write %s: out of memory", follower->paths->sidecar);
    } else if (even_unchanged || follower->sidecar >= 0 ||
               strcmp(text->data, follower->opened.data) != 0) {
        replace_sidecar(follower, text);
    }
    buffer_truncate(text, 0);
}

/* Appends `text`, or saves everything when that is due. */
static void write_journal(struct follower *follower)
{
    struct buffer *text = &follower->text;
    if (follower->sidecar < 0 || follower->journal_length > MAX_JOURNAL || text->failed) {
        save_sidecar(follower, true);
    } else if (!follower->failed) {
        check_write(follower,
                    write_at(follower->sidecar, text->data, text->length,
                             follower->sidecar_length + follower->journal_length),
                    follower->paths->sidecar);
        follower->journal_length += text->length;
    }
    buffer_truncate(text, 0);
}

void follower_catch_up(struct follower *follower)
{
    struct range cells = follower->lagging;
    if (cells.length > 0) {
        write_lagging_cells(follower);
        journal_wear(&follower->text, follower->chip, cells.offset, cells.length);
        write_journal(follower);
    }
}

void follower_save(struct follower *follower, uint32_t offset, uint32_t length)
{
    write_lagging_cells(follower);
    follower->lagging = (struct range){offset, length};
    save_sidecar(follower, false);
}

static void write_program_ahead(struct follower *follower, const struct norsim_event *event)
{
    norsim_peek(follower->chip, event->address, follower->ahead_cells, event->length);
    for (size_t i = 0; i < event->length; i++) {
        follower->ahead_cells[i] &= event->data[i];
    }
    follower->ahead = (struct range){event->address, event->length};
    check_write(follower,
                write_at(follower->image, follower->ahead_cells, event->length, event->address),
                follower->paths->image);
}

static bool was_written_ahead(struct follower *follower, const struct norsim_event *event)
{
    uint8_t cells[MAX_PAGE];
    struct range ahead = follower->ahead;
    follower->ahead = (struct range){0};
    return ahead.offset == event->address && ahead.length == event->length &&
           norsim_peek(follower->chip, ahead.offset, cells, ahead.length) == NORSIM_OK &&
           memcmp(cells, follower->ahead_cells, ahead.length) == 0;
}

static bool programs_array(const struct norsim_event *event)
{
    return !event->field && event->operation == NORSIM_PROGRAM;
}

/* A kill does not split a write of one page, so such a program needs no `begin` line. Those on
 * rising, adjoining cells share one write, which keeps their order. */
static bool may_lag(const struct follower *follower, const struct norsim_event *event)
{
    return !follower->write_ahead && programs_array(event);
}

static void operation_began(struct follower *follower, const struct norsim_event *event)
{
    if (may_lag(follower, event)) {
        if (follower->sidecar < 0) { /* if it cannot be written, the image stays as it is */
            save_sidecar(follower, true);
        }
        return;
    }
    journal_wear(&follower->text, follower->chip, event->address, event->field ? 0 : event->length);
    journal_begin(&follower->text, &follower->pending, follower->chip, event);
    write_journal(follower);
    if (programs_array(event) && event->length <= MAX_PAGE && !follower->failed) {
        write_program_ahead(follower, event);
    }
}

static void operation_ended(struct follower *follower, const struct norsim_event *event)
{
    if (!event->field && !was_written_ahead(follower, event)) {
        follower->lagging.offset = event->address - follower->lagging.length;
        follower->lagging.length += event->length;
    }
    if (!may_lag(follower, event)) {
        write_lagging_cells(follower);
        journal_end(&follower->text, &follower->pending);
    }
    if (event->field || checksum_of_flaws(follower->chip) != follower->saved_flaws) {
        save_sidecar(follower, true);
    } else if (!may_lag(follower, event)) {
        write_journal(follower);
    } else if (follower->lagging.length >= MAX_LAG) {
        follower_catch_up(follower);
    }
}

static void on_operation(const struct norsim_event *event, void *user)
{
    struct follower *follower = user;
    if (!may_lag(follower, event) ||
        event->address != follower->lagging.offset + follower->lagging.length) {
        follower_catch_up(follower);
    }
    if (follower->failed) {
        return;
    }
    if (event->type == NORSIM_EVENT_BEGIN) {
        operation_began(follower, event);
    } else {
        operation_ended(follower, event);
    }
}

struct follower *follower_new(struct norsim *chip, int image, const struct chip_paths *paths,
                              bool write_ahead, struct error *error)
{
    struct follower *follower = calloc(1, sizeof *follower);
    if (follower) {
        follower->chip = chip;
        follower->paths = paths;
        follower->image = image;
        follower->sidecar = -1;
        follower->write_ahead = write_ahead;
        sidecar_format(&follower->opened, chip);
    }
    if (!follower || follower->opened.failed ||
        norsim_watch(chip, NORSIM_EVENT_BEGIN | NORSIM_EVENT_END, on_operation, follower) !=
            NORSIM_OK) {
        follower_free(follower);
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    return follower;
}

void follower_free(struct follower *follower)
{
    if (!follower) {
        return;
    }
    norsim_unwatch(follower->chip, on_operation, follower);
    if (follower->sidecar >= 0) {
        close(follower->sidecar);
    }
    buffer_free(&follower->pending.lines);
    buffer_free(&follower->text);
    buffer_free(&follower->opened);
    free(follower);
}

bool follower_check(const struct follower *follower, struct error *error)
{
    if (follower->failed) {
        *error = follower->error;
    }
    return !follower->failed;
}
