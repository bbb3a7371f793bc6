/* The image is written in place, in the order of the chip's operations. So wherever the process
 * dies, the file holds the operations up to some point and at most a part of the next one. */
#include "host/chipfile/chipfile.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host/base/output.h"
#include "host/base/units.h"
#include "host/chipfile/disk.h"
#include "host/chipfile/sidecar.h"

enum { MAX_LAG = 256 * 1024, MAX_PAGE = 512 };

struct range {
    uint32_t offset;
    uint32_t length;
};

struct chipfile {
    struct norsim *chip;
    enum chipfile_mode mode;
    int fd;
    struct range lagging; /* cells that have changed, and are not in the image yet */
    struct range ahead;   /* a program under way, which is in the image as `ahead_cells` */
    uint8_t ahead_cells[MAX_PAGE];
    struct buffer saved; /* the sidecar as it stands on disk, or would for a bare image */
    bool failed;
    struct error error;
    struct chip_paths paths;
};

/* After one failure nothing more is written, so that the file has no gap in its history. */
static void check_write(struct chipfile *file, bool written, const char *path)
{
    if (!written) {
        error_set_errno(&file->error, "cannot write %s", path);
        file->failed = true;
    }
}

static void catch_up(struct chipfile *file)
{
    if (file->lagging.length > 0 && !file->failed) {
        check_write(file,
                    write_cells(file->fd, file->chip, file->lagging.offset, file->lagging.length),
                    file->paths.image);
    }
    file->lagging = (struct range){0};
}

static void save_sidecar(struct chipfile *file, struct norsim *chip)
{
    const struct chip_paths *paths = &file->paths;
    struct buffer text = {0};
    catch_up(file);
    file->failed = file->failed || !sidecar_format(&text, chip, &file->error);
    if (!file->failed && strcmp(text.data, file->saved.data) != 0) {
        check_write(file,
                    write_text_file(paths->next_sidecar, &text, false) &&
                        rename(paths->next_sidecar, paths->sidecar) == 0,
                    paths->sidecar);
        struct buffer old = file->saved;
        file->saved = text;
        text = old;
    }
    buffer_free(&text);
}

static void write_program_ahead(struct chipfile *file, const struct norsim_event *event)
{
    norsim_peek(file->chip, event->address, file->ahead_cells, event->length);
    for (size_t i = 0; i < event->length; i++) {
        file->ahead_cells[i] &= event->data[i];
    }
    file->ahead = (struct range){event->address, event->length};
    check_write(file, write_at(file->fd, file->ahead_cells, event->length, event->address),
                file->paths.image);
}

static bool was_written_ahead(struct chipfile *file, const struct norsim_event *event)
{
    uint8_t cells[MAX_PAGE];
    struct range ahead = file->ahead;
    file->ahead = (struct range){0};
    return ahead.offset == event->address && ahead.length == event->length &&
           norsim_peek(file->chip, ahead.offset, cells, ahead.length) == NORSIM_OK &&
           memcmp(cells, file->ahead_cells, ahead.length) == 0;
}

static void operation_began(struct chipfile *file, const struct norsim_event *event)
{
    if (file->mode == CHIPFILE_WRITE_AHEAD && !event->field && event->operation == NORSIM_PROGRAM &&
        event->length <= MAX_PAGE) {
        write_program_ahead(file, event);
    }
}

static void operation_ended(struct chipfile *file, const struct norsim_event *event)
{
    if (!event->field && !was_written_ahead(file, event)) {
        file->lagging.offset = event->address - file->lagging.length;
        file->lagging.length += event->length;
    }
    if (event->field || !event->ok) {
        save_sidecar(file, file->chip);
    } else if (file->mode == CHIPFILE_WRITE_AHEAD || file->lagging.length >= MAX_LAG) {
        catch_up(file);
    }
}

static void on_operation(const struct norsim_event *event, void *user)
{
    struct chipfile *file = user;
    /* Operations on rising, adjoining cells share one write, which keeps their order. */
    if (event->field || event->address != file->lagging.offset + file->lagging.length) {
        catch_up(file);
    }
    if (file->failed) {
        return;
    }
    if (event->type == NORSIM_EVENT_BEGIN) {
        operation_began(file, event);
    } else {
        operation_ended(file, event);
    }
}

static struct norsim *chip_from_sidecar(const struct chip_paths *paths,
                                        const struct chip_spec *spec, struct error *error)
{
    const char *path = creation_is_half_done(paths) ? paths->new_sidecar : paths->sidecar;
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (fd < 0 && errno == ENOENT && spec->part) {
        return chip_from_spec(spec, error);
    }
    if (fd < 0 && errno == ENOENT) {
        error_set(error, EXIT_BAD_INPUT,
                  "%s is a bare image, with no sidecar %s: name its part with --part", paths->image,
                  path);
        return NULL;
    }
    if (fd < 0) {
        error_set_errno(error, "cannot read the sidecar %s", path);
        return NULL;
    }
    struct lines *lines = lines_open_fd(fd, path, SIDECAR_MAX_LINE, error);
    struct norsim *chip = lines ? sidecar_parse(lines, error) : NULL;
    lines_close(lines);
    return chip;
}

static bool check_size(const struct chipfile *file, struct error *error)
{
    const struct norsim_part *part = norsim_part_of(file->chip);
    struct stat status;
    if (fstat(file->fd, &status) != 0) {
        return FAIL_ERRNO(error, "cannot read %s", file->paths.image);
    }
    return status.st_size == part->size ||
           FAIL(error,
                "%s has the wrong size: it is %jd bytes, and an %s holds %" PRIu32
                " (%s); `norkit create --from` pads a short image",
                file->paths.image, (intmax_t)status.st_size, part->name, part->size,
                format_size(part->size).text);
}

static bool start_writing(struct chipfile *file, struct error *error)
{
    if (!finish_creation(&file->paths, error) || !sidecar_format(&file->saved, file->chip, error)) {
        return false;
    }
    if (access(file->paths.sidecar, W_OK) != 0 && errno != ENOENT) {
        return FAIL_ERRNO(error, "cannot write the sidecar %s", file->paths.sidecar);
    }
    return norsim_watch(file->chip, NORSIM_EVENT_BEGIN | NORSIM_EVENT_END, on_operation, file) ==
               NORSIM_OK ||
           FAIL(error, "cannot follow the chip of %s", file->paths.image);
}

static bool load(struct chipfile *file, const struct chip_spec *spec, struct error *error)
{
    const char *path = file->paths.image;
    file->fd = open_locked(path, file->mode == CHIPFILE_READ ? O_RDONLY : O_RDWR, error);
    file->chip = file->fd >= 0 ? chip_from_sidecar(&file->paths, spec, error) : NULL;
    if (!file->chip) {
        return false;
    }
    if (!chip_matches_spec(file->chip, spec, error)) {
        return FAIL_WITHIN(error, "%s, by its sidecar, ", path);
    }
    if (spec->has_seed) {
        norsim_set(file->chip, NORSIM_OPT_SEED, (int64_t)spec->seed);
    }
    return check_size(file, error) && load_cells(file->chip, file->fd, path, error) &&
           (file->mode == CHIPFILE_READ || start_writing(file, error));
}

static void release(struct chipfile *file)
{
    norsim_free(file->chip);
    if (file->fd >= 0) {
        close(file->fd);
    }
    buffer_free(&file->saved);
    free(file);
}

struct chipfile *chipfile_open(const char *path, const struct chip_spec *spec,
                               enum chipfile_mode mode, struct error *error)
{
    if (spec->part && !find_part(spec->part, error)) {
        return NULL;
    }
    struct chipfile *file = calloc(1, sizeof *file);
    if (!file) {
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    file->fd = -1;
    file->mode = mode;
    if (!chip_paths_init(&file->paths, path, error) || !load(file, spec, error)) {
        release(file);
        return NULL;
    }
    return file;
}

struct norsim *chipfile_describe(const char *path, const struct chip_spec *spec,
                                 struct error *error)
{
    struct chip_paths paths;
    int fd = chip_paths_init(&paths, path, error) ? open_locked(paths.image, O_RDONLY, error) : -1;
    if (fd < 0) {
        return NULL;
    }
    struct norsim *chip = chip_from_sidecar(&paths, spec, error);
    close(fd);
    return chip;
}

void chipfile_edited(struct chipfile *file, uint32_t offset, uint32_t length)
{
    if (file->mode != CHIPFILE_READ) {
        catch_up(file);
        file->lagging = (struct range){offset, length};
        save_sidecar(file, file->chip);
    }
}

struct norsim *chipfile_chip(const struct chipfile *file)
{
    return file->chip;
}

bool chipfile_spares(const struct chipfile *file, const char *path, struct error *error)
{
    return output_spares(path, (const char *[]){file->paths.image, file->paths.sidecar, NULL},
                         error);
}

bool chipfile_follow(struct chipfile *file, struct error *error)
{
    if (file->failed) {
        *error = file->error;
    }
    return !file->failed;
}

bool chipfile_sync(struct chipfile *file, struct error *error)
{
    norsim_time_to_ready(file->chip); /* settles an operation whose time has passed */
    catch_up(file);
    return chipfile_follow(file, error);
}

bool chipfile_close(struct chipfile *file, struct error *error)
{
    if (!file) {
        return true;
    }
    if (file->mode != CHIPFILE_READ) {
        norsim_power(file->chip, false);
        save_sidecar(file, file->chip);
    }
    bool ok = chipfile_follow(file, error);
    release(file);
    return ok;
}
